//! A small box of one level's samples, which may span several chunks.

use glam::{DVec3, IVec3};

use crate::aabb::Aabb;
use crate::interval::Interval;
use crate::lattice::{Lattice, Level, indices_between, trilinear};

#[derive(Debug)]
pub(crate) struct Patch<T> {
    pub(crate) level: Level,
    cell_size: f64,
    /// The first and last sample, counted from the origin.
    pub(crate) first: IVec3,
    pub(crate) last: IVec3,
    values: Box<[T]>,
}

impl<T: Copy> Patch<T> {
    /// A blank patch over `region` and `margin` samples round it, on the finest level that has at
    /// most `cells_across` cells across the region.
    pub(crate) fn over(region: Aabb, cells_across: f64, margin: i32, lattice: Lattice) -> Self
    where
        T: Default,
    {
        let level = lattice.level_with_cells_of(region.width() / cells_across);
        let cell_size = lattice.cell_size(level);
        let first = (region.min / cell_size).floor().as_ivec3() - margin;
        let last = (region.max / cell_size).ceil().as_ivec3() + margin;
        let values = vec![T::default(); (last - first + 1).element_product() as usize].into();
        Self { level, cell_size, first, last, values }
    }

    /// Every value, X changing fastest.
    pub(crate) fn values(&self) -> &[T] {
        &self.values
    }

    /// The patch with other values, if there are as many.
    pub(crate) fn with_values(self, values: Box<[T]>) -> Option<Self> {
        (values.len() == self.values.len()).then_some(Self { values, ..self })
    }

    pub(crate) fn set(&mut self, index: IVec3, value: T) {
        self.values[self.offset(index)] = value;
    }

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
    #[inline]
    pub(crate) fn at(&self, index: IVec3) -> T {
        self.values[self.offset(index.clamp(self.first, self.last))]
    }

    /// The value at the sample nearest to `point`.
    pub(crate) fn nearest(&self, point: DVec3) -> T {
        self.at((point / self.cell_size).round().as_ivec3())
    }

    pub(crate) fn map<U>(&self, function: impl Fn(T, IVec3) -> U) -> Patch<U> {
        let mut values = Vec::with_capacity(self.values.len());
        self.indices().for_each(|index| values.push(function(self.values[values.len()], index)));
        Patch {
            level: self.level,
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

    /// The range of [`Patch::interpolate`] over `region`. It is unbounded for a region that is
    /// over two cells wide, where it would cost more to find than it saves.
    pub(crate) fn interpolated_range(&self, region: Aabb, number: impl Fn(T) -> f64) -> Interval {
        let [low, high] = [region.min, region.max].map(|corner| {
            (corner / self.cell_size).clamp(self.first.as_dvec3(), self.last.as_dvec3())
        });
        if (high - low).max_element() >= 2.0 {
            return Interval::new(f64::NEG_INFINITY, f64::INFINITY);
        }
        // In each cell, a trilinear function has its extremes at the corners of the box.
        let corners = indices_between(low.floor().as_ivec3(), high.ceil().as_ivec3());
        corners.fold(Interval::new(f64::INFINITY, f64::NEG_INFINITY), |range, corner| {
            let value =
                trilinear(corner.as_dvec3().clamp(low, high), |index| number(self.at(index)));
            Interval::new(range.low.min(value), range.high.max(value))
        })
    }

    #[inline]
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
