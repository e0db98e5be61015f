//! The models that an edit list names, each read once.

use std::path::{Path, PathBuf};

use super::EditError;
use crate::base::text::paths;
use crate::import::models::{MeshOptions, Model, Side};

/// How many of the latest models are kept.
const MOST_KEPT: usize = 64;

/// What a stamp's model is made from.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Source {
    /// For a mesh, `scale` is the metres in one of its units.
    File {
        path: PathBuf,
        scale: f64,
        is_z_up: bool,
    },
    Sides {
        paths: Vec<(Side, PathBuf)>,
        tolerance: u8,
    },
}

pub(super) struct ModelFiles {
    /// Where files are looked for first. The current folder is next.
    pub(super) folder: Option<PathBuf>,
    /// That which meshes are sampled at, in metres.
    pub(super) voxel_size: f64,
    known: Vec<(Source, Model)>,
}

impl Default for ModelFiles {
    fn default() -> Self {
        Self { folder: None, voxel_size: 1.0, known: Vec::new() }
    }
}

impl ModelFiles {
    pub(super) fn open(&mut self, source: Source) -> Result<Model, EditError> {
        // Only a mesh depends on its scale.
        let serves = |(known, model): &&(Source, Model)| match (known, &source) {
            (Source::File { path: known, .. }, Source::File { path, .. }) if !model.is_mesh() => {
                known == path
            }
            _ => *known == source,
        };
        if let Some((_, model)) = self.known.iter().find(serves) {
            return Ok(model.clone());
        }
        let model = match &source {
            Source::File { path, scale, is_z_up } => {
                let (path, options) = (
                    self.find(path),
                    MeshOptions { voxels_per_unit: scale / self.voxel_size, is_z_up: *is_z_up },
                );
                Model::open_with(&path, options)
                    .map_err(|cause| EditError::Model { path, cause })?
            }
            Source::Sides { paths, tolerance } => {
                let paths: Vec<_> =
                    paths.iter().map(|(side, path)| (*side, self.find(path))).collect();
                Model::from_sides(&paths, *tolerance)
                    .map_err(|cause| EditError::Invalid(cause.to_string()))?
            }
        };
        self.known.truncate(MOST_KEPT - 1);
        self.known.insert(0, (source, model.clone()));
        Ok(model)
    }

    fn find(&self, file: &Path) -> PathBuf {
        let folders = [self.folder.as_deref().unwrap_or(Path::new("")), Path::new("")];
        let [beside, here] = folders.map(|folder| paths::find(folder, file));
        if !beside.exists() && here.exists() { here } else { beside }
    }
}
