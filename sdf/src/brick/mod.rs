//! A chunk's samples.

mod mark;
mod packed;
mod sampler;

use glam::IVec3;

pub use mark::{Mark, MaterialId};
pub use packed::PackedBrick;
pub(crate) use sampler::sample_field;

use crate::lattice::indices_between;
use crate::{Aabb, CHUNK_CELLS};

/// A field's value in cells of one level, as fixed point, clamped to three cells from zero.
///
/// The clamp is what lets most of a brick be skipped and still be exact.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    bytemuck::Pod,
    bytemuck::Zeroable,
)]
#[repr(transparent)]
pub struct Sample(i16);

impl Sample {
    /// The number of cells from zero at which values are clamped.
    pub(crate) const REACH: f64 = 3.0;
    const PER_CELL: f64 = 8192.0;

    /// Air that is far from any surface.
    pub const AIR: Self = Self((Self::REACH * Self::PER_CELL) as i16);
    /// Solid that is far from any surface.
    pub const SOLID: Self = Self(-Self::AIR.0);

    /// Rounds down, so that a negative value stays solid however small it is. NaN is air.
    #[inline]
    pub fn from_cells(cells: f64) -> Self {
        // Adding this rounds to a whole number, and leaves it in the low bits. Unlike a cast, it is SIMD.
        const ROUNDER: f64 = (3_u64 << 51) as f64;
        let below = if cells < Self::REACH { cells } else { Self::REACH };
        let scaled = if below > -Self::REACH { below } else { -Self::REACH } * Self::PER_CELL;
        let nearest = scaled + ROUNDER;
        Self(nearest.to_bits() as i16 - i16::from(nearest - ROUNDER > scaled))
    }

    /// The value in cells.
    #[inline]
    pub fn cells(self) -> f64 {
        f64::from(self.0) / Self::PER_CELL
    }

    /// Whether the value is negative.
    #[inline]
    pub fn is_solid(self) -> bool {
        self.0 < 0
    }
}

/// The samples that a chunk owns, and one more on every side: `-1..=32` along each axis.
#[derive(Clone, PartialEq, Eq)]
pub struct Brick {
    samples: Box<[Sample; Self::LEN]>,
    /// Only a brick that an edit has marked has these.
    marks: Option<Box<[Mark; Self::LEN]>>,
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

    /// Turns everything outside `region` into air. It is in cells from the chunk's first sample.
    pub fn clip(&mut self, region: Aabb) {
        Self::indices(IVec3::NEG_ONE, IVec3::MAX).for_each(|local| {
            let outside =
                (region.min - local.as_dvec3()).max(local.as_dvec3() - region.max).max_element();
            *self.at_mut(local) = self.at(local).max(Sample::from_cells(outside));
        });
    }

    /// Whether any sample has a mark.
    pub fn is_marked(&self) -> bool {
        self.marks.is_some()
    }

    /// What edits have done to the sample at an index from −1 to 32.
    ///
    /// # Panics
    /// May panic if the index is outside the brick.
    #[inline]
    pub fn mark(&self, local: IVec3) -> Mark {
        self.marks.as_ref().map_or(Mark::NONE, |marks| marks[Self::offset(local)])
    }

    pub(crate) fn set_mark(&mut self, local: IVec3, mark: Mark) {
        self.marks.get_or_insert_with(|| Box::new([Mark::NONE; Self::LEN]))[Self::offset(local)] =
            mark;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_negative_values_are_solid() {
        for air in [0.0, -0.0, 1e-7, 1e300, f64::INFINITY, f64::NAN] {
            assert!(!Sample::from_cells(air).is_solid(), "{air}");
        }
        for solid in [-1e-7, -1e-300, -1.0, f64::NEG_INFINITY] {
            assert!(Sample::from_cells(solid).is_solid(), "{solid}");
        }
        assert_eq!(Sample::from_cells(-9.0), Sample::SOLID);
        assert_eq!(Sample::from_cells(-1.25).cells(), -1.25);
    }
}
