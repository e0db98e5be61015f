//! How much of the sky a place on the surface sees, from samples of the field round it.
//!
//! Each answer depends on the level and the place alone, so chunks that share a vertex agree.

use glam::{DVec3, IVec3};

use super::Volume;

use crate::field::smoothstep;
use crate::{Brick, CHUNK_CELLS, ChunkKey, Revision, Sample};

/// A crease is felt this many cells each way.
const CREASE_STEP: i32 = 2;
/// A roof is looked for this many voxels up, at steps of this many.
const ROOF_REACH: f64 = 24.0;
const ROOF_STEP: f64 = 4.0;

/// A place on the surface that lies below the original ground.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    /// In cells from the chunk's first sample.
    pub position: DVec3,
    /// The unit vector into the air.
    pub normal: DVec3,
    /// In metres.
    pub depth: f64,
}

#[doc(hidden)]
impl Volume {
    /// How far up a roof darkens the ground, in voxels.
    pub const ROOF_REACH: f64 = ROOF_REACH;

    /// How deep in a crease each of some samples of chunk `key` lies, from 0 to 1.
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

    /// How far each of some `spots` of chunk `key` is roofed over, from 0 to 1.
    pub fn roofs(&self, key: ChunkKey, brick: &Brick, spots: &[Spot]) -> Vec<f32> {
        let (cell_size, voxels) = (self.lattice.cell_size(key.level), key.level.voxels_per_cell());
        let step = (ROOF_STEP / voxels).max(2.0);
        let count = |spot: &Spot| {
            (spot.depth / cell_size / step).ceil().min(ROOF_REACH / voxels / step) as u32
        };
        let first = key.first_sample();
        let column = |spot: &Spot| {
            let start = first.as_dvec3() + spot.position;
            let (start, up) = (start + spot.normal * 2.0, self.up(start) * step);
            (0..count(spot)).map(move |steps| {
                (start + up * (f64::from(steps) + 0.5)).round().as_ivec3() - first
            })
        };
        let probes: Vec<_> = spots.iter().flat_map(column).collect();
        let mut samples = self.samples_near(key, brick, &probes).into_iter();
        let roof = |spot| {
            let above = samples.by_ref().take(count(spot) as usize);
            1.0 - above.map(|sample| smoothstep((sample.cells() + 1.5) / 2.5)).product::<f64>()
                as f32
        };
        spots.iter().map(roof).collect()
    }

    /// [`Volume::edited_since`], out to where an edit can change the light that falls on the chunk.
    pub fn relit_since(&self, key: ChunkKey, since: &Revision) -> bool {
        let reach = self.crease_reach(key) + ROOF_REACH * self.lattice.voxel_size();
        self.edited_in(self.lattice.chunk_bounds(key).grown(reach), since)
    }

    /// How far from chunk `key` an edit can change a sample that its vertices' parents feel.
    pub(super) fn crease_reach(&self, key: ChunkKey) -> f64 {
        (f64::from(CREASE_STEP + 1) + Sample::REACH) * self.lattice.cell_size(key.parent().level)
    }

    /// The samples at these indices of chunk `key`, which may lie outside its `brick`.
    fn samples_near(&self, key: ChunkKey, brick: &Brick, locals: &[IVec3]) -> Vec<Sample> {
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

/// From a pair of samples along each axis, and the one between them. In a crease the field bends
/// down on both sides. An axis on which it is clamped says nothing.
#[inline]
fn crease(stencil: &[Sample; 7]) -> f32 {
    let [values @ .., middle] = bytemuck::cast::<_, [i16; 7]>(*stencil).map(i32::from);
    let clamp = i32::from(bytemuck::cast::<_, i16>(Sample::AIR));
    let bend = |&[ahead, behind]: &[i32; 2]| {
        (2 * middle - ahead - behind) * i32::from(ahead.abs().max(behind.abs()) < clamp)
    };
    let cells = values.as_chunks().0.iter().map(bend).sum::<i32>() as f32
        * (Sample::REACH as f32 / clamp as f32);
    (0.5 * cells).clamp(0.0, 1.0)
}
