//! Horizon culling: leaves out the chunks that are hidden behind the curve of the planet.
//!
//! The occluder is a sphere round the planet's centre. Its radius is found from the drawn meshes,
//! so it is right however the world is dug.

use glam::DVec3;

use crate::world::World;

pub(crate) struct Horizon {
    /// The radius of the datum.
    datum: f64,
    /// The radius of the occluding sphere. No surface lies inside it between the eye and the
    /// horizon.
    radius: f64,
    /// The distance from the eye to the horizon of that sphere.
    distance: f64,
}

impl Horizon {
    /// `chunks` are all that are drawn, nearest first, each with its distance from `eye` and its
    /// least height. Returns
    /// `None` on a flat world, or if the sphere is air and so hides nothing.
    pub(crate) fn new(
        world: &World,
        eye: DVec3,
        chunks: impl Iterator<Item = (f64, f64)>,
    ) -> Option<Self> {
        let datum = world.datum().radius()?;
        let mut horizon = Self { datum, radius: eye.length(), distance: f64::INFINITY };
        for (distance, lowest) in chunks.map(|(distance, height)| (distance, datum + height)) {
            if distance > horizon.distance {
                break;
            }
            if lowest < horizon.radius {
                horizon = Self {
                    datum,
                    radius: lowest,
                    distance: (eye.length_squared() - lowest * lowest).sqrt(),
                };
            }
        }
        // No surface crosses the sphere on this side of the horizon, so it is all solid or all air
        // there, and one point tells which.
        let inside = eye.normalize_or_zero() * (horizon.radius - world.lattice().voxel_size());
        (world.volume().distance_without_waiting(inside) < 0.0).then_some(horizon)
    }

    /// Whether a chunk at `distance` from the eye, which reaches up to `height`, is wholly below the horizon.
    pub(crate) fn hides(&self, distance: f64, height: f64) -> bool {
        let highest = self.datum + height;
        distance > self.distance + (highest * highest - self.radius * self.radius).max(0.0).sqrt()
    }
}
