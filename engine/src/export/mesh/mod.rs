//! Builds the mesh to export, from what is drawn or from a box. It knows no file format.
//!
//! May use `base`, `material`, `world` and `terrain`.

mod cutout;
mod ground;
mod looks;
mod normals;
mod simplify;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

pub use cutout::{BoxError, BoxOptions};

use crate::base::Swatch;
use crate::terrain::{Chunk, Morphed, Terrain};

/// Triangles with normals and colours. A vertex is repeated where chunks meet, or where its normal or colour changes at
/// once, and the copies have exactly the same position.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    /// The point that `f32` formats count from, so that precision is best near it.
    pub(super) origin: DVec3,
    /// The edge of its smallest cells, in metres.
    pub(super) cell_size: f64,
    pub(super) vertices: Vec<Vertex>,
    pub(super) triangles: Vec<[u32; 3]>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Vertex {
    pub(super) position: DVec3,
    pub(super) normal: Vec3,
    pub(super) look: Swatch,
}

impl Mesh {
    /// The whole surface as it is drawn now, morphed and with nothing culled. It is most precise at `viewer`.
    pub fn drawn(terrain: &Terrain, viewer: DVec3) -> Self {
        let mut chunks: Vec<_> = terrain.chunks().collect();
        chunks.sort_unstable_by_key(|chunk| (chunk.key().level, chunk.key().index.to_array()));
        let cell_size = terrain.world().lattice().voxel_size();
        let mut whole = Self { origin: viewer.round(), cell_size, ..Self::default() };
        let parts: Vec<_> = chunks.par_iter().map(|chunk| part_of(chunk, terrain)).collect();
        for (vertices, triangles) in parts {
            let first = whole.vertices.len() as u32;
            whole
                .triangles
                .extend(triangles.iter().map(|triangle| triangle.map(|corner| first + corner)));
            whole.vertices.extend(vertices);
        }
        whole
    }

    /// The number of triangles.
    pub fn triangle_count(&self) -> usize {
        self.triangles.len()
    }

    /// The same mesh, turned about X so that what was +Y is +Z, which is up in a slicer.
    #[must_use]
    pub fn with_z_up(mut self) -> Self {
        // A subtraction never gives −0, which would not weld with 0 in a reader that compares bytes.
        let turned = |point: DVec3| DVec3::new(point.x, 0.0 - point.z, point.y);
        self.origin = turned(self.origin);
        for Vertex { position, normal, .. } in &mut self.vertices {
            (*position, *normal) = (turned(*position), turned(normal.as_dvec3()).as_vec3());
        }
        self
    }
}

fn part_of(chunk: &Chunk<'_>, terrain: &Terrain) -> (Vec<Vertex>, Vec<[u32; 3]>) {
    let Morphed { positions, normals, materials, triangles } =
        chunk.morphed().without_degenerates();
    let painter = terrain.painter(chunk.key().level);
    let looks = looks::swatches(painter, &positions, &normals, &materials);
    let vertices = positions.into_iter().zip(normals).zip(looks);
    (
        vertices.map(|((position, normal), look)| Vertex { position, normal, look }).collect(),
        triangles,
    )
}
