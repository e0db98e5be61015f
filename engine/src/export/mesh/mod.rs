//! Builds the mesh to export, from what is drawn or from a box. It knows no file format.
//!
//! May use `base`, `material`, `world` and `terrain`.

mod cutout;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

pub use cutout::BoxError;

use crate::material::{Material, Site, Wetness};
use crate::terrain::{Chunk, Morphed, Terrain};
use crate::world::World;

/// Triangles with normals and colours. Vertices that chunks share are repeated, and exactly equal.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    /// The point that `f32` formats count from, so that precision is best near it.
    pub(super) origin: DVec3,
    pub(super) vertices: Vec<Vertex>,
    pub(super) triangles: Vec<[u32; 3]>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Vertex {
    pub(super) position: DVec3,
    pub(super) normal: Vec3,
    /// In sRGB.
    pub(super) color: [u8; 3],
}

impl Mesh {
    /// The whole surface as it is drawn now, morphed and with nothing culled. It is most precise at `viewer`.
    pub fn drawn(terrain: &Terrain, viewer: DVec3) -> Self {
        let mut chunks: Vec<_> = terrain.chunks().collect();
        chunks.sort_unstable_by_key(|chunk| (chunk.key().level, chunk.key().index.to_array()));
        let parts = chunks
            .par_iter()
            .map(|chunk| Self::of_chunk(chunk, terrain.world(), terrain.materials()));
        Self::joined(parts.collect(), viewer)
    }

    /// The number of triangles.
    pub fn triangle_count(&self) -> usize {
        self.triangles.len()
    }

    fn of_chunk(chunk: &Chunk<'_>, world: &World, materials: &[Material]) -> Self {
        let Morphed { positions, normals, materials: paints, triangles } =
            chunk.morphed().without_degenerates();
        let (datum, cell_size) = (world.datum(), world.lattice().cell_size(chunk.key().level));
        let vertex = |(at, (depth, wetness)): (usize, (f64, Wetness))| {
            let (position, normal) = (positions[at], normals[at]);
            // A vertex can be off the true ground by up to a cell, so one that is less deep than
            // that counts as on the surface.
            let (height, depth) = if depth < cell_size {
                (datum.height(position) + depth, 0.0)
            } else {
                (datum.height(position), depth)
            };
            let id = paints[at].unwrap_or_else(|| {
                world.material_list().natural(
                    datum,
                    Site { point: position, height, normal: normal.as_dvec3(), depth, wetness },
                )
            });
            let material = &materials[id.index()];
            let mapped = world
                .scenery()
                .colors
                .as_ref()
                .filter(|_| material.covers_the_surface())
                .and_then(|colors| colors.at(position));
            Vertex { position, normal, color: mapped.unwrap_or(material.color) }
        };
        let volume = world.volume().at_level(chunk.key().level);
        let sites = volume.depths(&positions).zip(Wetness::under(&volume, &positions)).enumerate();
        Self { origin: DVec3::ZERO, vertices: sites.map(vertex).collect(), triangles }
    }

    fn joined(parts: Vec<Self>, origin: DVec3) -> Self {
        let mut whole = Self { origin: origin.round(), ..Self::default() };
        for part in parts {
            let first = whole.vertices.len() as u32;
            whole.triangles.extend(
                part.triangles.iter().map(|triangle| triangle.map(|corner| first + corner)),
            );
            whole.vertices.extend(part.vertices);
        }
        whole
    }
}
