//! Turns bricks of samples into meshes, by surface nets or greedy blocks, with the ring quads and
//! morph targets that join levels of detail.
//!
//! ```
//! use glam::{DVec3, IVec3};
//! use terrella_meshing::Mesher;
//! use terrella_sdf::{ChunkKey, Lattice, Level, Sphere, Volume};
//!
//! let volume = Volume::new(Sphere::new(DVec3::splat(16.0), 9.0), Lattice::new(1.0, 64.0)?);
//! let key = ChunkKey::new(Level::FINEST, IVec3::ZERO);
//! let (brick, parent) = (volume.brick(key), volume.brick(key.parent()));
//! let mesh = Mesher::default().mesh(&volume, key, &brick, &parent);
//! assert!(mesh.indices().len() > 1_000);
//! # Ok::<(), terrella_sdf::LatticeError>(())
//! ```
//!
//! A chunk is meshed once, from its own brick and its parent's. Its neighbours only decide, through
//! a [`Stitch`], which parts of the mesh are drawn and how far each vertex has morphed.

mod attributes;
mod axis;
mod blocks;
mod glass;
mod light;
mod material_code;
mod mesh;
mod mesher;
mod nets;
mod rings;
mod sharp;
pub mod solid;
mod stitch;
mod transition;
mod transition_cubes;
mod vertex;

pub use blocks::{Block, BlockMesh, BlockMesher, BlockOptions, BlockQuad, Blocks};
pub use light::{CellLight, Light, MeshLight, VertexLight, Water};
pub use material_code::INLINE_MATERIALS;
pub use mesh::{ChunkMesh, SmoothMesh};
pub use mesher::Mesher;
#[doc(hidden)]
pub use mesher::SmoothSource;
pub use nets::SurfaceNets;
pub use stitch::{Neighbor, Neighborhood, Stitch};
#[doc(hidden)]
pub use transition::Transition;
pub use vertex::{PackedVertex, Vertex};

// Other names for the same types, which programs may rely on.
pub use stitch::Neighborhood as Around;
pub use vertex::PackedVertex as Placement;
