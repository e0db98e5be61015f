//! A small box of one level's samples, cut across chunk borders.

use glam::{DVec3, IVec3};

use super::Volume;
use crate::lattice::{indices_between, trilinear};
use crate::{Aabb, Brick, CHUNK_CELLS, ChunkKey};

#[derive(Debug)]
pub(crate) struct Patch<T> {
    cell_size: f64,
    /// The first and last sample, counted from the origin.
    first: IVec3,
    last: IVec3,
    values: Box<[T]>,
}

impl Volume {
    /// Reads `region`, and `margin` samples round it, on the finest level that has at most
    /// `cells_across` cells across it.
    pub(crate) fn patch<T: Copy + Default>(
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
        let values = vec![T::default(); (last - first + 1).element_product() as usize].into();
        let mut patch = Patch { cell_size, first, last, values };
        let chunk_of = |sample: IVec3| ChunkKey::owning(level, sample).index;
        for key in indices_between(chunk_of(first), chunk_of(last))
            .map(|index| ChunkKey::new(level, index))
        {
            let (brick, origin) = (self.brick_at_hand(key), key.first_sample());
            for index in indices_between(first.max(origin), last.min(origin + CHUNK_CELLS - 1)) {
                patch.values[patch.offset(index)] = read(&brick, index - origin);
            }
        }
        patch
    }
}

impl<T: Copy> Patch<T> {
    pub(crate) fn cell_size(&self) -> f64 {
        self.cell_size
    }

    pub(crate) fn position(&self, index: IVec3) -> DVec3 {
        index.as_dvec3() * self.cell_size
    }

    pub(crate) fn indices(&self) -> impl Iterator<Item = IVec3> + use<T> {
        indices_between(self.first, self.last)
    }

    /// The value at a sample. The outermost ones repeat beyond the patch.
    pub(crate) fn at(&self, index: IVec3) -> T {
        self.values[self.offset(index.clamp(self.first, self.last))]
    }

    pub(crate) fn map<U>(&self, function: impl Fn(T, IVec3) -> U) -> Patch<U> {
        let mut values = Vec::with_capacity(self.values.len());
        self.indices().for_each(|index| values.push(function(self.values[values.len()], index)));
        Patch {
            cell_size: self.cell_size,
            first: self.first,
            last: self.last,
            values: values.into(),
        }
    }

    pub(crate) fn interpolate(&self, point: DVec3, number: impl Fn(T) -> f64) -> f64 {
        let inside = (point / self.cell_size).clamp(self.first.as_dvec3(), self.last.as_dvec3());
        trilinear(inside, |index| number(self.at(index)))
    }

    fn offset(&self, index: IVec3) -> usize {
        let size = self.last - self.first + 1;
        (index - self.first).dot(IVec3::new(1, size.x, size.x * size.y)) as usize
    }
}

impl Patch<f64> {
    /// Each value averaged with its 26 neighbours, weighted 1, 2, 1 along each axis.
    pub(crate) fn blurred(self) -> Self {
        IVec3::AXES.into_iter().fold(self, |patch, step| {
            patch.map(|middle, index| {
                (patch.at(index - step) + patch.at(index + step)) * 0.25 + middle * 0.5
            })
        })
    }
}
