use rapier3d::prelude::{SharedShape, TriMeshFlags};

use crate::world::ColliderMesh;

impl ColliderMesh {
    /// The mesh as a shape for rapier, to be placed at its `origin`.
    pub fn into_shape(self) -> Option<SharedShape> {
        // The first flag keeps contacts from catching on the edges between triangles, and between
        // chunks. Without the second, rapier's sweeps stop a fast body short at each triangle that
        // it glides over.
        let flags = TriMeshFlags::FIX_INTERNAL_EDGES | TriMeshFlags::ORIENTED;
        SharedShape::trimesh_with_flags(self.vertices, self.triangles, flags).ok()
    }
}
