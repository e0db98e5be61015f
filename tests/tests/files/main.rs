//! Reading maps, models and text files in every supported form, and exporting meshes.

mod art;
mod exports;
mod map_places;
mod map_values;
mod maps;
mod models;
mod text;
mod vox;

use terrella::{World, WorldError};

/// Opens a world file with this `text`, in a temporary folder that also holds `files`.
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
