//! Rays against the field itself, so they work wherever the viewer is and cannot slip between triangles.

use glam::DVec3;
use terrella_sdf::{Aabb, Occupancy, Volume};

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

/// Where bounds leave doubt, the field is read at steps of this many voxels.
const SHORTEST_STEP: f64 = 0.25;
/// A ray that skims the ground takes steps of at least this share of the way it has skimmed.
const SKIMMING_STEP: f64 = 1e-3;

/// Strides along the ray, twice as far after each stretch that bounds show to be air, and half as
/// far where they do not.
pub(super) fn distance_to_ground(
    volume: &Volume,
    origin: DVec3,
    direction: DVec3,
    max_distance: f64,
) -> Option<f64> {
    let (enter, leave) = span_inside(volume.lattice().bounds(), origin, direction, max_distance)?;
    // Measuring from where the ray enters the world keeps steps exact for a far-off origin.
    let (start, length) = (origin + direction * enter, leave - enter);
    let is_solid = |along: f64| volume.distance(start + direction * along) < 0.0;
    if is_solid(0.0) {
        return Some(enter);
    }
    let shortest = SHORTEST_STEP * volume.lattice().voxel_size();
    let (mut along, mut step, mut skimmed) = (0.0, length, 0.0);
    while along < length {
        let next = (along + step).min(length);
        let stretch = Aabb::between(start + direction * along, start + direction * next);
        let shortest = shortest.max(skimmed * SKIMMING_STEP);
        if volume.occupancy_of_region(stretch) == Occupancy::Air {
            (along, step) = (next, step * 2.0);
        } else if step > shortest {
            step = (step / 2.0).max(shortest);
        } else if is_solid(next) {
            return Some(enter + bisect(along, next, is_solid));
        } else {
            (along, step, skimmed) = (next, shortest * 2.0, skimmed + step);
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
