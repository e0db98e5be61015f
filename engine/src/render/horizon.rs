//! Leaves out the chunks that a planet's own bulge hides.
//!
//! The ball that hides them is found from the drawn meshes, so it is right however the world is dug.

use glam::DVec3;
use terrella_sdf::{Aabb, Lattice};

use crate::{Chunk, World};

/// The least and greatest distance from the planet's centre that a chunk's surface can have.
#[derive(Clone, Copy, Debug)]
pub(super) struct Radii([f64; 2]);

impl Radii {
    pub(super) fn of(chunk: &Chunk<'_>, lattice: Lattice) -> Self {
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
        // A triangle, or a vertex on its way, lies within four cells on each axis, and sags that much.
        Self([(low - 16.0).max(0.0), high].map(|square| square.sqrt() * cell_size))
    }

    fn of_box(bounds: Aabb) -> Self {
        Self([bounds.gap_to(DVec3::ZERO).length(), bounds.min.abs().max(bounds.max.abs()).length()])
    }
}

pub(super) struct Horizon {
    /// Of a ball round the centre that is solid as far as the eye can see it.
    radius: f64,
    distance: f64,
}

impl Horizon {
    /// `chunks` are all that are drawn, nearest first, each with its distance from `eye`.
    pub(super) fn new(
        world: &World,
        eye: DVec3,
        chunks: impl Iterator<Item = (f64, Radii)>,
    ) -> Option<Self> {
        world.datum().radius()?;
        let mut horizon = Self { radius: eye.length(), distance: f64::INFINITY };
        for (distance, Radii([lowest, _])) in chunks {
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
        // No surface passes through the part of the ball that matters, so one point speaks for all of it.
        let inside = eye.normalize_or_zero() * (horizon.radius - world.lattice().voxel_size());
        (world.distance(inside) < 0.0).then_some(horizon)
    }

    pub(super) fn hides(&self, distance: f64, Radii([_, highest]): Radii) -> bool {
        distance > self.distance + (highest * highest - self.radius * self.radius).max(0.0).sqrt()
    }
}
