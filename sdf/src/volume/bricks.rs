//! Builds bricks: from a checkpoint, a bake or the bare field, and then the edits since.

use std::sync::Arc;

use super::Volume;
use crate::brick::{Brick, sample_field};
use crate::lattice::ChunkKey;
use crate::store::{Bake, EditId, Revision, Tags};

impl Volume {
    /// The samples of chunk `key`.
    pub fn brick(&self, key: ChunkKey) -> Brick {
        let untouched =
            || sample_field(self.field_of(key.level), self.lattice.grid(key), self.instructions);
        let checkpoint = self.cache.latest(key, &self.revision);
        let first = checkpoint.as_ref().map_or(0, |(last, _)| last.number + 1);
        let (mut brick, first) = match self.newer_bake(key, first) {
            Some(bake) => {
                let (mut brick, first) = (untouched(), bake.last + 1);
                bake.apply_to(&mut brick);
                (brick, first)
            }
            None => (checkpoint.map_or_else(untouched, |(_, brick)| brick.unpack()), first),
        };
        self.replay(key, &mut brick, first);
        brick
    }

    /// Brings the brick of chunk `key` up to date from revision `since`.
    pub fn update_brick(&self, key: ChunkKey, brick: &mut Brick, since: &Revision) {
        match self.first_new_edit(self.edit_region(key), since) {
            Some(first) => self.replay(key, brick, first),
            None => *brick = self.brick(key),
        }
    }

    /// [`Volume::brick`], through a small cache of recently used bricks.
    pub fn cached_brick(&self, key: ChunkKey) -> Arc<Brick> {
        let last = self.last_edit_of(key);
        let can_catch_up = |kept: Option<EditId>| {
            let first =
                kept.map_or(Some(0), |it| self.revision.has(it).then_some(it.number + 1))?;
            (!Bake::is_due(key, &self.revision, first, self.lattice)).then_some(first)
        };
        let kept = self.cache.recent(key);
        if let Some((_, brick)) = kept.as_ref().filter(|(kept, _)| *kept == last) {
            return brick.clone();
        }
        let brick = match kept.and_then(|(kept, brick)| Some((can_catch_up(kept)?, brick))) {
            Some((first, mut brick)) => {
                self.replay(key, Arc::make_mut(&mut brick), first);
                brick
            }
            None => Arc::new(self.brick(key)),
        };
        self.cache.keep_recent(key, last, brick.clone());
        brick
    }

    /// The newest edit that reaches chunk `key`'s brick. The brick depends on this alone.
    #[doc(hidden)]
    pub fn last_edit_of(&self, key: ChunkKey) -> Option<EditId> {
        let edit = self.revision.newest_in(self.edit_region(key), 0, Tags::ANY).next()?;
        self.revision.lineage().id(edit.newest)
    }

    /// Another name for [`Volume::cached_brick`].
    pub fn brick_at_hand(&self, key: ChunkKey) -> Arc<Brick> {
        self.cached_brick(key)
    }

    /// The store's bake of chunk `key`, if replaying from edit `first` would be long and it saves
    /// some of that.
    fn newer_bake(&self, key: ChunkKey, first: u64) -> Option<Bake> {
        let store = self.revision.store()?;
        Bake::is_due(key, &self.revision, first, self.lattice)
            .then(|| store.bake(key, &|last| last.number >= first && self.revision.has(last)))?
    }

    /// Applies the edits from number `first` on to `brick`, and keeps the result as a checkpoint if
    /// one is due.
    fn replay(&self, key: ChunkKey, brick: &mut Brick, first: u64) {
        let numbers = self.revision.oldest_in(self.edit_region(key), first);
        let Some(last) = numbers.last().and_then(|&last| self.revision.lineage().id(last)) else {
            return;
        };
        for change in numbers.iter().filter_map(|&number| self.revision.change(number)) {
            change.apply_to_bricks([brick], self.lattice.grid(key), self.instructions);
        }
        let saved = self.cache.latest(key, &self.revision).map_or(0, |(last, _)| last.number + 1);
        if Bake::is_due(key, &self.revision, saved, self.lattice) {
            self.cache.add_checkpoint(key, last, brick, &self.revision);
        }
    }
}
