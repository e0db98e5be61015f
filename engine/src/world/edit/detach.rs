//! An edit that takes a loose piece out of the world.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::{DVec3, IVec3};
use serde::{Deserialize, Serialize};
use terrella_sdf::{Aabb, Action, Brush, Field, Interval, indices_between};

use super::EditError;

/// The samples of one piece of solid.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Samples {
    /// The corners of the box round them.
    pub(crate) first: IVec3,
    pub(crate) last: IVec3,
    /// A bit for each sample of the box, from the lowest of each byte. X changes fastest.
    bits: Vec<u8>,
}

impl Samples {
    /// The most samples along a side of the box.
    pub(crate) const MOST_ACROSS: i32 = 48;

    /// `None` if there are no `samples`.
    pub(crate) fn new(samples: &[IVec3]) -> Option<Self> {
        let first = samples.iter().copied().reduce(IVec3::min)?;
        let last = samples.iter().copied().reduce(IVec3::max)?;
        let mut all = Self { first, last, bits: vec![0; bytes_for(last - first + 1)] };
        for &sample in samples {
            let bit = all.bit_of(sample);
            all.bits[bit / 8] |= 1 << (bit % 8);
        }
        Some(all)
    }

    fn bit_of(&self, sample: IVec3) -> usize {
        let (at, size) = (sample - self.first, self.last - self.first + 1);
        (at.x + size.x * (at.y + size.y * at.z)) as usize
    }

    pub(crate) fn contains(&self, sample: IVec3) -> bool {
        sample.clamp(self.first, self.last) == sample && {
            let bit = self.bit_of(sample);
            self.bits[bit / 8] >> (bit % 8) & 1 != 0
        }
    }

    /// Those between two corners.
    pub(crate) fn between(&self, first: IVec3, last: IVec3) -> impl Iterator<Item = IVec3> {
        indices_between(first.max(self.first), last.min(self.last))
            .filter(|&sample| self.contains(sample))
    }
}

fn bytes_for(size: IVec3) -> usize {
    (size.element_product() as usize).div_ceil(8)
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Op {
    Detach,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Detach {
    op: Op,
    first: IVec3,
    size: IVec3,
    /// Base64 of an LZ4 block of [`Samples::bits`].
    voxels: String,
}

impl Detach {
    /// How the text of every such edit starts.
    pub(super) const START: &str = r#"{"op":"detach""#;

    pub(super) fn new(Samples { first, last, bits }: &Samples) -> Self {
        let voxels = STANDARD.encode(lz4_flex::compress(bits));
        Self { op: Op::Detach, first: *first, size: last - first + 1, voxels }
    }

    pub(super) fn samples(&self) -> Result<Samples, EditError> {
        let (first, size, most) = (self.first, self.size, Samples::MOST_ACROSS);
        if size.min_element() < 1 || size.max_element() > most {
            return Err(EditError::Invalid(format!(
                "a piece's size must be from 1 to {most} voxels each way, not {size}"
            )));
        }
        let bits = STANDARD
            .decode(&self.voxels)
            .ok()
            .and_then(|block| lz4_flex::decompress(&block, bytes_for(size)).ok());
        let bits = bits.filter(|bits| bits.len() == bytes_for(size));
        let bits = bits.ok_or_else(|| {
            EditError::Invalid("`voxels` is not a packed piece of that size".into())
        })?;
        Ok(Samples { first, last: first.saturating_add(size - 1), bits })
    }

    pub(super) fn brush(&self, voxel_size: f64) -> Result<Brush, EditError> {
        let samples = self.samples()?;
        let [min, max] = [samples.first, samples.last].map(|it| it.as_dvec3() * voxel_size);
        Ok(Brush::new(
            Action::Dig,
            Cells { samples, voxel_size },
            Aabb { min, max }.grown(voxel_size),
        ))
    }
}

/// The cells that have one of the samples at a corner. A dig of these changes no other sample, so the ground that
/// stays keeps its shape exactly.
struct Cells {
    samples: Samples,
    voxel_size: f64,
}

impl Cells {
    /// The value outside, in voxels. It is more than three cells of any level, so it limits no sample.
    const OUTSIDE: f64 = 1e12;

    fn touch(&self, region: Aabb) -> bool {
        // A point that is meant to be a sample may be rounded to either side of it.
        let first = (region.min / self.voxel_size + 1e-4).floor().as_ivec3();
        let last = (region.max / self.voxel_size - 1e-4).ceil().as_ivec3();
        self.samples.between(first, last).next().is_some()
    }
}

impl Field for Cells {
    fn distance(&self, point: DVec3) -> f64 {
        self.voxel_size
            * if self.touch(Aabb { min: point, max: point }) { -1.0 } else { Self::OUTSIDE }
    }

    fn bounds(&self, region: Aabb) -> Interval {
        let outside = Self::OUTSIDE * self.voxel_size;
        Interval::new(if self.touch(region) { -self.voxel_size } else { outside }, outside)
    }
}
