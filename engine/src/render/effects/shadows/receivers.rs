//! What the camera sees, as the sun sees it. A caster whose shadow falls on none of that is not drawn.

use std::hint::select_unpredictable;

use fearless_simd::{dispatch, f32x16, prelude::*};
use glam::{DMat3, DVec2, DVec3, UVec2};
use terrella_sdf::{Aabb, InstructionSet};

use crate::render::draw::{Shot, Sighted, TiltedBox};

/// The cells along each side of the grid. They widen in step with their distance from the eye.
const CELLS: u32 = 192;
/// The cells of a row that are read at once.
const STRIP: usize = 16;
/// The sun's shadows are not looked at where it is farther below the horizon than this sine.
const NIGHT: f64 = -0.35;

pub(super) struct Receivers {
    eye: DVec3,
    /// From the world's axes to the sun's, with X level. Under a low sun the ground is then a thin band.
    pub(super) to_sun: DMat3,
    /// Within this distance of the eye the cells are equally wide, and so many of them lie in it.
    inner: f64,
    cells_in_inner: f64,
    /// For each cell, how near the sun its farthest receiver is. A strip of padding follows.
    depths: Vec<f32>,
    instructions: InstructionSet,
}

impl Receivers {
    /// `least` and `reach` are the radii of the smallest and of the largest shadow map.
    pub(super) fn new(shot: &Shot<'_>, chunks: &[Sighted<'_>], [least, reach]: [f64; 2]) -> Self {
        let (world, eye, sun) = (shot.world(), shot.viewpoint.eye, shot.sun);
        let level = world.datum().up(eye).cross(sun).normalize_or(sun.any_orthonormal_vector());
        let inner = least.max(reach / 2000.0);
        let mut receivers = Self {
            eye,
            to_sun: DMat3::from_cols(level, sun.cross(level), sun).transpose(),
            inner,
            instructions: InstructionSet::default(),
            cells_in_inner: f64::from(CELLS / 2 - 1) / rough_log(reach / inner),
            depths: vec![f32::MAX; CELLS.pow(2) as usize + STRIP],
        };
        let sea = world.scenery().sea.as_ref().filter(|_| shot.quality.sea).map(|sea| sea.level);
        let props: Vec<_> = shot.prop_ranges().into_iter().zip(&world.scenery().scatter).collect();
        let farthest_prop = props.iter().fold(0.0, |farthest, (range, _)| range.max(farthest));
        for &Sighted { extent, distance, is_seen, .. } in chunks {
            let mut add_if_in_view = |bounds: TiltedBox, margin: f64| {
                if extent.up.dot(sun) > NIGHT && shot.viewpoint.is_in_frustum(bounds.bounds()) {
                    // Shadows are looked up a little off the surface.
                    receivers.add(&bounds, margin + 2e-3 * (distance + extent.bounds.radius()));
                }
            };
            if distance < farthest_prop {
                let standing = props.iter().filter(|(range, _)| distance < *range);
                let tallest = standing.map(|(_, layer)| layer.size[1]).fold(0.0, f64::max);
                add_if_in_view(extent.bounds.heightened(tallest), 0.3 * tallest);
            } else if is_seen {
                add_if_in_view(extent.bounds, 0.0);
            }
            if let Some(sea) = sea.filter(|&sea| extent.heights[0] < sea) {
                let rise = sea - world.datum().height(extent.bounds.center);
                add_if_in_view(extent.bounds.moved(extent.up * rise), 0.0);
            }
        }
        receivers
    }

    fn cell_of(&self, place: DVec3) -> UVec2 {
        let cells = |metres: f64| {
            (rough_log(metres.abs() / self.inner) * self.cells_in_inner).copysign(metres)
        };
        (place.truncate().map(cells) + f64::from(CELLS / 2)).as_uvec2().min(UVec2::splat(CELLS - 1))
    }

    /// The inverse of [`Receivers::cell_of`], for a corner of a cell.
    fn corner_of(&self, cell: UVec2) -> DVec2 {
        let metres = |cells: f64| {
            (rough_exp(cells.abs() / self.cells_in_inner) * self.inner).copysign(cells)
        };
        (cell.as_dvec2() - f64::from(CELLS / 2)).map(metres)
    }

    fn add(&mut self, bounds: &TiltedBox, margin: f64) {
        let seen = bounds.bounds_in(self.eye, self.to_sun).grown(margin);
        let [first, last] = [seen.min, seen.max].map(|corner| self.cell_of(corner));
        let least = seen.min.z as f32;
        for row in first.y..last.y + 1 {
            let cells = &mut self.depths
                [(row * CELLS + first.x) as usize..=(row * CELLS + last.x) as usize];
            cells.iter_mut().for_each(|depth| *depth = if *depth < least { *depth } else { least });
        }
    }

    /// A box, in axes whose Z points from the eye to the sun, round the part of `bounds` that may shade a
    /// receiver. `None` if no part does.
    pub(super) fn shaded_by(&self, bounds: &TiltedBox) -> Option<Aabb> {
        let seen = bounds.bounds_in(self.eye, self.to_sun);
        let [first, last] = [seen.min, seen.max].map(|corner| self.cell_of(corner));
        let (nearest, mut low, mut high) = (seen.max.z as f32, UVec2::MAX, UVec2::ZERO);
        // Cells are tested down each strip of columns, with no branch.
        dispatch!(self.instructions.level(), simd => for x in (first.x..last.x + 1).step_by(STRIP) {
            let (within, mut columns) = (u32::MAX >> (31 - (last.x - x).min(STRIP as u32 - 1)), 0);
            for y in first.y..last.y + 1 {
                let depths = f32x16::from_slice(simd, &self.depths[(y * CELLS + x) as usize..][..STRIP]);
                let shaded = depths.simd_lt(nearest).to_bitmask() as u32 & within;
                low.y = low.y.min(select_unpredictable(shaded != 0, y, u32::MAX));
                high.y = high.y.max(select_unpredictable(shaded != 0, y, 0));
                columns |= shaded;
            }
            if columns != 0 {
                (low.x, high.x) = (low.x.min(x + columns.trailing_zeros()), x + columns.ilog2());
            }
        });
        if low.x > high.x {
            return None;
        }
        let [low, high] =
            [low, high + 1].map(|cell| self.corner_of(cell).extend(0.0).clamp(seen.min, seen.max));
        Some(Aabb { min: low, max: high })
    }
}

/// The bits of an `f64` count this many steps from each power of two to the next.
const STEPS: f64 = (1_u64 << 52) as f64;

/// Roughly `log2(1 + x)`: it is straight between powers of two, and far quicker.
fn rough_log(x: f64) -> f64 {
    ((1.0 + x).to_bits().cast_signed() - 1.0_f64.to_bits().cast_signed()) as f64 / STEPS
}

/// The inverse of [`rough_log`].
fn rough_exp(log: f64) -> f64 {
    f64::from_bits(1.0_f64.to_bits().wrapping_add_signed((log * STEPS) as i64)) - 1.0
}
