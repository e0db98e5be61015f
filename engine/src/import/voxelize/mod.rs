//! Turns triangles, or pictures of each side, into samples on a grid.
//!
//! May use `base` and `import::meshes`.

mod carving;
mod orient;
mod palette;
mod sampling;

use glam::IVec3;

pub use carving::Side;
pub(super) use carving::carve;
pub(super) use sampling::{BAND, MeshFrame, sample};

use crate::base::Swatch;

/// Samples with X east, Y north and Z up. X changes fastest.
pub(super) struct Voxels {
    pub(super) size: IVec3,
    /// 0 is air. Any other is one more than an index in `colors`, or 1 if there are none.
    pub(super) voxels: Vec<u8>,
    pub(super) colors: Vec<Swatch>,
}
