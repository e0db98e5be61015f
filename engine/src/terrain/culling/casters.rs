//! Which parts of a smooth mesh are drawn into a shadow map: those that have faces turned from the sun,
//! and lie in the part of the map that is used.

use std::ops::Range;

use fearless_simd::{dispatch, f32x16, i8x16, prelude::*};
use glam::{DMat3, DVec3, Mat3, Mat3A, Vec2, Vec3A};
use terrella_meshing::SmoothMesh;
use terrella_sdf::InstructionSet;

use super::{Site, cube_of};

/// The indices in a run, whose normals and positions are bounded together.
const RUN: u32 = 3 * 16;
/// A triangle may be steeper than its vertices' normals, by about this sine.
const STEEPER: f32 = 0.12;

/// The part of a shadow map in which a chunk's shadow can be seen, in metres from the eye.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShadowWindow {
    pub(crate) eye: DVec3,
    /// From the world's axes to the sun's, whose Z points at it.
    pub(crate) to_sun: Mat3,
    /// It lies in the rectangle with these corners, and between these distances from the middle.
    pub(crate) corners: [Vec2; 2],
    pub(crate) radii: [f32; 2],
}

/// Runs are tested this many at a time.
const GROUP: usize = u16::BITS as usize;
/// What a byte counts: parts of a normal's length, and of a cell.
const STEPS: [f32; 2] = [126.0, 4.0];

/// A box for each of some runs: its greatest coordinate on each axis, and then the opposite of its least.
type Boxes = [[[i8; GROUP]; 3]; 2];

#[derive(Debug)]
pub(crate) struct Casters {
    /// From the world's axes to the upright ones that normals, and then positions, are bounded in.
    to_upright: [Mat3A; 2],
    /// The middle of the chunk, from which positions are measured.
    origin: DVec3,
    cell_size: f32,
    /// For each group of runs, boxes round their normals, and then round their positions, however far they have morphed.
    /// Most groups are ruled out by their normals, so those lie together.
    boxes: [Box<[Boxes]>; 2],
}

impl Casters {
    pub(super) fn of(Site { lattice, datum, key }: Site, mesh: &SmoothMesh) -> Self {
        /// A vertex lies from 2 cells before the chunk's first sample to 32 after it.
        const MIDDLE: f64 = 15.0;
        let up = datum.up(cube_of(lattice, key).center());
        // A low sun is in the east or the west, and a run follows the X axis.
        let to_upright = [DVec3::Y.cross(up), DVec3::X.reject_from(up)].map(|along| {
            let along = along.normalize_or(up.any_orthonormal_vector());
            Mat3A::from(DMat3::from_cols(along, up.cross(along), up).transpose().as_mat3())
        });
        let to_steps = [0, 1].map(|kind| to_upright[kind] * STEPS[kind]);
        // Each vertex has one byte for each row of two `Boxes`, plus 128, in the lanes of one vector.
        let vertices = mesh.vertices().iter().map(|it| {
            let normals =
                [it.own().normal(), it.parent().normal()].map(|it| to_steps[0] * Vec3A::from(it));
            let places = [it.own().position(), 2.0 * it.parent().position()]
                .map(|it| to_steps[1] * (it - MIDDLE).as_vec3a());
            let greatest = [
                normals[0].max(normals[1]),
                -normals[0].min(normals[1]),
                places[0].max(places[1]),
                -places[0].min(places[1]),
            ];
            // Adding this rounds to a whole number, upwards, and leaves it in the lowest byte.
            const ROUNDER: f32 = (1 << 23) as f32 + 128.0;
            bytemuck::cast::<_, [u8; 16]>(greatest.map(|it| {
                (it + 0.5 + ROUNDER).extend(0.0).to_array().map(|part| part.to_bits() as u8)
            }))
        });
        let vertices: Vec<_> = vertices.collect();
        let group = |indices: &[u16]| {
            let mut bounds = [Boxes::default(); 2];
            for (lane, run) in indices.chunks(RUN as usize).enumerate() {
                let greatest = run.iter().fold([0; 16], |all: [u8; 16], &at| {
                    let vertex = &vertices[usize::from(at)];
                    std::array::from_fn(|byte| all[byte].max(vertex[byte]))
                });
                for (row, bounds) in
                    bounds.as_flattened_mut().as_flattened_mut().iter_mut().enumerate()
                {
                    bounds[lane] = (greatest[row + row / 3] ^ 128).cast_signed();
                }
            }
            bounds
        };
        let groups: Vec<_> = mesh.indices().chunks(GROUP * RUN as usize).map(group).collect();
        let cell_size = lattice.cell_size(key.level);
        Self {
            to_upright,
            origin: lattice.chunk_bounds(key).min + MIDDLE * cell_size,
            cell_size: cell_size as f32,
            boxes: [0, 1].map(|kind| groups.iter().map(|group| group[kind]).collect()),
        }
    }

