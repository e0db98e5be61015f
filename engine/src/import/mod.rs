//! Readers of the files that users bring: elevation and colour maps, voxel models, and models of props.
//!
//! May use `base` and `material`.

pub(crate) mod art;
pub(crate) mod maps;
pub(crate) mod models;
