//! Reading maps, models and text files in every supported form, and exporting meshes.

mod art;
mod exports;
mod map_places;
mod map_values;
mod maps;
mod meshes;
mod models;
mod solids;
mod sprites;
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

/// Applies an edit `list` to `world`, with the files in `folder`.
fn apply(world: &mut World, list: &str, folder: &std::path::Path) -> Result<(), String> {
    let lines = terrella::EditLines::new(list.as_bytes()).with_files_in(folder);
    for (_, edit) in lines.with_voxel_size(world.lattice().voxel_size()) {
        edit.and_then(|edit| world.edit(&edit.unwrap())).map_err(|error| error.to_string())?;
    }
    Ok(())
}
