//! Horizon culling: leaves out the chunks that are hidden behind the curve of the planet.
//!
//! The occluder is a sphere round the planet's centre. Its radius is found from the drawn meshes,
//! so it is right however the world is dug.

use glam::DVec3;
use terrella_sdf::{Aabb, Lattice};

use crate::terrain::Chunk;
use crate::world::World;

/// The least and greatest distance from the planet's centre that a chunk's surface can have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RadiusRange([f64; 2]);

impl RadiusRange {
    pub(crate) fn of(chunk: &Chunk<'_>, lattice: Lattice) -> Self {
        let Some(mesh) = chunk.mesh().smooth() else { return Self::of_box(chunk.bounds()) };
        let (first, cell_size) =
            (chunk.key().first_sample().as_dvec3(), lattice.cell_size(chunk.key().level));
        let ends = mesh
            .vertices()
            .iter()
            .flat_map(|vertex| [vertex.own().position(), vertex.parent().position() * 2.0]);
        let squares = ends.map(|position| (first + position).length_squared());
        let [low, high] = squares
            .fold([f64::MAX, 0.0], |[low, high], square| [low.min(square), high.max(square)]);
        // A point of a triangle, or of a morphing vertex's path, can be nearer the centre than the
        // vertices are. They span at most four cells on each axis, which lowers the squared radius
        // by at most 16.
        Self([(low - 16.0).max(0.0), high].map(|square| square.sqrt() * cell_size))
    }

    fn of_box(bounds: Aabb) -> Self {
        Self([bounds.gap_to(DVec3::ZERO).length(), bounds.min.abs().max(bounds.max.abs()).length()])
    }
}

pub(crate) struct Horizon {
    /// The radius of the occluding sphere. No surface lies inside it between the eye and the
    /// horizon.
    radius: f64,
    /// The distance from the eye to the horizon of that sphere.
    distance: f64,
}

impl Horizon {
    /// `chunks` are all that are drawn, nearest first, each with its distance from `eye`. Returns
    /// `None` on a flat world, or if the sphere is air and so hides nothing.
    pub(crate) fn new(
        world: &World,
        eye: DVec3,
        chunks: impl Iterator<Item = (f64, RadiusRange)>,
    ) -> Option<Self> {
        world.datum().radius()?;
        let mut horizon = Self { radius: eye.length(), distance: f64::INFINITY };
        for (distance, RadiusRange([lowest, _])) in chunks {
            if distance > horizon.distance {
                break;
            }
            if lowest < horizon.radius {
                horizon = Self {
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

    /// Whether a chunk at `distance` from the eye is wholly below the horizon.
    pub(crate) fn hides(&self, distance: f64, RadiusRange([_, highest]): RadiusRange) -> bool {
        distance > self.distance + (highest * highest - self.radius * self.radius).max(0.0).sqrt()
    }
}
