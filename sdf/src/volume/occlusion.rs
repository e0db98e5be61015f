//! Ambient occlusion: how much of the sky is hidden from a point on the surface.
//!
//! It has two parts. A **crease** is concave ground, found from the field's second differences. A
//! **roof** is solid overhead, found from a column of samples above the point.
//!
//! Each answer depends on the level and the place alone, so chunks that share a vertex agree.

use glam::{DVec3, IVec3};

use super::Volume;
use crate::aabb::Aabb;
use crate::brick::Brick;
use crate::field::smoothstep;
use crate::lattice::{CHUNK_CELLS, ChunkKey};
use crate::sample::Sample;
use crate::store::Revision;

/// The distance, in cells, between the samples from which a crease is measured.
const CREASE_STEP: i32 = 2;
/// How far above a point a roof is looked for, in voxels.
const ROOF_REACH: f64 = 24.0;
/// The distance between the samples that look for a roof, in voxels. It is at least two cells.
const ROOF_STEP: f64 = 4.0;

/// A place on the surface that lies below the original ground.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct SurfacePoint {
    /// In cells from the chunk's first sample.
    pub position: DVec3,
    /// The unit vector into the air.
    pub normal: DVec3,
    /// How far it is below the original ground, in metres.
    pub depth: f64,
}

#[doc(hidden)]
impl Volume {
    /// The greatest height at which a roof darkens the ground, in voxels.
    pub const ROOF_REACH: f64 = ROOF_REACH;

    /// How concave the field is at each of `samples`, which are indices into the `brick` of chunk
    /// `key`: from 0, flat or convex, to 1.
    pub fn creases(
        &self,
        key: ChunkKey,
        brick: &Brick,
        samples: impl ExactSizeIterator<Item = IVec3>,
    ) -> Vec<f32> {
        let (mut stencils, mut beyond, mut gaps) =
            (Vec::with_capacity(samples.len()), Vec::new(), Vec::new());
        for local in samples {
            let (all, at) = (brick.samples(), Brick::offset(local));
            let mut stencil = [all[at]; 7];
            for (axis, stride) in
                [1, Brick::EDGE, Brick::EDGE * Brick::EDGE].into_iter().enumerate()
            {
                for (slot, step) in [(2 * axis, CREASE_STEP), (2 * axis + 1, -CREASE_STEP)] {
                    if (-1..=CHUNK_CELLS).contains(&(local[axis] + step)) {
                        stencil[slot] =
                            all[at.wrapping_add_signed(stride as isize * step as isize)];
                    } else {
                        gaps.push(7 * stencils.len() + slot);
                        beyond.push(key.first_sample() + local + IVec3::AXES[axis] * step);
                    }
                }
            }
            stencils.push(stencil);
        }
        for (gap, sample) in gaps.into_iter().zip(self.samples(key.level, &beyond)) {
            stencils.as_flattened_mut()[gap] = sample;
        }
        stencils.iter().map(crease).collect()
    }

    /// How much solid overhead covers each of `points` in chunk `key`: from 0, open sky, to 1.
    pub fn roofs(&self, key: ChunkKey, brick: &Brick, points: &[SurfacePoint]) -> Vec<f32> {
        let (cell_size, voxels) = (self.lattice.cell_size(key.level), key.level.voxels_per_cell());
        let step = (ROOF_STEP / voxels).max(2.0);
        let count = |point: &SurfacePoint| {
            (point.depth / cell_size / step).ceil().min(ROOF_REACH / voxels / step) as u32
        };
        let first = key.first_sample();
        let column = |point: &SurfacePoint| {
            let start = first.as_dvec3() + point.position;
            let (start, up) = (start + point.normal * 2.0, self.up(start) * step);
            (0..count(point)).map(move |steps| {
                (start + up * (f64::from(steps) + 0.5)).round().as_ivec3() - first
            })
        };
        let probes: Vec<_> = points.iter().flat_map(column).collect();
        let mut samples = self.samples_near(key, brick, &probes).into_iter();
        let roof = |point| {
            let above = samples.by_ref().take(count(point) as usize);
            1.0 - above.map(|sample| smoothstep((sample.cells() + 1.5) / 2.5)).product::<f64>()
                as f32
        };
        points.iter().map(roof).collect()
    }

    /// Like [`Volume::edited_since`], but also counts edits that are near enough to change the
    /// chunk's occlusion.
    pub fn relit_since(&self, key: ChunkKey, since: &Revision) -> bool {
        self.edited_in(self.lighting_region(key), since)
    }

    /// The box that an edit must overlap for [`Volume::relit_since`] to count it.
    pub fn lighting_region(&self, key: ChunkKey) -> Aabb {
        let reach = self.crease_reach(key) + ROOF_REACH * self.lattice.voxel_size();
        self.lattice.chunk_bounds(key).grown(reach)
    }

    /// The distance from chunk `key`, in metres, within which an edit can change the crease of a
    /// vertex or of its morph target in the parent level.
    pub(super) fn crease_reach(&self, key: ChunkKey) -> f64 {
        (f64::from(CREASE_STEP + 1) + Sample::CLAMP) * self.lattice.cell_size(key.parent().level)
    }

    /// The samples at these indices of chunk `key`, which may lie outside its `brick`.
    pub(super) fn samples_near(
        &self,
        key: ChunkKey,
        brick: &Brick,
        locals: &[IVec3],
    ) -> Vec<Sample> {
        let is_held =
            |local: IVec3| local.min_element() >= -1 && local.max_element() <= CHUNK_CELLS;
        let beyond: Vec<_> = locals
            .iter()
            .filter(|&&local| !is_held(local))
            .map(|&local| key.first_sample() + local)
            .collect();
        let mut beyond = self.samples(key.level, &beyond).into_iter();
        let sample = |&local: &IVec3| {
            if is_held(local) { brick.at(local) } else { beyond.next().unwrap_or(Sample::AIR) }
        };
        locals.iter().map(sample).collect()
    }
}

/// The crease value, from 0 to 1, of a stencil: two samples along each axis, and then the centre.
/// It is the negated Laplacian, which is positive where the ground is concave. An axis with a
/// clamped sample is left out, because its second difference would be false.
#[inline]
fn crease(stencil: &[Sample; 7]) -> f32 {
    let [values @ .., middle] = bytemuck::cast::<_, [i16; 7]>(*stencil).map(i32::from);
    let clamp = i32::from(bytemuck::cast::<_, i16>(Sample::AIR));
    let bend = |&[ahead, behind]: &[i32; 2]| {
        (2 * middle - ahead - behind) * i32::from(ahead.abs().max(behind.abs()) < clamp)
    };
    let cells = values.as_chunks().0.iter().map(bend).sum::<i32>() as f32
        * (Sample::CLAMP as f32 / clamp as f32);
    (0.5 * cells).clamp(0.0, 1.0)
}
