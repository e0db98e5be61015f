use std::sync::Arc;

use glam::{DVec3, Vec3};
use terrella_meshing::{ChunkMesh, Stitch, Vertex};
use terrella_sdf::{Aabb, ChunkKey, Lattice};

/// One piece of the drawn surface.
#[derive(Clone, Copy, Debug)]
pub struct Chunk<'a> {
    lattice: Lattice,
    key: ChunkKey,
    mesh: &'a Arc<ChunkMesh>,
    stitch: &'a Stitch,
}

impl<'a> Chunk<'a> {
    /// A chunk with this mesh, joined to its neighbours by `stitch`.
    pub fn new(
        lattice: Lattice,
        key: ChunkKey,
        mesh: &'a Arc<ChunkMesh>,
        stitch: &'a Stitch,
    ) -> Self {
        Self { lattice, key, mesh, stitch }
    }

    /// Its level and place.
    pub fn key(&self) -> ChunkKey {
        self.key
    }

    /// Its mesh. Only an edit replaces it, so the pointer tells whether an uploaded copy is current.
    pub fn mesh(&self) -> &'a Arc<ChunkMesh> {
        self.mesh
    }

    /// Which parts of the mesh to draw on this frame, and how far they have morphed.
    pub fn stitch(&self) -> &'a Stitch {
        self.stitch
    }

    /// A box that holds every vertex, however far it has morphed.
    pub fn bounds(&self) -> Aabb {
        let own = self.lattice.chunk_bounds(self.key);
        Aabb { min: own.min - 2.0 * self.lattice.cell_size(self.key.level), ..own }
    }

    /// Where one of its vertices is on this frame, in metres. Chunks that share it agree exactly.
    pub fn position(&self, vertex: Vertex) -> DVec3 {
        vertex.position(self.key.first_sample(), self.stitch.weight(vertex))
            * self.lattice.cell_size(self.key.level)
    }

    /// The unit normal of one of its vertices on this frame.
    pub fn normal(&self, vertex: Vertex) -> Vec3 {
        vertex.normal(self.stitch.weight(vertex))
    }
}
