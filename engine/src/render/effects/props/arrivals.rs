//! Fades in the props of a node that is built while it is already in range.

use std::time::Duration;

use hashbrown::HashMap;
use terrella_sdf::ChunkKey;

const FADE: Duration = Duration::from_millis(700);

#[derive(Default)]
pub(super) struct Arrivals {
    /// How far the props of each node have faded in, on this frame and on the last.
    shares: HashMap<ChunkKey, f32>,
    last_shares: HashMap<ChunkKey, f32>,
    step: f32,
}

impl Arrivals {
    /// Starts a frame. One that does not follow on from another shows every prop at once.
    pub(super) fn begin(&mut self, elapsed: Option<Duration>) {
        std::mem::swap(&mut self.shares, &mut self.last_shares);
        self.shares.clear();
        self.step = elapsed.map_or(1.0, |elapsed| elapsed.div_duration_f32(FADE));
    }

    /// How far the props of node `key` have faded in, from 0 to 1.
    pub(super) fn share(&mut self, key: ChunkKey) -> f32 {
        let next = || (self.last_shares.get(&key).unwrap_or(&0.0) + self.step).min(1.0);
        *self.shares.entry(key).or_insert_with(next)
    }
}
