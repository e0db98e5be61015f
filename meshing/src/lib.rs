//! Bricks in, meshes out: surface nets or greedy blocks, with ring quads and morph targets.
//!
//! ```
//! use glam::{DVec3, IVec3};
//! use terrella_meshing::Mesher;
//! use terrella_sdf::{ChunkKey, Lattice, Level, Sphere, Volume};
//!
//! let volume = Volume::new(Sphere::new(DVec3::splat(16.0), 9.0), Lattice::new(1.0, 64.0)?);
//! let key = ChunkKey::new(Level::FINEST, IVec3::ZERO);
//! let mesh = Mesher::default().mesh(&volume, key, &volume.brick(key), &volume.brick(key.parent()));
//! assert!(mesh.indices().len() > 1_000);
//! # Ok::<(), terrella_sdf::LatticeError>(())
//! ```
//!
//! A chunk is meshed once, from its own brick and its parent's. Its neighbours only decide, through
//! a [`Stitch`], which parts of the mesh are drawn and how far each vertex has morphed.

mod axis;
mod blocks;
mod ground;
mod mesh;
mod mesher;
mod nets;
mod rings;
mod stitch;
mod vertex;

pub use blocks::{Block, BlockMesh, BlockMesher, BlockOptions, BlockQuad, Blocks, Light};
pub use mesh::{ChunkMesh, SmoothMesh};
pub use mesher::Mesher;
pub use nets::SurfaceNets;
pub use stitch::{Around, Neighbor, Stitch};
pub use vertex::{Placement, Vertex};
