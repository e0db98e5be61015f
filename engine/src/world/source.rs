//! What a world was built from, which is what a save needs to build it again.

use std::path::{Path, PathBuf};

use terrella_sdf::HeightMap;

#[derive(Debug, Default)]
pub(crate) struct Source {
    /// A world file. A world made from a custom field has none.
    pub(crate) settings: Option<String>,
    pub(crate) map: Option<MapFile>,
    /// The absolute path of the colour map.
    pub(crate) colors: Option<PathBuf>,
}

#[derive(Debug)]
pub(crate) struct MapFile {
    /// Absolute.
    pub(crate) path: PathBuf,
    /// Of the heights and not of the file, so that compressing a map again does not change it.
    pub(crate) hash: u64,
}

impl MapFile {
    pub(super) fn new(path: &Path, map: &HeightMap) -> std::io::Result<Self> {
        Ok(Self {
            path: path.canonicalize()?,
            hash: xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(map.heights())),
        })
    }
}
