//! Files as people bring them, and meshes as they take them away.

mod exports;
mod maps;
mod models;
mod text;

use terrella::{World, WorldError};

/// The world of this text, in a folder with these files.
fn world_with(text: &str, files: &[(&str, &[u8])]) -> Result<World, WorldError> {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files.iter().chain(&[("world.toml", text.as_bytes())]) {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }
    World::open(folder.path().join("world.toml"))
}

/// The height of a flat world.
fn height(world: &World, x: f64, z: f64) -> f64 {
    -world.distance([x, 0.0, z].into())
}
