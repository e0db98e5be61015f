//! What a world was built from, which is what a save needs to build it again.

use std::path::{Path, PathBuf};

use terrella_sdf::HeightMap;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::GENERATOR_VERSION;
use crate::base::text::paths;

#[derive(Debug)]
pub(crate) struct Source {
    /// The version of the generator that built it.
    pub(crate) generator: u32,
    /// A world file. A world made from a custom field has none.
    pub(crate) settings: Option<String>,
    pub(crate) map: Option<MapFile>,
    /// The absolute path of the colour map.
    pub(crate) colors: Option<PathBuf>,
    /// The absolute paths of the textures, and of the files that go with the colour map.
    pub(crate) others: Vec<PathBuf>,
}

impl Default for Source {
    fn default() -> Self {
        let (settings, map, colors, others) = Default::default();
        Self { generator: GENERATOR_VERSION, settings, map, colors, others }
    }
}

impl Source {
    /// The absolute path of every file that was read.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        let map = self.map.iter().flat_map(|map| [&map.path].into_iter().chain(&map.paths_beside));
        map.chain(&self.colors).chain(&self.others).map(|path| &**path)
    }
}

#[derive(Debug)]
pub(crate) struct MapFile {
    /// The absolute path.
    pub(crate) path: PathBuf,
    /// The other files that make up the map, such as a label or a mask, from its folder.
    pub(crate) beside: Vec<String>,
    paths_beside: Vec<PathBuf>,
    /// A hash of the heights and not of the file, so that compressing a map again does not change
    /// it.
    pub(crate) hash: u64,
}

impl MapFile {
    /// `place` has the numbers that lay the map out. They go into the hash, as they shape the ground
    /// too.
    pub(crate) fn new(path: PathBuf, beside: Vec<String>, map: &HeightMap, place: &[f64]) -> Self {
        let numbers: Vec<_> = place.iter().flat_map(|number| number.to_le_bytes()).collect();
        let seed = if place.is_empty() { 0 } else { xxh3_64(&numbers) };
        Self {
            paths_beside: beside.iter().map(|name| Self::path_beside(&path, name)).collect(),
            hash: xxh3_64_with_seed(bytemuck::cast_slice(map.heights()), seed),
            path,
            beside,
        }
    }

    /// The path of the file `name` that goes with the map at `map`.
    pub(crate) fn path_beside(map: &Path, name: &str) -> PathBuf {
        paths::find(map.parent().unwrap_or(map), Path::new(name))
    }
}
