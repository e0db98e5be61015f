//! The shaders of Terrella's renderer, written in WGSL.
//!
//! ```
//! assert!(terrella_shaders::MORPH_WGSL.contains("fn morph("));
//! ```
//!
//! The `spirv` feature adds the compiled stages, whose entry points and bindings change with the
//! renderer.

/// Draws smooth chunks, in every view, and their shadows.
#[cfg(feature = "spirv")]
pub const SMOOTH: &[u32] = &include!(concat!(env!("OUT_DIR"), "/smooth.rs"));

/// Draws blocky chunks, in every view, and their shadows. Transparent quads have a vertex stage of
/// their own.
#[cfg(feature = "spirv")]
pub const BLOCKS: &[u32] = &include!(concat!(env!("OUT_DIR"), "/blocks.rs"));

/// Draws rocks, grass and trees, and their shadows.
#[cfg(feature = "spirv")]
pub const PROPS: &[u32] = &include!(concat!(env!("OUT_DIR"), "/props.rs"));

/// Draws a game's objects, and their shadows.
#[cfg(feature = "spirv")]
pub const OBJECTS: &[u32] = &include!(concat!(env!("OUT_DIR"), "/objects.rs"));

/// Takes a picture from floating point to the screen: exposure, bloom and tone mapping.
#[cfg(feature = "spirv")]
pub const POST: &[u32] = &include!(concat!(env!("OUT_DIR"), "/post.rs"));

/// Draws the sky and the clouds.
#[cfg(feature = "spirv")]
pub const SKY: &[u32] = &include!(concat!(env!("OUT_DIR"), "/sky.rs"));

/// The size of the uniform buffer that all but [`POST`] read.
#[cfg(feature = "spirv")]
pub const SCENE_BYTES: usize = include!(concat!(env!("OUT_DIR"), "/scene_bytes.rs"));

/// The bit of each switch in the specialization constant, as `scene.wgsl` names them.
#[cfg(feature = "spirv")]
#[doc(hidden)]
pub mod switches {
    include!(concat!(env!("OUT_DIR"), "/switches.rs"));
}

/// WGSL for a renderer of your own, with no bindings: `morph` for a smooth vertex, `morph_block`
/// for the corner of a block quad, and `weight_class`, which picks one of a chunk's 27 weights.
pub const MORPH_WGSL: &str = include_str!("../wgsl/draw/morph.wgsl");

/// WGSL that goes after [`MORPH_WGSL`], and takes a block quad's two words apart: `quad_corner`, `quad_normal`,
/// `morph_quad`, and `quad_overlap`, which covers the pinholes between merged quads.
pub const QUAD_WGSL: &str = include_str!("../wgsl/draw/quad.wgsl");

/// WGSL for `tone_curve`, which takes exposed light to a screen's range.
pub const TONE_WGSL: &str = include_str!("../wgsl/effects/tone.wgsl");
