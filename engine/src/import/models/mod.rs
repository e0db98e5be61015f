//! Voxel models, to stamp on the terrain: reading them, packing them into edits, and their field.
//!
//! May use `base`.

mod grid;
mod packed;
mod rooms;
mod stamp;
mod thickening;
mod vox;
mod vox_chunks;
mod vox_transform;

use std::io::Read;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use grid::Grid;
pub(crate) use stamp::Pose;

const MAX_FILE_BYTES: u64 = 1 << 27;

/// A model that cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The file cannot be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// It is damaged, empty or too large.
    #[error("{0}")]
    Invalid(String),
}

/// Coloured voxels, for [`Edit::stamp`](crate::Edit::stamp). A clone is cheap.
///
/// An edit carries its model with it, so saves and other players need no file.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Model(Arc<Shared>);

struct Shared {
    grid: Grid,
    /// The grid with its rooms filled in, once a stamp has needed that.
    hull: OnceLock<Grid>,
    /// The grid packed as Base64, which is what an edit serialises.
    text: String,
}

impl Model {
    /// Reads a MagicaVoxel `.vox` file: every visible model of its scene, on its first frame, with its glass and glow.
    ///
    /// # Errors
    /// If it cannot be read, is damaged or empty, or the box round it has over 2²⁶ voxels.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ModelError> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        Self::from_vox(&bytes)
    }

    /// [`Model::open`], from a file's bytes.
    ///
    /// # Errors
    /// As for [`Model::open`].
    pub fn from_vox(bytes: &[u8]) -> Result<Self, ModelError> {
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(ModelError::Invalid("a .vox file has at most 128 MiB".into()));
        }
        vox::read(bytes).and_then(packed::model_of).map_err(ModelError::Invalid)
    }

    /// Its voxels to the east, to the north and up.
    pub fn size(&self) -> [u32; 3] {
        self.0.grid.size.as_uvec3().into()
    }

    /// The number of its voxels that are solid.
    pub fn voxel_count(&self) -> usize {
        self.0.grid.voxels.iter().filter(|&&voxel| voxel != 0).count()
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        self.0.text == other.0.text
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Model({:?})", self.size())
    }
}
