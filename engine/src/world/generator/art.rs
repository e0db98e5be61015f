//! Loads a game's own art: the pictures of smooth materials, and the models of props.
//!
//! None of it shapes the ground, so a save that has lost some still opens, and is drawn without it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::maps::Files;
use super::scatter::ScatterLayer;
use crate::base::{MapError, WorldError, check, require};
use crate::import::art::{PropMesh, read_model};
use crate::material::{Material, Materials, SurfaceMaps};

#[derive(Default)]
pub(crate) struct Art {
    /// One for each material of the world file.
    pub(crate) maps: Vec<Option<Arc<SurfaceMaps>>>,
    /// One for each scatter layer.
    pub(crate) models: Vec<Option<Arc<PropMesh>>>,
    /// The absolute path of every file that was read.
    pub(crate) files: Vec<PathBuf>,
}

impl Art {
    /// Loads all of it, and makes its paths absolute.
    pub(crate) fn load(
        materials: &mut [Material],
        layers: &mut [ScatterLayer],
        files: Files<'_>,
    ) -> Result<Self, WorldError> {
        let (count, most) =
            (materials.iter().filter(|it| it.maps.is_some()).count(), Materials::MOST_WITH_MAPS);
        require!(count <= most, "at most {most} materials have `maps`, not {count}");
        let mut art = Self::default();
        for Material { name, color, maps, .. } in materials {
            let owner = format!("material {name:?}");
            let mut read = None;
            if let Some(maps) = maps {
                check(&format!("{owner}: the size of its maps"), maps.size, 1e-3..=1e6)?;
                require!(maps.paths().next().is_some(), "{owner}: its `maps` name no file");
                maps.paths().for_each(|path| locate(path, files));
                art.files.extend(maps.paths().filter_map(|path| path.canonicalize().ok()));
                read = forgiven(maps.read(*color), &owner, files)?;
            }
            art.maps.push(read.map(Arc::new));
        }
        for (number, layer) in (1..).zip(layers) {
            let mut read = None;
            if let Some(path) = &mut layer.model {
                locate(path, files);
                let model = read_model(path).map_err(|error| (path.clone(), error));
                read = forgiven(model, &format!("scatter layer {number}"), files)?;
            }
            let (model, paths) = read.unzip();
            art.files.extend(paths.into_iter().flatten());
            art.models.push(model.map(Arc::new));
        }
        Ok(art)
    }
}

/// Makes `path` absolute. If a save's file is not where it was, the end of its path is tried from the
/// save's folder, so that the two can be moved together.
fn locate(path: &mut PathBuf, files: Files<'_>) {
    let mut found = files.find(path);
    if let Files::Found { folder: Some(folder), .. } = files
        && !found.is_file()
    {
        let parts: Vec<_> = path.iter().collect();
        let ends = (1..parts.len()).map(|start| PathBuf::from_iter(&parts[start..]));
        found = ends.map(|end| folder.join(end)).find(|moved| moved.is_file()).unwrap_or(found);
    }
    let absolute = std::path::absolute(&found).unwrap_or(found);
    *path = Path::new(&*absolute.to_string_lossy()).into();
}

/// A failure to read is an error for a world file, and a warning for a save.
fn forgiven<T>(
    read: Result<T, (PathBuf, MapError)>,
    owner: &str,
    files: Files<'_>,
) -> Result<Option<T>, WorldError> {
    read.map(Some).or_else(|(path, error)| {
        let message = format!("{owner}: {}: {error}", path.display());
        require!(matches!(files, Files::Found { .. }), "{message}");
        log::warn!("the world has lost some of its art: {message}");
        Ok(None)
    })
}
