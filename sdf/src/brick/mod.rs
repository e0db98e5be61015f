//! A chunk's samples: how they are stored, packed, and filled from a field.
//!
//! May use `aabb`, `field`, `lattice`, `sample` and `simd`.

mod block;
mod mark;
mod packed;
mod sampler;
mod saved;

use glam::IVec3;

pub use mark::{EditMark, MaterialId};
pub use packed::PackedBrick;
pub(crate) use sampler::sample_field;

use crate::aabb::Aabb;
use crate::lattice::{CHUNK_CELLS, indices_between};
use crate::sample::Sample;

/// The samples that a chunk owns, and one more on every side: `-1..=32` along each axis.
#[derive(Clone, PartialEq, Eq)]
pub struct Brick {
    samples: Box<[Sample; Self::LEN]>,
    /// Allocated when an edit first marks a sample.
    marks: Option<Box<[EditMark; Self::LEN]>>,
}

impl Brick {
    /// The number of samples along an edge.
    pub const EDGE: usize = CHUNK_CELLS as usize + 2;
    /// The number of samples.
    pub const LEN: usize = Self::EDGE.pow(3);

    /// A brick with `sample` everywhere.
    pub fn filled(sample: Sample) -> Self {
        Self { samples: Box::new([sample; Self::LEN]), marks: None }
    }

    /// A brick with the value of `sample` at each index from −1 to 32.
    pub fn from_fn(mut sample: impl FnMut(IVec3) -> Sample) -> Self {
        let mut brick = Self::filled(Sample::AIR);
        for local in Self::indices(IVec3::NEG_ONE, IVec3::splat(CHUNK_CELLS)) {
            *brick.at_mut(local) = sample(local);
        }
        brick
    }

    /// Every sample, X changing fastest and Z slowest.
    pub fn samples(&self) -> &[Sample; Self::LEN] {
        &self.samples
    }

    /// The sample at an index from −1 to 32.
    ///
    /// # Panics
    /// May panic if the index is outside the brick.
    #[inline]
    pub fn at(&self, local: IVec3) -> Sample {
        self.samples[Self::offset(local)]
    }

    #[inline]
    pub(crate) fn at_mut(&mut self, local: IVec3) -> &mut Sample {
        &mut self.samples[Self::offset(local)]
    }

    /// Replaces the sample at an index from −1 to 32, and marks it as reshaped and of this paint.
    #[doc(hidden)]
    pub fn reshape(&mut self, local: IVec3, sample: Sample, paint: Option<MaterialId>) {
        *self.at_mut(local) = sample;
        self.add_mark(local, Some(paint), true);
    }

    /// Turns everything outside `region` into air. `region` is measured in cells from the chunk's
    /// first sample.
    pub fn clip(&mut self, region: Aabb) {
        Self::indices(IVec3::NEG_ONE, IVec3::MAX).for_each(|local| {
            let outside =
                (region.min - local.as_dvec3()).max(local.as_dvec3() - region.max).max_element();
            *self.at_mut(local) = self.at(local).max(Sample::from_cells(outside));
        });
    }

    /// Whether any sample has an [`EditMark`], which means that it has been inside a brush.
    pub fn is_marked(&self) -> bool {
        self.marks.is_some()
    }

    /// Every mark, in the order of [`Brick::samples`], if there are any.
    #[doc(hidden)]
    #[inline]
    pub fn marks(&self) -> Option<&[EditMark; Self::LEN]> {
        self.marks.as_deref()
    }

    /// What edits have done to the sample at an index from −1 to 32.
    ///
    /// # Panics
    /// May panic if the index is outside the brick.
    #[inline]
    pub fn mark(&self, local: IVec3) -> EditMark {
        self.marks.as_ref().map_or(EditMark::NONE, |marks| marks[Self::offset(local)])
    }

    /// Gives one sample the mark that [`EditMark::after`] says.
    #[inline]
    pub(crate) fn add_mark(
        &mut self,
        local: IVec3,
        paint: Option<Option<MaterialId>>,
        reshapes: bool,
    ) {
        let mark = &mut self.marks_mut()[Self::offset(local)];
        *mark = mark.after(paint, reshapes);
    }

    #[inline]
    fn marks_mut(&mut self) -> &mut [EditMark; Self::LEN] {
        self.marks.get_or_insert_with(|| Box::new([EditMark::NONE; Self::LEN]))
    }

    /// Clamps each sample between those of `low` and `high`, and takes the marks of `low`.
    pub(crate) fn clamp(&mut self, low: Self, high: &Self) {
        for ((sample, low), high) in self.samples.iter_mut().zip(&*low.samples).zip(&*high.samples)
        {
            *sample = (*sample).max(*low).min(*high);
        }
        self.marks = low.marks;
    }

    /// Where the sample at an index from −1 to 32 lies in [`Brick::samples`].
    #[inline]
    pub fn offset(local: IVec3) -> usize {
        const EDGE: i32 = Brick::EDGE as i32;
        (local + 1).dot(IVec3::new(1, EDGE, EDGE * EDGE)) as usize
    }

    /// The indices from `first` to `last` that a brick holds, in the order it stores them.
    pub fn indices(first: IVec3, last: IVec3) -> impl Iterator<Item = IVec3> {
        indices_between(first.max(IVec3::NEG_ONE), last.min(IVec3::splat(CHUNK_CELLS)))
    }
}

impl std::fmt::Debug for Brick {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let solid = self.samples.iter().filter(|sample| sample.is_solid()).count();
        write!(formatter, "Brick({solid} solid)")
    }
}
