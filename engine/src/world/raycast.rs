//! Rays against the field itself, so they work wherever the viewer is and cannot slip between triangles.

use glam::DVec3;
use terrella_sdf::{Aabb, Occupancy, Volume};

use crate::base::Style;

/// Where a ray met the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The point on the surface.
    pub position: DVec3,
    /// The unit vector from there into the air.
    pub normal: DVec3,
    /// How far the ray went, in metres.
    pub distance: f64,
}

/// Where the field's bounds cannot rule out ground, it is sampled at steps of this many voxels.
const SHORTEST_STEP: f64 = 0.25;
/// A ray that runs close to the ground lengthens its steps to this share of the distance that it
/// has run so, which bounds the work for a long grazing ray.
const SKIMMING_STEP: f64 = 1e-3;

/// The distance along the ray to the first solid point. The step doubles after a stretch that
/// bounds show to be air, and halves where they cannot.
pub(super) fn distance_to_ground(
    volume: &Volume,
    style: Style,
    origin: DVec3,
    direction: DVec3,
    max_distance: f64,
) -> Option<f64> {
    let (enter, leave) = span_inside(volume.lattice().bounds(), origin, direction, max_distance)?;
    // Measuring from where the ray enters the world keeps steps exact for a far-off origin.
    let (start, length) = (origin + direction * enter, leave - enter);
    let voxel_size = volume.lattice().voxel_size();
    // The field is read at a block's lowest corner for the whole of the block.
    let read_at = |along: f64| match (style, start + direction * along) {
        (Style::Smooth, point) => point,
        (Style::Blocky, point) => (point / voxel_size).floor() * voxel_size,
    };
    let is_solid = |along: f64| volume.is_solid(read_at(along));
    // Stopping just inside every block means that a ray cannot cut a corner.
    let next_block = |along: f64| {
        let exit = read_at(along)
            + DVec3::select(direction.cmpgt(DVec3::ZERO), DVec3::splat(voxel_size), DVec3::ZERO);
        let ways = DVec3::select(
            direction.cmpeq(DVec3::ZERO),
            DVec3::INFINITY,
            (exit - start) / direction,
        );
        ways.min_element().max(along) + voxel_size * 1e-6
    };
    if is_solid(0.0) {
        return Some(enter);
    }
    let shortest = SHORTEST_STEP * voxel_size;
    let (mut along, mut step, mut skimmed) = (0.0, length, 0.0);
    while along < length {
        let shortest = shortest.max(skimmed * SKIMMING_STEP);
        let by_block = style == Style::Blocky && step <= shortest && shortest <= voxel_size;
        let next = if by_block { next_block(along) } else { along + step }.min(length);
        let stretch = Aabb::between(read_at(along), read_at(next));
        if volume.occupancy_of_region(stretch) == Occupancy::Air {
            (along, step) = (next, step * 2.0);
        } else if step > shortest {
            step = (step / 2.0).max(shortest);
        } else if is_solid(next) {
            return Some(enter + bisect(along, next, is_solid));
        } else {
            (along, step, skimmed) = (next, shortest * 2.0, skimmed + (next - along));
        }
    }
    None
}

/// The distances at which the ray enters and leaves `bounds`.
fn span_inside(
    bounds: Aabb,
    origin: DVec3,
    direction: DVec3,
    max_distance: f64,
) -> Option<(f64, f64)> {
    let (a, b) = ((bounds.min - origin) / direction, (bounds.max - origin) / direction);
    let (enter, leave) =
        (a.min(b).max_element().max(0.0), a.max(b).min_element().min(max_distance));
    (origin.is_finite() && max_distance >= 0.0 && enter <= leave && leave.is_finite())
        .then_some((enter, leave))
}

/// The last place in the air between `air` and `solid`.
fn bisect(mut air: f64, mut solid: f64, is_solid: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..32 {
        let middle = air.midpoint(solid);
        *(if is_solid(middle) { &mut solid } else { &mut air }) = middle;
    }
    air
}
