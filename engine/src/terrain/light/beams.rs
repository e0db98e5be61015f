//! The five directions that the sky's light comes from, and the space that rays along them pass through.

use glam::DVec3;
use terrella_sdf::Aabb;

use crate::base::Datum;

/// Straight up, and then 45° up in the east, north, west and south. `light.wgsl` has the same.
pub(super) fn directions(datum: Datum, point: DVec3) -> [DVec3; 5] {
    let up = datum.up(point);
    let east = DVec3::Y.cross(up).normalize_or(DVec3::X);
    let north = up.cross(east);
    [DVec3::ZERO, east, north, -east, -north].map(|level| (up + level).normalize())
}

/// All that rays towards the sky may have met, if they start in a box.
#[derive(Clone, Copy, Debug)]
pub(super) struct Beams {
    from: Aabb,
    pub(super) directions: [DVec3; 5],
    /// How far from those the directions of a ray can be, overhead and aslant, in radians.
    spreads: [f64; 2],
    /// How far they went in each direction, in metres. With a negative length there were none.
    pub(super) lengths: [f64; 5],
}

impl Beams {
    /// Rays from `from`, each with the directions of some point within `slack` metres of that.
    pub(super) fn new(datum: Datum, from: Aabb, slack: f64, lengths: [f64; 5]) -> Self {
        let (center, radius) = (from.center(), from.grown(slack).half_size().length());
        // East swings round as one nears the axis.
        let spread = |distance: f64| 1.5 * radius / (distance - radius).max(1e-9);
        let spreads = match datum.radius() {
            Some(_) => [center.length(), center.with_y(0.0).length()].map(spread),
            None => [0.0; 2],
        };
        Self { from, directions: directions(datum, center), spreads, lengths }
    }

    /// Endless rays that go straight up.
    pub(super) fn overhead(datum: Datum, from: Aabb) -> Self {
        Self::new(datum, from, 0.0, [f64::INFINITY, -1.0, -1.0, -1.0, -1.0])
    }

    /// The same rays, if all have the very directions of `point`.
    pub(super) fn aimed_as_at(self, datum: Datum, point: DVec3) -> Self {
        Self { directions: directions(datum, point), spreads: [0.0; 2], ..self }
    }

    pub(super) fn overlaps(&self, bounds: Aabb) -> bool {
        // This is the box that the middle ray must pass through.
        let offset = bounds.center() - self.from.center();
        let half_size = bounds.half_size() + self.from.half_size();
        let farthest = (offset.abs() + half_size).length();
        (0..5).any(|beam| {
            let (direction, length) = (self.directions[beam], self.lengths[beam]);
            let half_size = half_size + self.spreads[beam.min(1)] * farthest.min(length.max(0.0));
            let direction = DVec3::select(
                direction.abs().cmplt(DVec3::splat(1e-12)),
                DVec3::splat(1e-12),
                direction,
            );
            let [a, b] = [offset - half_size, offset + half_size].map(|face| face / direction);
            a.min(b).max_element().max(0.0) <= a.max(b).min_element().min(length)
        })
    }
}
