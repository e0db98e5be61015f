//! Level of detail: which nodes should be drawn (`shells`), which are (`cut`), and when that may
//! change without a pop (`gates`). It is plain data in and out, with no threads.
//!
//! May use `terrain::culling`, `terrain::options`, `terrain::tiles` and `terrain::tree`.

pub(super) mod balance;
pub(super) mod cut;
mod focus;
pub(super) mod gates;
mod levels;
pub(super) mod shells;
mod throttle;
