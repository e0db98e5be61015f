//! An engine for destructible voxel planets, up to the size of Earth at 1 m.
//!
//! ```
//! use terrella::{Edit, LatLon, Shape, Terrain, TerrainOptions, World};
//!
//! let world = World::preset("asteroid")?;
//! let ground = world.ground(LatLon::new(20.0, 30.0)?).ok_or("no ground there")?;
//! let viewer = ground + world.datum().up(ground) * 2.0;
//!
//! let mut terrain = Terrain::new(world, TerrainOptions::default())?;
//! terrain.edit(&Edit::dig(Shape::sphere(ground, 4.0)))?;
//! terrain.settle(viewer); // a game calls `update` each frame instead, which never waits
//! assert!(terrain.chunks().count() > 100);
//! assert!(terrain.world().distance(ground) > 3.9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Positions are metres from the planet's centre, in `f64`. +Y is the north pole, +Z is 0° E and
//! +X is 90° E. The drawn surface is closed on every frame, however late the workers are.
//!
//! The `vulkan` feature, on by default, adds the renderer in `render`. The `rapier` feature adds
//! colliders in `physics`. With neither, it builds without ash, winit, egui or rapier.

mod base;
pub mod export;
mod import;
mod material;
#[cfg(feature = "rapier")]
pub mod physics;
#[cfg(feature = "vulkan")]
pub mod render;
mod save;
mod terrain;
mod world;

pub use glam;
pub use terrella_meshing as meshing;
pub use terrella_sdf as sdf;
pub use terrella_shaders::{MORPH_WGSL, QUAD_WGSL};

pub use base::{
    Camera, Compass, Datum, Downsampling, Edges, LatLon, LatLonError, MapError, Pose, SaveError,
    SaveFault, Style, WorldError,
};
pub use import::models::{MeshOptions, Model, ModelError, Side};
pub use material::{Biome, Generator, Material, Texture};
pub use save::{Save, SaveReport, StoreStats, StoredNode};
pub use terrain::{
    Budget, Chunk, Job, MeshChanges, MeshTracker, Morphed, Needs, Piece, Progress, Terrain,
    TerrainError, TerrainEvent, TerrainOptions, Threads, Viewer, ViewerId,
};
pub use world::edit::{Edit, EditError, EditLines, Receipt, Shape};
pub use world::props::Prop;
pub use world::{
    BlockHit, ColliderMesh, Drainage, Hit, Look, RegionError, RegionMesh, SyncError, World,
};
