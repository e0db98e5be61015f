//! Makes models from meshes, and from pictures of their sides.

use std::path::Path;

use glam::DVec3;

use super::distances::Distances;
use super::grid::{Grid, MAX_VOXELS};
use super::{Model, ModelError, packed};
use crate::base::{MapError, picture};
use crate::import::meshes::{self, Part};
use crate::import::voxelize::{self, BAND, MeshFrame, Side, Voxels};

/// The most voxels along a side of a mesh.
const LONGEST_MESH: f64 = 4096.0;
/// A mesh whose box has at most this many voxels gets two samples along each, which keeps its edges sharper.
const MOST_DOUBLED: f64 = (1 << 18) as f64;
/// The most pixels along a side of a picture to carve from.
const LONGEST_PICTURE: u32 = 256;

/// How [`Model::open_with`] turns a mesh into voxels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeshOptions {
    /// How many of the world's voxels one unit of the file spans. The default is 1.
    pub voxels_per_unit: f64,
    /// Whether Z is up in the file, as in CAD and for printing. By default Y is, as in glTF.
    pub is_z_up: bool,
}

impl Default for MeshOptions {
    fn default() -> Self {
        Self { voxels_per_unit: 1.0, is_z_up: false }
    }
}

impl From<Voxels> for Grid {
    fn from(Voxels { size, voxels, colors }: Voxels) -> Self {
        Self::new(size, voxels, colors)
    }
}

pub(super) fn from_mesh(path: &Path, options: MeshOptions) -> Result<Model, ModelError> {
    if !(options.voxels_per_unit > 0.0 && options.voxels_per_unit.is_finite()) {
        return Err(ModelError::Invalid(format!(
            "a mesh's scale must be more than 0, not {:?}",
            options.voxels_per_unit
        )));
    }
    let parts = meshes::read(path).map_err(|error| match error {
        MapError::Io(error) => ModelError::Io(error),
        MapError::Invalid(message) => ModelError::Invalid(message),
    })?;
    let (frame, fineness, span) = frame_of(&parts, options).map_err(ModelError::Invalid)?;
    let (voxels, gaps) = voxelize::sample(&parts, frame);
    if voxels.voxels.iter().all(|&voxel| voxel == 0) {
        let [x, y, z] = span.to_array();
        return Err(ModelError::Invalid(format!(
            "it encloses nothing at {x:.2}×{y:.2}×{z:.2} voxels: give it a thickness, or a larger `scale`"
        )));
    }
    let grid = Grid::from(voxels);
    let distances = Distances::new(&grid, fineness, gaps);
    packed::model_of(grid, Some(distances)).map_err(ModelError::Invalid)
}

/// Where the samples of a mesh go, how many lie along a voxel, and the voxels that it spans.
fn frame_of(
    parts: &[Part],
    MeshOptions { voxels_per_unit, is_z_up }: MeshOptions,
) -> Result<(MeshFrame, u8, DVec3), String> {
    let corners = parts.iter().flat_map(|part| {
        part.triangles.as_flattened().iter().map(|&at| part.positions[at as usize])
    });
    let [low, high] =
        corners.fold([DVec3::MAX, DVec3::MIN], |[low, high], it| [low.min(it), high.max(it)]);
    let voxels = MeshFrame::turned(high - low, is_z_up).abs() * voxels_per_unit;
    let fineness = if (voxels + 3.0).element_product() <= MOST_DOUBLED { 2 } else { 1 };
    let size = (voxels * f64::from(fineness)).ceil() + f64::from(1 + 2 * BAND);
    if voxels.max_element() <= LONGEST_MESH && size.element_product() <= MAX_VOXELS as f64 {
        let samples_per_unit = voxels_per_unit * f64::from(fineness);
        return Ok((
            MeshFrame {
                middle: low / 2.0 + high / 2.0,
                samples_per_unit,
                is_z_up,
                size: size.as_ivec3(),
            },
            fineness,
            voxels,
        ));
    }
    let [x, y, z] = voxels
        .ceil()
        .to_array()
        .map(|side| if side < 1e9 { format!("{side}") } else { format!("{side:.1e}") });
    Err(format!(
        "it spans {x}×{y}×{z} voxels, and the most is {LONGEST_MESH} a side and {MAX_VOXELS} in all; use a smaller `scale`, such as 0.001 for a file in millimetres"
    ))
}

impl Model {
    /// How far the colours of two sides may differ by default, in any channel from 0 to 255.
    pub const SIDE_TOLERANCE: u8 = 48;

    /// Carves a model from two to six pictures with transparency, with a voxel for each pixel. It keeps the voxels that
    /// are opaque in every picture, but not those that two pictures see in colours more than `tolerance` apart. With
    /// 255, only the outlines count.
    ///
    /// # Errors
    /// If a picture cannot be read or has over 256 pixels a side, their sizes do not fit together, or nothing is left.
    pub fn from_sides(
        sides: &[(Side, impl AsRef<Path>)],
        tolerance: u8,
    ) -> Result<Self, ModelError> {
        let mut pictures = Vec::new();
        for (side, path) in sides {
            let (name, path) = (side.name(), path.as_ref());
            let refusal = |cause: String| {
                ModelError::Invalid(format!("the {name} picture, {}: {cause}", path.display()))
            };
            let picture = picture::read(path, picture::MOST_TEXELS)
                .map_err(|error| refusal(error.to_string()))?;
            let (width, height) = (picture.width(), picture.height());
            if width.max(height) > LONGEST_PICTURE {
                return Err(refusal(format!(
                    "it has {width}×{height} pixels, and the most is {LONGEST_PICTURE} a side"
                )));
            } else if pictures.iter().any(|(other, _)| other == side) {
                return Err(refusal("that side has a picture already".into()));
            }
            pictures.push((*side, picture.into_rgba8()));
        }
        pictures.sort_by_key(|&(side, _)| side);
        voxelize::carve(&pictures, tolerance)
            .and_then(|voxels| packed::model_of(voxels.into(), None))
            .map_err(ModelError::Invalid)
    }
}
