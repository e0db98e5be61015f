//! Copies a box of samples out of the bricks that hold them.

use glam::IVec3;

use super::Volume;
use crate::aabb::Aabb;
use crate::brick::Brick;
use crate::lattice::{CHUNK_CELLS, ChunkKey, indices_between};
use crate::patch::Patch;

impl Volume {
    /// Reads `region`, and `margin` samples round it, on the finest level that has at most
    /// `cells_across` cells across it.
    pub(super) fn patch<T: Copy + Default>(
        &self,
        region: Aabb,
        cells_across: f64,
        margin: i32,
        read: impl Fn(&Brick, IVec3) -> T,
    ) -> Patch<T> {
        let level = self
            .lattice
            .level_with_cells_of((region.max - region.min).max_element() / cells_across);
        let cell_size = self.lattice.cell_size(level);
        let first = (region.min / cell_size).floor().as_ivec3() - margin;
        let last = (region.max / cell_size).ceil().as_ivec3() + margin;
        let mut patch = Patch::filled(cell_size, first, last, T::default());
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
