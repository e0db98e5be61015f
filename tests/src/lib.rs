//! Helpers that the end-to-end tests share: mesh checks, test worlds, sample files and an
//! allocation counter.

pub mod art;
mod checker;
pub mod files;
mod flight;
mod land;
pub mod maps;
mod memory;
pub mod meshes;

pub use checker::{
    Fingerprint, block_hash, euler_of_manifold, mesh_hash, open_edges, shape_hash, triangles,
    volume_of,
};
pub use flight::{ShuffledJobs, evict_everything, flight_path, random_edit, rough_moon};
pub use land::{WET_ISLE, find_on_land};
pub use memory::CountingAllocator;

/// Compiles and runs the code in the manual.
#[cfg(doctest)]
#[doc = include_str!("../../docs/in-a-game.md")]
struct InAGame;
