//! The files that a world was built from.

use std::path::Path;

use super::World;

impl World {
    /// The maps and textures that it was built from, so that a program can avoid writing over them.
    /// The world file or save that names them is not among them.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let source = self.source();
        let maps = source.map.iter().map(|map| &map.path).chain(&source.colors);
        maps.chain(&source.textures).map(|path| &**path)
    }
}
