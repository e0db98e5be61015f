//! The choices of how a world is meshed.

use serde::{Deserialize, Serialize};

/// How the terrain is meshed. Both styles share the octree, the streaming, the edits and the saves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Style {
    /// Surface nets.
    #[default]
    Smooth,
    /// A cube for each solid voxel. Block `i` spans from voxel `i` to voxel `i + 1` on each axis.
    Blocky,
}

/// What a smooth mesh does at the edges of what is built or dug. Untouched ground is always rounded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Edges {
    /// They are rounded off, by up to three quarters of a voxel.
    #[default]
    Smooth,
    /// They are kept, by dual contouring.
    Sharp,
}

impl Edges {
    pub(crate) fn are_smooth(&self) -> bool {
        *self == Self::Smooth
    }
}

/// How a coarse sample or block is chosen from the finer, edited ones that it covers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Downsampling {
    /// The one at its lowest corner. Levels then change with no pop.
    #[default]
    Nearest,
    /// An opaque one, or else a transparent one, or else air. Thin walls stay.
    MostVisible,
    /// The kind that there is most of. A tie goes to the more visible. The smooth style takes this for
    /// [`Downsampling::Nearest`].
    MostCommon,
    /// Gaps that are narrower than a cell are filled, so that a fence becomes a wall.
    Closing,
    /// Solids that are thinner than a cell are left out, so that they do not come and go.
    Opening,
}
