//! Readers of the files that users bring: elevation and colour maps, models to stamp, and models of props.
//!
//! May use `base` and `material`.

pub(crate) mod art;
mod folder;
mod gltf;
pub(crate) mod maps;
mod meshes;
pub(crate) mod models;
mod voxelize;
