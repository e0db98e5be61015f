//! Where the rocks, grass and trees of a world stand, and what shapes they have.
//!
//! May use `base`, `material`, `import` and `world::generator`.

mod footing;
mod patches;
mod placed;
mod scatter;
#[cfg(any(feature = "vulkan", feature = "rapier"))]
pub(crate) mod shapes;

pub(crate) use patches::Patches;
pub(crate) use placed::PlacedProp;
pub use placed::Prop;
pub(crate) use scatter::Scatterer;
