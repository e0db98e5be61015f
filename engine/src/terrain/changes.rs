use std::sync::Arc;

use hashbrown::HashMap;
use terrella_meshing::ChunkMesh;
use terrella_sdf::ChunkKey;

use super::{Chunk, Terrain};

/// Tells a renderer of its own which meshes to upload and which to free.
#[derive(Debug, Default)]
pub struct MeshTracker {
    known: HashMap<ChunkKey, Arc<ChunkMesh>>,
}

/// How the drawn meshes differ from the last time that they were looked at.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct MeshChanges<'a> {
    /// The chunks whose meshes are no longer drawn. Free these first: an edited chunk is in both lists.
    pub removed: Vec<ChunkKey>,
    /// The chunks whose meshes are new. Those with nothing to draw are left out.
    pub added: Vec<Chunk<'a>>,
}

impl MeshTracker {
    /// What has changed since the last call. Apply all of it on one frame.
    ///
    /// Stitches change without their meshes, so take those from [`Terrain::chunks`] on every frame.
    pub fn changes<'a>(&mut self, terrain: &'a Terrain) -> MeshChanges<'a> {
        let mut before = std::mem::take(&mut self.known);
        let mut changes = MeshChanges::default();
        for chunk in terrain.chunks().filter(|chunk| !chunk.mesh().is_empty()) {
            if before.get(&chunk.key()).is_some_and(|known| Arc::ptr_eq(known, chunk.mesh())) {
                before.remove(&chunk.key());
            } else {
                changes.added.push(chunk);
            }
            self.known.insert(chunk.key(), chunk.mesh().clone());
        }
        changes.removed.extend(before.into_keys());
        changes
    }
}
