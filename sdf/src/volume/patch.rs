//! Copies a box of samples out of the bricks that hold them.

use glam::IVec3;

use super::Volume;
use crate::brick::Brick;
use crate::lattice::{CHUNK_CELLS, ChunkKey, indices_between};
use crate::patch::Patch;

impl Volume {
    /// `patch`, with what `read` gives for each of its samples.
    pub(super) fn filled<T: Copy>(
        &self,
        mut patch: Patch<T>,
        read: impl Fn(&Brick, IVec3) -> T,
    ) -> Patch<T> {
        let Patch { level, first, last, .. } = patch;
        let chunk_of = |sample: IVec3| ChunkKey::owning(level, sample).index;
        for key in indices_between(chunk_of(first), chunk_of(last))
            .map(|index| ChunkKey::new(level, index))
        {
            let (brick, origin) = (self.cached_brick(key), key.first_sample());
            for index in indices_between(first.max(origin), last.min(origin + CHUNK_CELLS - 1)) {
                patch.set(index, read(&brick, index - origin));
            }
        }
        patch
    }
}
