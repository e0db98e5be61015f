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
    /// `chunks` are all that are drawn, each with its distance from `eye` and its
    /// least height. Returns
    /// `None` on a flat world, if no chunk is below the eye, or if the sphere is air and so hides nothing.
    pub(crate) fn new(world: &World, eye: DVec3, mut chunks: Vec<(f64, f64)>) -> Option<Self> {
        let datum = world.datum().radius()?;
        chunks.retain(|(_, height)| datum + height < eye.length());
        let sphere = |height: f64| {
            let radius = datum + height;
            Self { datum, radius, distance: (eye.length_squared() - radius * radius).sqrt() }
        };
        // The sphere shrinks to pass under each chunk that is before its horizon, which then moves out.
        let (nearest, mut lowest) =
            chunks.iter().copied().reduce(|a, b| if b < a { b } else { a })?;
        let horizon = loop {
            let horizon = sphere(lowest);
            let reach = horizon.distance.max(nearest);
            let lower = chunks
                .iter()
                .fold(lowest, |least, it| if it.0 <= reach && it.1 < least { it.1 } else { least });
            if lower == std::mem::replace(&mut lowest, lower) {
                break horizon;
            }
        };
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
