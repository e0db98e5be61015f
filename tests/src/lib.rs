//! The mesh checker, and what else the end-to-end tests share.

mod checker;
mod flight;

pub use checker::{Fingerprint, open_edges, triangles};
pub use flight::{ShuffledJobs, rough_moon};
