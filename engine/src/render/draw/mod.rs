//! How terrain is drawn, whichever effects are on: the viewpoint, culling, the GPU's copies of
//! meshes and block textures, the list of draws, the pipelines and the uniform buffer. The shaders
//! are in `shaders/wgsl/draw`.
//!
//! May use `render/vulkan`, `render/options`, `base`, `material`, `import`, `world` and `terrain`.

mod bindings;
mod block_textures;
mod draw_list;
mod horizon;
mod mesh_pool;
mod mipmaps;
mod object;
mod pipelines;
mod probe;
mod recorder;
mod scene;
mod shot;
mod sighting;
mod vertex_input;
mod viewpoint;

pub(crate) use bindings::Bindings;
pub(crate) use block_textures::BlockTextures;
pub use draw_list::FrameStats;
pub(crate) use draw_list::{Draw, DrawList, OtherView, OtherViews, RenderView};
pub(crate) use mesh_pool::{MeshPool, Upload};
pub(crate) use mipmaps::{Layer, mipmaps};
pub use object::{Object, ObjectError, ObjectMesh};
pub(crate) use pipelines::{CLOUD_FORMATS, Output, Pass, Pipelines};
pub(crate) use probe::{FootLights, Probe};
pub(crate) use recorder::{Recorder, Sources, draws_indirectly};
pub(crate) use scene::{CASCADES, Scene, matrix, ranges_of};
pub(crate) use shot::{Company, Shot};
pub(crate) use sighting::{Extents, Sighted, meshed_chunks};
pub(crate) use viewpoint::Viewpoint;

pub(crate) use crate::terrain::culling::{ShadowWindow, TiltedBox};
