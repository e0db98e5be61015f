//! Pieces of solid that a dig cuts free: the search for them, and their meshes and masses.
//!
//! A piece leaves the world by an edit of its own, which names its samples. So it is saved, sent and undone as
//! any edit is, and whoever has that edit can build the piece again.
//!
//! May use `base`, `material`, `world`, `terrain::chunk`, `terrain::tree` and `terrain::jobs`.

mod piece;
mod search;

pub use piece::Piece;
pub(super) use search::Search;
