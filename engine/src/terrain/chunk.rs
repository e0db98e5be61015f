use std::sync::Arc;

use glam::{DVec3, Vec3};
use terrella_meshing::{ChunkMesh, Stitch};
use terrella_sdf::{Aabb, ChunkKey, Lattice, MaterialId};

use super::tiles::LazyTile;

/// A chunk as plain triangles, in the shape that it has on this frame.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Morphed {
    /// In metres. Chunks that share a vertex give it exactly the same position.
    pub positions: Vec<DVec3>,
    /// A unit vector for each position.
    pub normals: Vec<Vec3>,
    /// For each position, a block's material, or the one that an edit gave a smooth surface.
    pub materials: Vec<Option<MaterialId>>,
    /// Anticlockwise from the air. Each two make a quad, which morphing may have closed up to a line.
    pub triangles: Vec<[u32; 3]>,
}

/// One piece of the drawn surface.
#[derive(Clone, Copy, Debug)]
pub struct Chunk<'a> {
    lattice: Lattice,
    key: ChunkKey,
    mesh: &'a Arc<ChunkMesh>,
    stitch: Stitch,
    pub(crate) tile: Option<&'a Arc<LazyTile>>,
}

impl<'a> Chunk<'a> {
    /// A chunk with this mesh, joined to its neighbours by `stitch`.
    pub fn new(lattice: Lattice, key: ChunkKey, mesh: &'a Arc<ChunkMesh>, stitch: Stitch) -> Self {
        Self { lattice, key, mesh, stitch, tile: None }
    }

    /// Its level and place.
    pub fn key(&self) -> ChunkKey {
        self.key
    }

    /// Its mesh. Only an edit replaces it, so the pointer tells whether an uploaded copy is current.
    pub fn mesh(&self) -> &'a Arc<ChunkMesh> {
        self.mesh
    }

    /// Its detail tile, if it has one yet.
    #[cfg(feature = "vulkan")]
    pub(crate) fn tile(&self) -> Option<&'a super::tiles::Tile> {
        self.tile?.get()?.as_ref()
    }

    /// Which parts of the mesh to draw on this frame, and how far they have morphed.
    pub fn stitch(&self) -> Stitch {
        self.stitch
    }

    /// The same chunk, joined to its neighbours in another way.
    #[must_use]
    pub fn with_stitch(self, stitch: Stitch) -> Self {
        Self { stitch, ..self }
    }

    /// A box that holds every vertex, however far it has morphed.
    pub fn bounds(&self) -> Aabb {
        let own = self.lattice.chunk_bounds(self.key);
        Aabb { min: own.min - 2.0 * self.lattice.cell_size(self.key.level), ..own }
    }

    /// Its part of the closed surface, with morphing applied. Faces behind glass are left out.
    pub fn morphed(&self) -> Morphed {
        let (first_sample, cell_size) =
            (self.key.first_sample(), self.lattice.cell_size(self.key.level));
        let mut morphed = Morphed::default();
        if let Some(mesh) = self.mesh.smooth() {
            for (index, &vertex) in mesh.vertices().iter().enumerate() {
                let weight = self.stitch.weight(vertex);
                morphed.positions.push(vertex.position(first_sample, weight) * cell_size);
                morphed.normals.push(vertex.normal(weight));
                morphed.materials.push(mesh.paints(index)[usize::from(weight >= 0.5)]);
            }
            morphed
                .triangles
                .extend(mesh.triangles(&self.stitch).map(|triangle| triangle.map(u32::from)));
        }
        if let Some(mesh) = self.mesh.blocky() {
            let drawn = mesh.ranges(&self.stitch).flatten().map(|index| index as usize);
            for index in drawn.filter(|&index| !mesh.quads()[index].is_behind_glass()) {
                let quad = mesh.quads()[index];
                let first = morphed.positions.len() as u32;
                morphed.positions.extend(
                    quad.positions(first_sample, &self.stitch).map(|corner| corner * cell_size),
                );
                morphed.normals.extend([quad.normal().as_vec3(); 4]);
                morphed.materials.extend([mesh.material(index); 4]);
                morphed.triangles.extend(
                    [[0, 1, 2], [0, 2, 3]].map(|triangle| triangle.map(|corner| first + corner)),
                );
            }
        }
        morphed
    }
}
