//! Two caches of bricks. Checkpoints are packed bricks with many edits already applied, so that the
//! cost of a brick does not grow with the number of edits in it. A short list of recently used
//! bricks serves queries about single points.
//!
//! Neither changes any result: a brick comes out the same with them or without them.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use super::Volume;
use crate::aabb::Aabb;
use crate::brick::{Brick, PackedBrick};
use crate::edit::Revision;
use crate::lattice::ChunkKey;

/// A chunk gets a new checkpoint once this many edits have touched it since its last one.
pub(super) const EDITS_PER_CHECKPOINT: usize = 32;
/// When checkpoints take more than this, those of the least recently used chunks are dropped.
const MAX_BYTES: usize = 64 << 20;
/// How many recently used bricks are kept unpacked.
const MAX_RECENT: usize = 128;

#[derive(Default)]
pub(super) struct BrickCache(Mutex<CacheState>);

#[derive(Default)]
struct CacheState {
    chunks: HashMap<ChunkKey, Checkpoints>,
    bytes: usize,
    /// Counts uses of checkpoints, to find the least recently used.
    clock: u64,
    /// Most recently used last.
    recent: VecDeque<(ChunkKey, Revision, Arc<Brick>)>,
}

/// The checkpoints of one chunk.
#[derive(Default)]
struct Checkpoints {
    /// Oldest first, and further apart the older they are. After an undo, edits are replayed from
    /// the newest one that is still valid.
    bricks: Vec<(Revision, Arc<PackedBrick>)>,
    last_used: u64,
}

impl Checkpoints {
    fn bytes(&self) -> usize {
        self.bricks.iter().map(|(_, brick)| brick.bytes()).sum()
    }

    fn add(&mut self, revision: &Revision, brick: PackedBrick) {
        self.bricks
            .retain(|(older, _)| older.len() < revision.len() && is_prefix_of(older, revision));
        self.bricks.push((revision.clone(), Arc::new(brick)));
        // Thin older checkpoints out exponentially, which keeps their number logarithmic. One is
        // dropped if the gap that this leaves is no longer than the edits made since that gap.
        for middle in (1..self.bricks.len().saturating_sub(1)).rev() {
            let [older, newer] = [middle - 1, middle + 1].map(|at| self.bricks[at].0.len());
            if newer - older <= revision.len() - newer {
                self.bricks.remove(middle);
            }
        }
    }
}

fn is_prefix_of(older: &Revision, newer: &Revision) -> bool {
    newer.common_len(older) == older.len()
}

impl BrickCache {
    fn lock(&self) -> MutexGuard<'_, CacheState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The newest checkpoint of chunk `key` whose edits are a prefix of `revision`, and the number
    /// of those edits.
    pub(super) fn latest(
        &self,
        key: ChunkKey,
        revision: &Revision,
    ) -> Option<(Arc<PackedBrick>, usize)> {
        let state = &mut *self.lock();
        let checkpoints = state.chunks.get_mut(&key)?;
        state.clock += 1;
        checkpoints.last_used = state.clock;
        let (saved, brick) =
            checkpoints.bricks.iter().rfind(|(saved, _)| is_prefix_of(saved, revision))?;
        Some((brick.clone(), saved.len()))
    }

    /// Stores `brick`, which is at `revision`, as a checkpoint if at least [`EDITS_PER_CHECKPOINT`]
    /// edits have touched `region` since the last one.
    pub(super) fn offer(&self, key: ChunkKey, brick: &Brick, revision: &Revision, region: Aabb) {
        let saved = self.latest(key, revision).map_or(0, |(_, edits)| edits);
        if revision.newest_in(region, saved).nth(EDITS_PER_CHECKPOINT - 1).is_none() {
            return;
        }
        let packed = PackedBrick::new(brick);
        let state = &mut *self.lock();
        let checkpoints = state.chunks.entry(key).or_default();
        state.bytes -= checkpoints.bytes();
        checkpoints.add(revision, packed);
        state.bytes += checkpoints.bytes();
        state.clock += 1;
        checkpoints.last_used = state.clock;
        while state.bytes > MAX_BYTES {
            let oldest = state
                .chunks
                .iter()
                .min_by_key(|(_, checkpoints)| checkpoints.last_used)
                .map(|(&key, _)| key);
            state.bytes -= oldest
                .and_then(|key| state.chunks.remove(&key))
                .map_or(state.bytes, |checkpoints| checkpoints.bytes());
        }
    }
}

impl Volume {
    /// [`Volume::brick`], through a small cache of recently used bricks.
    pub fn cached_brick(&self, key: ChunkKey) -> Arc<Brick> {
        let kept = {
            let recent = &mut self.cache.lock().recent;
            recent.iter().position(|(kept, ..)| *kept == key).and_then(|at| recent.remove(at))
        };
        let brick = match kept {
            Some((_, revision, brick)) if revision == self.revision => brick,
            Some((_, revision, mut brick)) => {
                self.update_brick(key, Arc::make_mut(&mut brick), &revision);
                brick
            }
            None => Arc::new(self.brick(key)),
        };
        let recent = &mut self.cache.lock().recent;
        recent.drain(..recent.len().saturating_sub(MAX_RECENT - 1));
        recent.push_back((key, self.revision.clone(), brick.clone()));
        brick
    }

    /// Another name for [`Volume::cached_brick`].
    pub fn brick_at_hand(&self, key: ChunkKey) -> Arc<Brick> {
        self.cached_brick(key)
    }
}
