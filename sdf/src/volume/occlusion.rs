//! Ambient occlusion: how much of the sky is hidden from a point on the surface.
//!
//! It has two parts. A **crease** is concave ground, found from the field's second differences. A
//! **roof** is solid overhead, found from a column of samples above the point.
//!
//! Each answer depends on the level and the place alone, so chunks that share a vertex agree.

use fearless_simd::{dispatch, f32x16, i16x16, i32x16, prelude::*};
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
/// The offsets in a brick of those samples: ahead along each axis, then behind, and then the middle one.
const STENCIL: [isize; 7] = {
    let (x, edge) = (CREASE_STEP as isize, Brick::EDGE as isize);
    [x, x * edge, x * edge * edge, -x, -x * edge, -x * edge * edge, 0]
};
const LANES: usize = 16;
type Stencils = [[Sample; LANES]; STENCIL.len()];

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
        let (all, count) = (brick.samples(), samples.len());
        let mut stencils = vec![Stencils::default(); count.div_ceil(LANES)];
        // For each side, the samples whose stencils reach out of the brick there, each with its number.
        let mut faces = [(); 6].map(|()| Vec::with_capacity(count / 8));
        for (number, local) in samples.enumerate() {
            let (at, stencils) = (Brick::offset(local), &mut stencils[number / LANES]);
            for (samples, step) in stencils.iter_mut().zip(STENCIL) {
                samples[number % LANES] = all[at.wrapping_add_signed(step).min(Brick::LEN - 1)];
            }
            let mut sides = (local + CREASE_STEP).cmpgt(IVec3::splat(CHUNK_CELLS)).bitmask()
                | (local - CREASE_STEP).cmplt(IVec3::NEG_ONE).bitmask() << 3;
            while sides != 0 {
                faces[sides.trailing_zeros() as usize].push((number, local));
                sides &= sides - 1;
            }
        }

        // The field is read once for each sample, however many vertices share it. Each face of the brick is read in turn,
        // because noise is quicker for points that lie close together.
        let total = faces.iter().map(Vec::len).sum();
        let (mut beyond, mut gaps) = (Vec::with_capacity(total), Vec::with_capacity(total));
        for (side, face) in faces.iter().enumerate().filter(|(_, face)| !face.is_empty()) {
            let (axis, step) = (side % 3, [CREASE_STEP, -CREASE_STEP][side / 3]);
            let mut places = [[[u16::MAX; CREASE_STEP as usize]; Brick::EDGE]; Brick::EDGE];
            for &(number, local) in face {
                let [layer, u, v] = [0, 1, 2].map(|turn| (local[(axis + turn) % 3] + 1) as usize);
                let place = &mut places[v][u][layer % CREASE_STEP as usize];
                if *place == u16::MAX {
                    *place = beyond.len() as u16;
                    beyond.push(key.first_sample() + local + IVec3::AXES[axis] * step);
                }
                gaps.push((number, side, *place));
            }
        }
        let beyond = self.samples(key.level, &beyond);
        for (number, side, place) in gaps {
            stencils[number / LANES][side][number % LANES] = beyond[usize::from(place)];
        }

        let mut found = vec![[0.0; LANES]; stencils.len()];
        dispatch!(self.instructions.level(), simd => for (found, stencils) in found.iter_mut().zip(&stencils) {
            *found = creases(simd, stencils).into();
        });
        let mut found = found.into_flattened();
        found.truncate(count);
        found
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

/// The crease value of each stencil, from 0 to 1. It is the negated Laplacian, which is positive where the ground is
/// concave. An axis with a clamped sample is left out, because its second difference would be false.
#[inline(always)]
fn creases<S: Simd>(simd: S, stencils: &Stencils) -> f32x16<S> {
    let (zero, clamp) = (i32x16::splat(simd, 0), i32::from(bytemuck::cast::<_, i16>(Sample::AIR)));
    let mut values = [zero; STENCIL.len()];
    for (values, &samples) in values.iter_mut().zip(stencils) {
        let (low, high) = i16x16::load_array(simd, bytemuck::cast(samples)).widen();
        *values = low.combine(high);
    }
    let (middle, mut bend) = (values[6], zero);
    for axis in 0..3 {
        let (ahead, behind) = (values[axis], values[axis + 3]);
        let is_known = ahead.max(behind).simd_lt(clamp) & ahead.min(behind).simd_gt(-clamp);
        bend += is_known.select(middle + middle - ahead - behind, zero);
    }
    (f32x16::float_from(bend) * (0.5 * Sample::CLAMP as f32 / clamp as f32)).max(0.0).min(1.0)
}
