//! Puts a shape together from tubes and cards.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::import::art::{PropMesh, PropVertex};

/// A fixed sequence of random numbers.
pub(super) struct Random {
    seed: u64,
    count: u64,
}

impl Random {
    pub(super) fn new(seed: u64) -> Self {
        Self { seed, count: 0 }
    }

    /// From −1 to 1.
    pub(super) fn next(&mut self) -> f32 {
        self.count += 1;
        f32::from(xxh3_64_with_seed(&self.count.to_le_bytes(), self.seed) as i16) / 32768.0
    }

    pub(super) fn vector(&mut self) -> Vec3 {
        Vec3::new(self.next(), self.next(), self.next())
    }
}

/// The level unit vector that is `turns` round the Y axis. It has the same bits on every machine,
/// because colliders are made from shapes.
pub(super) fn heading(turns: f32) -> Vec3 {
    let (sine, cosine) = libm::sincosf(turns * TAU);
    Vec3::new(cosine, 0.0, -sine)
}

pub(super) struct Builder {
    pub(super) mesh: PropMesh,
    pub(super) random: Random,
}

impl Builder {
    pub(super) fn new(seed: u64) -> Self {
        Self { mesh: PropMesh::default(), random: Random::new(seed) }
    }

    /// Adds a sheet of quads. `vertices` come in rows of `width`, which run to the right as seen from
    /// the front, from the bottom row up.
    pub(super) fn sheet(&mut self, width: u32, vertices: impl IntoIterator<Item = PropVertex>) {
        let first = self.mesh.vertices.len() as u32;
        self.mesh.vertices.extend(vertices);
        let last_row = self.mesh.vertices.len() as u32 - width;
        for at in (first..last_row).filter(|at| !(at + 1 - first).is_multiple_of(width)) {
            self.mesh
                .triangles
                .extend([[at, at + 1, at + width], [at + width, at + 1, at + width + 1]]);
        }
    }

    /// Adds a tube of bark through `path`, whose points come with their radii.
    pub(super) fn limb(&mut self, path: &[(Vec3, f32)], sides: u32, look: PropVertex) {
        let axis = (path[path.len() - 1].0 - path[0].0).normalize();
        let across = axis.any_orthonormal_vector();
        let rings = path.iter().flat_map(|&(center, radius)| {
            (0..=sides).map(move |side| {
                let turns = side as f32 / sides as f32;
                let normal = across * heading(turns).x - axis.cross(across) * heading(turns).z;
                PropVertex {
                    position: center + normal * radius,
                    normal,
                    occlusion: (0.15 + 0.6 * center.y).clamp(0.15, 0.4),
                    uv: Vec2::new(turns, 7.0 * center.distance(path[0].0)),
                    ..look
                }
            })
        });
        self.sheet(sides + 1, rings);
    }
}
