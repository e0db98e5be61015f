//! Models to stamp on the terrain: reading them, packing them into edits, and their field.
//!
//! May use `base`, `import::meshes` and `import::voxelize`.

mod distances;
mod grid;
mod packed;
#[cfg(feature = "vulkan")]
mod preview;
mod rooms;
mod sources;
mod stamp;
mod thickening;
mod vox;
mod vox_chunks;
mod vox_transform;

use std::io::Read;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use distances::Distances;
use grid::Grid;
pub use sources::MeshOptions;
pub(crate) use stamp::Pose;

use super::meshes;
use super::voxelize::BAND;
pub use super::voxelize::Side;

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

/// Coloured voxels, or a mesh sampled on them, for [`Edit::stamp`](crate::Edit::stamp). A clone is cheap.
///
/// An edit carries its model with it, so saves and other players need no file.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Model(Arc<Shared>);

struct Shared {
    grid: Grid,
    /// Only a model that was made from a mesh has them.
    distances: Option<Distances>,
    /// The grid with its rooms filled in, once a stamp has needed that.
    hull: OnceLock<Grid>,
    /// The grid packed as Base64, which is what an edit serialises.
    text: String,
}

impl Model {
    /// Reads a MagicaVoxel `.vox` file: every visible model of its scene, on its first frame, with its glass and glow.
    /// Or reads a mesh, as [`Model::open_with`] does, with a voxel for each of its units.
    ///
    /// # Errors
    /// If it cannot be read, is damaged or empty, or the box round it has over 2²⁶ voxels.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ModelError> {
        Self::open_with(path, MeshOptions::default())
    }

    /// Reads a mesh from `.stl`, `.obj`, `.ply`, `.glb` or `.gltf`, with its colours, and samples it as `options` say. It
    /// may have holes, flipped faces and parts that overlap. It can name only files in its own folder. Any other file is
    /// read as `.vox`, whatever the options.
    ///
    /// # Errors
    /// As for [`Model::open`], or if the mesh has over four million triangles, or encloses no voxel.
    pub fn open_with(path: impl AsRef<Path>, options: MeshOptions) -> Result<Self, ModelError> {
        let (mut file, mut bytes) = (std::fs::File::open(&path)?, Vec::new());
        (&mut file).take(4).read_to_end(&mut bytes)?;
        if bytes != b"VOX " && meshes::is_mesh(path.as_ref()) {
            return sources::from_mesh(path.as_ref(), options);
        }
        file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)?;
        Self::from_vox(&bytes).map_err(|error| match bytes.starts_with(b"VOX ") {
            true => error,
            false => ModelError::Invalid(
                "it is not a MagicaVoxel .vox file, and a mesh's name must end in .stl, .obj, .ply, .glb or .gltf; pictures go in `sides`".into(),
            ),
        })
    }

    /// [`Model::open`], from the bytes of a `.vox` file.
    ///
    /// # Errors
    /// As for [`Model::open`].
    pub fn from_vox(bytes: &[u8]) -> Result<Self, ModelError> {
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(ModelError::Invalid("a .vox file has at most 128 MiB".into()));
        }
        vox::read(bytes).and_then(|grid| packed::model_of(grid, None)).map_err(ModelError::Invalid)
    }

    /// Its voxels to the east, to the north and up.
    pub fn size(&self) -> [u32; 3] {
        let margin = if self.is_mesh() { 1 + 2 * BAND } else { 0 };
        ((self.0.grid.size - margin).as_dvec3() / self.fineness()).ceil().as_uvec3().into()
    }

    /// The number of its voxels that are solid.
    pub fn voxel_count(&self) -> usize {
        self.0
            .grid
            .voxels
            .iter()
            .filter(|&&voxel| voxel != 0)
            .count()
            .div_ceil(self.fineness().powi(3) as usize)
    }

    /// Whether it has colours of its own. If not, it is stamped in whatever lies there by nature.
    pub fn has_colors(&self) -> bool {
        !self.0.grid.colors.is_empty()
    }

    /// Whether it was made from a mesh.
    pub fn is_mesh(&self) -> bool {
        self.0.distances.is_some()
    }

    /// The samples of its grid along one of its voxels.
    fn fineness(&self) -> f64 {
        self.0.distances.as_ref().map_or(1.0, |distances| distances.fineness.into())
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
