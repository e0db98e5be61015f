//! Materials: what a world file says about each, their textures, and which one lies where by nature.
//!
//! May use `base`.

mod biome;
mod choice;
mod description;
mod habitat;
mod list;
mod natural;
mod site;
mod strata;
mod surface_maps;
mod texture;
mod veins;

pub use biome::Biome;
pub(crate) use biome::{Temperatures, Wetness};
pub(crate) use choice::Choice;
pub use choice::Generator;
pub use description::Material;
pub(crate) use habitat::{ANYWHERE, Habitat};
pub(crate) use list::Materials;
pub(crate) use natural::natural_blocks;
pub(crate) use site::Site;
pub(crate) use strata::Strata;
pub(crate) use surface_maps::SurfaceMaps;
pub use texture::Texture;
#[cfg(feature = "vulkan")]
pub(crate) use veins::vein_cell;
