//! The shaders of Terrella's renderer, written in WGSL and compiled to SPIR-V when this crate builds.
//!
//! ```
//! const SPIRV_MAGIC: u32 = 0x0723_0203;
//! assert_eq!(terrella_shaders::SMOOTH[0], SPIRV_MAGIC);
//! ```
//!
//! Their entry points and bindings are the renderer's own business, and change with it.

/// Draws smooth chunks: one vertex stage, and a fragment stage for each view.
pub const SMOOTH: &[u32] = &include!(concat!(env!("OUT_DIR"), "/smooth.rs"));

/// Draws blocky chunks: vertex stages for opaque and transparent quads, and the same fragment stages.
pub const BLOCKS: &[u32] = &include!(concat!(env!("OUT_DIR"), "/blocks.rs"));
