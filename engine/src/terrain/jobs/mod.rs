//! The work that is done off the calling thread: sampling, meshing, lighting and placing props, and
//! the queue and threads that run it.
//!
//! May use `base`, `material`, `world`, `terrain::options`, `terrain::filter`, `terrain::light`, `terrain::lod`,
//! `terrain::culling`, `terrain::tiles` and `terrain::tree`.

mod blocks;
pub(super) mod build;
pub(super) mod builder;
mod lighting;
pub(super) mod nearby;
pub(super) mod revise;
mod turns;
pub(super) mod workers;
