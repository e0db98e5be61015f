//! Materials: what a world file says about each, their textures, and which one lies where by nature.
//!
//! May use `base`.

mod biome;
mod description;
mod list;
mod natural;
mod strata;
mod surface_maps;
mod texture;

pub use biome::Biome;
pub(crate) use biome::{Temperatures, Wetness};
pub use description::Material;
pub(crate) use list::{Materials, Site};
pub(crate) use natural::natural_blocks;
pub(crate) use strata::Strata;
pub(crate) use surface_maps::SurfaceMaps;
pub use texture::Texture;
