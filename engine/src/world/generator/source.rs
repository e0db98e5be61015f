//! What a world was built from, which is what a save needs to build it again.

use std::path::{Path, PathBuf};

use terrella_sdf::HeightMap;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::import::maps::Footprint;

#[derive(Debug, Default)]
pub(crate) struct Source {
    /// A world file. A world made from a custom field has none.
    pub(crate) settings: Option<String>,
    pub(crate) map: Option<MapFile>,
    /// The absolute path of the colour map.
    pub(crate) colors: Option<PathBuf>,
    /// The pictures that its materials were read from. A save holds their pixels, and has none.
    pub(crate) textures: Vec<PathBuf>,
}

#[derive(Debug)]
pub(crate) struct MapFile {
    /// The absolute path.
    pub(crate) path: PathBuf,
    /// A hash of the heights and not of the file, so that compressing a map again does not change
    /// it.
    pub(crate) hash: u64,
}

impl MapFile {
    /// `placed` is the tile's footprint if the file, and not the world file, sets its spacing. The
    /// spacing then goes into the hash, as it shapes the ground too.
    pub(crate) fn new(
        path: &Path,
        map: &HeightMap,
        placed: Option<Footprint>,
    ) -> std::io::Result<Self> {
        let numbers =
            placed.map(|Footprint { spacing, .. }| spacing.to_array().map(f64::to_le_bytes));
        let seed = numbers.map_or(0, |numbers| xxh3_64(numbers.as_flattened()));
        Ok(Self {
            path: path.canonicalize()?,
            hash: xxh3_64_with_seed(bytemuck::cast_slice(map.heights()), seed),
        })
    }
}
