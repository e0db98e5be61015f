//! What the camera sees, as the sun sees it. A caster whose shadow falls on none of that is not drawn.

use glam::{DMat3, DVec2, DVec3, UVec2};
use terrella_sdf::Aabb;

use crate::render::draw::{Shot, Sighted, TiltedBox};

/// The cells along each side of the grid. They widen in step with their distance from the eye.
const CELLS: u32 = 160;
/// The sun's shadows are not looked at where it is farther below the horizon than this sine.
const NIGHT: f64 = -0.35;

pub(super) struct Receivers {
    eye: DVec3,
    /// From the world's axes to the sun's, with X level. Under a low sun the ground is then a thin band.
    pub(super) to_sun: DMat3,
    /// Within this distance of the eye the cells are equally wide, and so many of them lie in it.
    inner: f64,
    cells_in_inner: f64,
    /// For each cell, how near the sun its farthest receiver is.
    depths: Vec<f32>,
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
            cells_in_inner: f64::from(CELLS / 2 - 1) / (1.0 + reach / inner).ln(),
            depths: vec![f32::MAX; CELLS.pow(2) as usize],
        };
        let sea = world.scenery().sea.as_ref().filter(|_| shot.quality.sea).map(|sea| sea.level);
        let props: Vec<_> = shot.prop_ranges().into_iter().zip(&world.scenery().scatter).collect();
        for Sighted { extent, distance, is_seen, .. } in
            chunks.iter().filter(|it| it.extent.up.dot(sun) > NIGHT)
        {
            // Shadows are looked up a little off the surface.
            let margin = 2e-3 * (distance + extent.bounds.radius());
            let standing = props.iter().filter(|(range, _)| distance < range);
            let tallest = standing.map(|(_, layer)| layer.size[1]).fold(0.0, f64::max);
            let mut bounds = extent.bounds;
            bounds.center += extent.up * tallest / 2.0;
            bounds.half_axes.y_axis *= 1.0 + tallest / 2.0 / bounds.half_axes.y_axis.length();
            let is_in_view = |bounds: TiltedBox| {
                shot.viewpoint.is_in_frustum(bounds.bounds_in(DVec3::ZERO, DMat3::IDENTITY))
            };
            if (*is_seen || tallest > 0.0) && is_in_view(bounds) {
                receivers.add(bounds, margin + 0.3 * tallest);
            }
            if let Some(sea) = sea.filter(|&sea| extent.heights[0] < sea) {
                let center = extent.bounds.center;
                let surface = TiltedBox {
                    center: center + extent.up * (sea - world.datum().height(center)),
                    ..extent.bounds
                };
                if is_in_view(surface) {
                    receivers.add(surface, margin);
                }
            }
        }
        receivers
    }

    fn cell_of(&self, place: DVec3) -> UVec2 {
        let cells = |metres: f64| {
            ((1.0 + metres.abs() / self.inner).ln() * self.cells_in_inner).copysign(metres)
        };
        (place.truncate().map(cells) + f64::from(CELLS / 2)).as_uvec2().min(UVec2::splat(CELLS - 1))
    }

    /// The inverse of [`Receivers::cell_of`], for a corner of a cell.
    fn corner_of(&self, cell: UVec2) -> DVec2 {
        let metres = |cells: f64| {
            ((cells.abs() / self.cells_in_inner).exp_m1() * self.inner).copysign(cells)
        };
        (cell.as_dvec2() - f64::from(CELLS / 2)).map(metres)
    }

    fn add(&mut self, bounds: TiltedBox, margin: f64) {
        let seen = bounds.bounds_in(self.eye, self.to_sun).grown(margin);
        let [first, last] = [seen.min, seen.max].map(|corner| self.cell_of(corner));
        for row in first.y..=last.y {
            let cells = &mut self.depths
                [(row * CELLS + first.x) as usize..=(row * CELLS + last.x) as usize];
            cells.iter_mut().for_each(|depth| *depth = depth.min(seen.min.z as f32));
        }
    }

    /// A box, in axes whose Z points from the eye to the sun, round the part of `bounds` that may shade a
    /// receiver. `None` if no part does.
    pub(super) fn shaded_by(&self, bounds: TiltedBox) -> Option<Aabb> {
        let seen = bounds.bounds_in(self.eye, self.to_sun);
        let [first, last] = [seen.min, seen.max].map(|corner| self.cell_of(corner));
        let cells =
            (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| UVec2::new(x, y)));
        let shaded = cells
            .filter(|cell| self.depths[(cell.y * CELLS + cell.x) as usize] < seen.max.z as f32);
        let [low, high] =
            shaded.map(|cell| [cell; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
        let [low, high] =
            [low, high + 1].map(|cell| self.corner_of(cell).extend(0.0).clamp(seen.min, seen.max));
        Some(Aabb { min: low, max: high })
    }
}
