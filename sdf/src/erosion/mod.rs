//! Land that drains: valleys, ridges, rivers and lakes at every scale, on a globe or a plane.
//!
//! The **root** is a coarse triangular lattice that is drained all at once. Each later **stage**
//! halves the lattice of the one before and erodes it, in **tiles** that are built when they are
//! needed. `docs/erosion.md` describes the method.
//!
//! Only arithmetic, square roots and hashes of a vertex's name go into a height, so it is the same
//! on every machine.
//!
//! May use `aabb`, `field`, `interval`, `noise` and `simd`.

mod height;
mod land;
mod mesh;
mod model;
mod query;
mod reader;
mod root;
#[cfg(test)]
mod tests;
mod tile;

pub use height::LandHeight;
pub use land::Land;
pub use model::{Erosion, Extent};
pub use query::{Cover, Flow};