    /// Calls `draw` with the parts of some ranges of indices that may cast a shadow in `window`.
    pub(crate) fn in_window(
        &self,
        window: &ShadowWindow,
        ranges: impl Iterator<Item = Range<u32>>,
        mut draw: impl FnMut(Range<u32>),
    ) {
        let [turn, to_sun] = self.to_upright.map(|it| Mat3A::from(window.to_sun) * it.transpose());
        let test = Test {
            sun: turn.row(2) / STEPS[0],
            across: [0, 1].map(|axis| to_sun.row(axis) * self.cell_size / STEPS[1]),
            origin: (window.to_sun * (self.origin - window.eye).as_vec3()).truncate(),
            window,
        };
        let mut draw_any = |range: Range<u32>| {
            if !range.is_empty() {
                draw(range);
            }
        };
        dispatch!(InstructionSet::default().level(), simd => for Range { start, end } in ranges {
            // Runs that touch are joined, so each is drawn only once the next is known.
            let mut last = 0..0;
            let groups = start / RUN / GROUP as u32..end.div_ceil(RUN * GROUP as u32);
            for group in groups {
                let mut casting = test.of(simd, [0, 1].map(|kind| &self.boxes[kind][group as usize]));
                while casting != 0 {
                    let first = casting.trailing_zeros();
                    let after = first + (casting >> first).trailing_ones();
                    casting &= u32::MAX << after;
                    let [from, to] = [first, after]
                        .map(|run| ((group * GROUP as u32 + run) * RUN).clamp(start, end));
                    if from > last.end {
                        draw_any(last);
                        last = from..from;
                    }
                    last.end = to;
                }
            }
            draw_any(last);
        });
    }
}

/// A window in one chunk's upright axes.
struct Test<'a> {
    sun: Vec3A,
    /// From a position to each of the window's two coordinates, less `origin`.
    across: [Vec3A; 2],
    origin: Vec2,
    window: &'a ShadowWindow,
}

impl Test<'_> {
    /// A bit for each run that may cast a shadow.
    #[inline(always)]
    fn of(&self, simd: impl Simd, [normals, positions]: [&Boxes; 2]) -> u32 {
        let mut casts = farthest(simd, normals, -self.sun).simd_gt(-STEEPER);
        if casts.all_false() {
            return 0;
        }
        let ShadowWindow { corners: [least, most], radii: [hole, reach], .. } = *self.window;
        let [mut nearest, mut outermost] = [f32x16::splat(simd, 0.0); 2];
        for axis in 0..2 {
            let (origin, across) = (self.origin[axis], self.across[axis]);
            let low = (origin - farthest(simd, positions, -across)).max(least[axis]);
            let high = (origin + farthest(simd, positions, across)).min(most[axis]);
            let (near, far) = (low.max(-high).max(0.0), high.max(-low));
            casts &= low.simd_le(high);
            nearest += near * near;
            outermost += far * far;
        }
        (casts & nearest.simd_lt(reach * reach) & outermost.simd_gt(hole * hole.abs())).to_bitmask()
            as u32
    }
}

/// The greatest dot product with `way` in each of `boxes`.
#[inline(always)]
fn farthest<S: Simd>(simd: S, boxes: &Boxes, way: Vec3A) -> f32x16<S> {
    let mut sum = f32x16::splat(simd, 0.0);
    for (axis, way) in way.to_array().into_iter().enumerate() {
        let (low, high) = i8x16::load_array_ref(simd, &boxes[usize::from(way < 0.0)][axis]).widen();
        let (low, high) = low.combine(high).widen();
        sum += f32x16::float_from(low.combine(high)) * way.abs();
    }
    sum
}
