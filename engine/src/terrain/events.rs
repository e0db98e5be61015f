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
    /// A piece has been cut free, and has left the world. [`Piece::new`](crate::Piece::new) builds it. The chunks lose
    /// it at the [`TerrainEvent::Ready`] of the same number. A redo tells of it again.
    #[non_exhaustive]
    Loose {
        /// The number of the edit that took it out.
        number: u64,
    },
    /// An undo has put the piece of an earlier [`TerrainEvent::Loose`] back where it was.
    #[non_exhaustive]
    Restored {
        /// The number that it had then.
        number: u64,
    },
}
