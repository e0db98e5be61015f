use terrella_sdf::{Aabb, ChunkKey};

/// Something that an update has to tell. See [`Terrain::events`](crate::Terrain::events).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum TerrainEvent {
    /// An edit, undo or redo has changed this box of the world. Queries have it already, and meshes
    /// and colliders do not yet.
    #[non_exhaustive]
    Changed {
        /// The edit's number. For a snapshot, it is that of the last edit before it was taken.
        number: u64,
        /// Its bounds. For a snapshot, they are the whole world's.
        bounds: Aabb,
    },
    /// The ground of an earlier [`TerrainEvent::Changed`] is ready: every chunk and collider of the
    /// terrain shows it. Edits become ready in order.
    #[non_exhaustive]
    Ready {
        /// The edit's number.
        number: u64,
        /// Its bounds.
        bounds: Aabb,
    },
    /// This chunk's [`Terrain::collider`](crate::Terrain::collider) has come, changed or gone.
    Collider(ChunkKey),
}
