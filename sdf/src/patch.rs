//! A small box of one level's samples, which may span several chunks.

use glam::{DVec3, IVec3};

use crate::lattice::{indices_between, trilinear};

#[derive(Debug)]
pub(crate) struct Patch<T> {
    cell_size: f64,
    /// The first and last sample, counted from the origin.
    first: IVec3,
    last: IVec3,
    values: Box<[T]>,
}

impl<T: Copy> Patch<T> {
    /// A patch with `value` at every sample from `first` to `last`.
    pub(crate) fn filled(cell_size: f64, first: IVec3, last: IVec3, value: T) -> Self {
        let values = vec![value; (last - first + 1).element_product() as usize].into();
        Self { cell_size, first, last, values }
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
