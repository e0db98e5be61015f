//! Materials: what a world file says about each, their textures, and which one lies where by nature.
//!
//! May use `base`.

mod description;
mod list;
mod natural;
mod strata;
mod texture;

pub use description::Material;
pub(crate) use list::Materials;
pub(crate) use natural::{gradient, natural_blocks};
pub(crate) use strata::Strata;
pub use texture::Texture;
