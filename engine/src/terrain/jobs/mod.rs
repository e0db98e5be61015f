//! The work that is done off the calling thread: sampling, meshing, lighting and placing props, and
//! the queue and threads that run it.
//!
//! May use `base`, `material`, `world`, `terrain::options`, `terrain::lod` and `terrain::tree`.

mod blocks;
pub(super) mod build;
pub(super) mod builder;
mod footing;
mod land_map;
pub(super) mod nearby;
pub(super) mod revise;
mod scatter;
pub(super) mod workers;
