use fearless_simd::dispatch;
use glam::{DVec3, IVec3};

use crate::lattice::Grid;
use crate::simd::InstructionSet;

/// The most points that a field is asked about at once.
pub const BATCH: usize = 64;

/// One result for each of some [`Points`]. Entries past the last point mean nothing.
pub type Batch<T> = [T; BATCH];

/// Up to [`BATCH`] points, stored one axis at a time so that SIMD code can read them.
#[derive(Clone, Debug)]
pub struct Points {
    pub(crate) axes: [Batch<f64>; 3],
    len: usize,
    pub(crate) instructions: InstructionSet,
    /// See [`Points::spaced`].
    pub(crate) spacing: f64,
}

impl Points {
    /// The first [`BATCH`] of `points`, for fields to work on with `instructions`.
    #[inline]
    pub fn new(points: impl IntoIterator<Item = DVec3>, instructions: InstructionSet) -> Self {
        let mut batch = Self { axes: [[0.0; BATCH]; 3], len: 0, instructions, spacing: 0.0 };
        for (index, point) in points.into_iter().take(BATCH).enumerate() {
            batch.set(index, point);
            batch.len = index + 1;
        }
        batch
    }

    /// Lets fields leave out relief that samples this many metres apart cannot show. The values are then
    /// fit only for shading.
    #[doc(hidden)]
    #[must_use]
    pub fn spaced(mut self, spacing: f64) -> Self {
        self.spacing = spacing;
        self
    }

    /// Replaces the points with `point` of each index below `len`, which is at most [`BATCH`].
    #[doc(hidden)]
    #[inline]
    pub fn refill(&mut self, len: usize, point: impl Fn(usize) -> DVec3) {
        // As a parameter of its own, `points` is known to be something that `point` does not read.
        #[inline(always)]
        fn fill(points: &mut Points, point: impl Fn(usize) -> DVec3) {
            for index in 0..points.len() {
                points.set(index, point(index));
            }
        }
        self.len = len;
        dispatch!(self.instructions.level(), _ => fill(self, point));
    }

    /// Replaces the points with the eight corners of each of up to eight cells of `grid`, X changing fastest.
    pub(crate) fn set_to_corners(
        &mut self,
        cells: impl ExactSizeIterator<Item = IVec3>,
        grid: Grid,
    ) {
        self.len = 8 * cells.len();
        dispatch!(self.instructions.level(), _ => {
            let [xs, ys, zs] = self.axes.each_mut().map(|axis| axis.as_chunks_mut::<8>().0);
            for (((cell, x), y), z) in cells.zip(xs).zip(ys).zip(zs) {
                let (a, b) = (grid.position(cell.as_dvec3()), grid.position(cell.as_dvec3() + 1.0));
                *x = [a.x, b.x, a.x, b.x, a.x, b.x, a.x, b.x];
                *y = [a.y, a.y, b.y, b.y, a.y, a.y, b.y, b.y];
                *z = [a.z, a.z, a.z, a.z, b.z, b.z, b.z, b.z];
            }
        });
    }

    /// Replaces the points with those that have these X, Y and Z, of which there are at most [`BATCH`].
    pub(crate) fn set_axes(&mut self, axes: [&[f64]; 3]) {
        self.len = axes[0].len();
        for (axis, values) in self.axes.iter_mut().zip(axes) {
            axis[..values.len()].copy_from_slice(values);
        }
    }

    pub(crate) fn one(point: DVec3) -> Self {
        Self::new([point], InstructionSet::default())
    }

    /// The number of points.
    #[inline]
    pub fn len(&self) -> usize {
        self.len.min(BATCH)
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The value of `function` at each point.
    #[inline]
    pub fn map<T: Copy + Default>(&self, mut function: impl FnMut(DVec3) -> T) -> Batch<T> {
        self.each(
            #[inline(always)]
            |index| function(self.get(index)),
        )
    }

    /// The value of `function` at each point's index. The loop is compiled once for each
    /// instruction set, so that the compiler can vectorise `function`.
    #[inline]
    pub(crate) fn each<T: Copy + Default>(&self, mut function: impl FnMut(usize) -> T) -> Batch<T> {
        // The results are declared inside, where the compiler can see that `function` does not read them.
        dispatch!(self.instructions.level(), _ => {
            let mut results = [T::default(); BATCH];
            for (index, result) in results[..self.len()].iter_mut().enumerate() {
                *result = function(index);
            }
            results
        })
    }

    /// A copy with each point replaced by `function` of its index and position.
    pub(crate) fn moved(&self, function: impl Fn(usize, DVec3) -> DVec3) -> Self {
        let mut moved = self.clone();
        moved.refill(
            self.len,
            #[inline(always)]
            |index| function(index, self.get(index)),
        );
        moved
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> DVec3 {
        DVec3::new(self.axes[0][index], self.axes[1][index], self.axes[2][index])
    }

    #[inline(always)]
    fn set(&mut self, index: usize, point: DVec3) {
        (self.axes[0][index], self.axes[1][index], self.axes[2][index]) = point.into();
    }
}
