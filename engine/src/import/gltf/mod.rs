//! Opens glTF files and walks their scenes, for props and for stamps.
//!
//! May use `base` and `import::folder`.

mod file;
mod scene;

pub(super) use file::GltfFile;
pub(super) use scene::{for_each_surface, triangle_count};
