//! Readers of the files that users bring: elevation and colour maps, and voxel models.
//!
//! May use `base` and `material`.

pub(crate) mod maps;
pub(crate) mod models;
