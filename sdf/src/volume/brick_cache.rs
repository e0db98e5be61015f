//! Two caches of bricks. Checkpoints are packed bricks with many edits already applied, so that the
//! cost of a brick does not grow with the number of edits in it. A short list of recently used
//! bricks serves queries about single points.
//!
//! Each brick is kept with the last edit that touched it, and serves any revision that has that edit.
//! Neither changes any result: a brick comes out the same with them or without them.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use crate::brick::{Brick, PackedBrick};
use crate::lattice::ChunkKey;
use crate::store::{EditId, Revision};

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
    recent: VecDeque<(ChunkKey, Option<EditId>, Arc<Brick>)>,
}

/// The checkpoints of one chunk.
#[derive(Default)]
struct Checkpoints {
    /// Oldest first, and further apart the older they are. After an undo, edits are replayed from
    /// the newest one that is still valid.
    bricks: Vec<(EditId, Arc<PackedBrick>)>,
    last_used: u64,
}

impl Checkpoints {
    fn bytes(&self) -> usize {
        self.bricks.iter().map(|(_, brick)| brick.bytes()).sum()
    }

    fn add(&mut self, last: EditId, brick: PackedBrick, revision: &Revision) {
        self.bricks.retain(|&(older, _)| older.number < last.number && revision.has(older));
        self.bricks.push((last, Arc::new(brick)));
        // Thin older checkpoints out exponentially, which keeps their number logarithmic. One is
        // dropped if the gap that this leaves is no longer than the edits made since that gap.
        for middle in (1..self.bricks.len().saturating_sub(1)).rev() {
            let [older, newer] = [middle - 1, middle + 1].map(|at| self.bricks[at].0.number);
            if newer - older <= last.number - newer {
                self.bricks.remove(middle);
            }
        }
    }
}

impl BrickCache {
    fn lock(&self) -> MutexGuard<'_, CacheState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The newest checkpoint of chunk `key` that `revision` can start from, and its last edit.
    pub(super) fn latest(
        &self,
        key: ChunkKey,
        revision: &Revision,
    ) -> Option<(EditId, Arc<PackedBrick>)> {
        let state = &mut *self.lock();
        let checkpoints = state.chunks.get_mut(&key)?;
        state.clock += 1;
        checkpoints.last_used = state.clock;
        checkpoints.bricks.iter().rfind(|&&(last, _)| revision.has(last)).cloned()
    }

    /// Keeps `brick`, which has the edits of `revision`, of which `last` is the last to touch it.
    pub(super) fn add_checkpoint(
        &self,
        key: ChunkKey,
        last: EditId,
        brick: &Brick,
        revision: &Revision,
    ) {
        let packed = PackedBrick::new(brick);
        let state = &mut *self.lock();
        let checkpoints = state.chunks.entry(key).or_default();
        state.bytes -= checkpoints.bytes();
        checkpoints.add(last, packed, revision);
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

    /// The recently used brick of chunk `key`, and the last edit that touched it.
    pub(super) fn recent(&self, key: ChunkKey) -> Option<(Option<EditId>, Arc<Brick>)> {
        let recent = &mut self.lock().recent;
        let (_, last, brick) = recent.remove(recent.iter().rposition(|kept| kept.0 == key)?)?;
        recent.push_back((key, last, brick.clone()));
        Some((last, brick))
    }

    pub(super) fn keep_recent(&self, key: ChunkKey, last: Option<EditId>, brick: Arc<Brick>) {
        let recent = &mut self.lock().recent;
        recent.retain(|kept| kept.0 != key);
        recent.drain(..recent.len().saturating_sub(MAX_RECENT - 1));
        recent.push_back((key, last, brick));
    }
}
