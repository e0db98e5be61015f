//! Bricks with piles of edits baked in, so that the ten-thousandth stroke costs what the first did.
//!
//! This is only a cache: a brick comes out the same with it or without it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use super::Volume;
use crate::{Aabb, Brick, ChunkKey, PackedBrick, Revision};

/// A brick is baked again after this many more edits have touched it.
pub(super) const PILE: usize = 32;
/// Above this, the chunks that were used longest ago are dropped.
const MAX_BYTES: usize = 64 << 20;
/// How many bricks are kept unpacked, for questions about points.
const AT_HAND: usize = 128;

#[derive(Default)]
pub(super) struct Bakery(Mutex<Shelves>);

#[derive(Default)]
struct Shelves {
    chunks: HashMap<ChunkKey, Shelf>,
    bytes: usize,
    clock: u64,
    /// Most recently used last.
    at_hand: VecDeque<(ChunkKey, Revision, Arc<Brick>)>,
}

#[derive(Default)]
struct Shelf {
    /// Oldest first, and sparser the older they are. An undo starts from the one before it.
    bakes: Vec<(Revision, Arc<PackedBrick>)>,
    last_used: u64,
}

impl Shelf {
    fn bytes(&self) -> usize {
        self.bakes.iter().map(|(_, brick)| brick.bytes()).sum()
    }

    fn add(&mut self, revision: &Revision, brick: PackedBrick) {
        self.bakes.retain(|(older, _)| older.len() < revision.len() && leads_to(older, revision));
        self.bakes.push((revision.clone(), Arc::new(brick)));
        // No gap is left narrower than its age, which keeps the count logarithmic.
        for middle in (1..self.bakes.len().saturating_sub(1)).rev() {
            let [older, newer] = [middle - 1, middle + 1].map(|at| self.bakes[at].0.len());
            if newer - older <= revision.len() - newer {
                self.bakes.remove(middle);
            }
        }
    }
}

fn leads_to(older: &Revision, newer: &Revision) -> bool {
    newer.common_len(older) == older.len()
}

impl Bakery {
    fn lock(&self) -> MutexGuard<'_, Shelves> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The newest bake on the way to `revision`, and the number of edits that it stands after.
    pub(super) fn latest(
        &self,
        key: ChunkKey,
        revision: &Revision,
    ) -> Option<(Arc<PackedBrick>, usize)> {
        let shelves = &mut *self.lock();
        let shelf = shelves.chunks.get_mut(&key)?;
        shelves.clock += 1;
        shelf.last_used = shelves.clock;
        let (baked, brick) = shelf.bakes.iter().rfind(|(baked, _)| leads_to(baked, revision))?;
        Some((brick.clone(), baked.len()))
    }

    /// Keeps `brick`, which shows `revision`, if a pile of edits in `region` is not yet baked.
    pub(super) fn offer(&self, key: ChunkKey, brick: &Brick, revision: &Revision, region: Aabb) {
        let baked = self.latest(key, revision).map_or(0, |(_, edits)| edits);
        if revision.newest_in(region, baked).nth(PILE - 1).is_none() {
            return;
        }
        let packed = PackedBrick::new(brick);
        let shelves = &mut *self.lock();
        let shelf = shelves.chunks.entry(key).or_default();
        shelves.bytes -= shelf.bytes();
        shelf.add(revision, packed);
        shelves.bytes += shelf.bytes();
        shelves.clock += 1;
        shelf.last_used = shelves.clock;
        while shelves.bytes > MAX_BYTES {
            let stalest =
                shelves.chunks.iter().min_by_key(|(_, shelf)| shelf.last_used).map(|(&key, _)| key);
            shelves.bytes -= stalest
                .and_then(|key| shelves.chunks.remove(&key))
                .map_or(shelves.bytes, |shelf| shelf.bytes());
        }
    }
}

impl Volume {
    /// [`Volume::brick`], quick for a chunk that was asked for lately.
    pub fn brick_at_hand(&self, key: ChunkKey) -> Arc<Brick> {
        let kept = {
            let at_hand = &mut self.bakery.lock().at_hand;
            at_hand.iter().position(|(kept, ..)| *kept == key).and_then(|at| at_hand.remove(at))
        };
        let brick = match kept {
            Some((_, revision, brick)) if revision == self.revision => brick,
            Some((_, revision, mut brick)) => {
                self.update_brick(key, Arc::make_mut(&mut brick), &revision);
                brick
            }
            None => Arc::new(self.brick(key)),
        };
        let at_hand = &mut self.bakery.lock().at_hand;
        at_hand.drain(..at_hand.len().saturating_sub(AT_HAND - 1));
        at_hand.push_back((key, self.revision.clone(), brick.clone()));
        brick
    }
}
