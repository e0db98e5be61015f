//! From the text of a world file to untouched terrain and scenery. Saves depend on the terrain, bit
//! for bit: see `field::VERSION`.
//!
//! May use `base`, `material` and `import`.

mod art;
mod erosion;
pub(super) mod field;
mod maps;
mod regolith;
mod scatter;
mod scenery;
mod settings;
mod source;

pub(super) use art::Art;
pub(crate) use field::VERSION as GENERATOR_VERSION;
pub(super) use field::noise_layer;
pub(crate) use maps::Files;
pub(super) use maps::Maps;
#[cfg(any(feature = "vulkan", feature = "rapier"))]
pub(crate) use scatter::PropKind;
pub(crate) use scatter::ScatterLayer;
pub(super) use scenery::Climate;
pub(crate) use scenery::Scenery;
pub(super) use settings::{NoiseLayer, Settings, default_materials};
pub(crate) use source::{MapFile, Source};
