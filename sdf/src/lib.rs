//! Signed distance fields, and the sparse octree of their samples.
//!
//! ```
//! use glam::DVec3;
//! use terrella_sdf::{Field, FieldExt, Noise, Sphere};
//!
//! let hills = Noise::fbm(500.0, 20.0, 6)?.with_seed(7);
//! let planet = Sphere::new(DVec3::ZERO, 1_000.0).displace(hills);
//! assert!(planet.distance(DVec3::ZERO) < 0.0);
//! assert!(planet.distance(DVec3::Y * 1_100.0) > 0.0);
//! # Ok::<(), terrella_sdf::NoiseError>(())
//! ```
//!
//! Positions are metres in `f64`, right-handed, with Y up. Negative is solid, and zero of either
//! sign is air.
//!
//! A built-in field's value depends only on the place: not on the chunk, level, thread, platform
//! or instruction set that computed it. This crate knows no threads, no GPU and no camera.

mod aabb;
mod brick;
mod edit;
mod elevation;
mod erosion;
mod field;
mod interval;
mod landform;
mod lattice;
mod noise;
mod occupancy;
mod octree;
mod patch;
mod sample;
mod simd;
#[doc(hidden)]
pub mod store;
mod volume;

pub use aabb::Aabb;
pub use brick::{Brick, EditMark, MaterialId, PackedBrick};
pub use edit::{Action, Brush, Grade};
pub use elevation::{ElevationError, Globe, HeightMap, Tile};
#[doc(hidden)]
pub use erosion::{Cover, Erosion, Extent, Flow, Land, LandHeight};
pub use field::{
    BATCH, Batch, Capsule, Combined, Cuboid, Displaced, Field, FieldExt, Layered, Masked, Plane,
    Points, Sphere, Torus, Transformed, Warped,
};
pub use interval::Interval;
pub use landform::{Arches, Caves, Craters};
pub use lattice::{CHUNK_CELLS, ChunkKey, Lattice, LatticeError, Level, indices_between};
pub use noise::{Noise, NoiseError};
pub use occupancy::Occupancy;
pub use octree::{Node, Octree};
pub use sample::Sample;
pub use simd::InstructionSet;
pub use store::Revision;
#[doc(hidden)]
pub use volume::{Coats, Crossing, Edge, LevelFields, LocalEdits, PaintSite};
pub use volume::{RemovedCell, SurfacePoint, Volume};

// Other names for the same types, which programs may rely on.
pub use brick::EditMark as Mark;
pub use volume::{RemovedCell as Spoil, SurfacePoint as Spot};
