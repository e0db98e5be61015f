//! What all steps of erosion share: its settings, the law that follows from them, and what is kept
//! for a vertex.
//!
//! May use `mesh` and `noise`.

pub(super) mod law;
mod settings;
pub(super) mod vertex;

pub use settings::{Erosion, Extent};
