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

/// How a coarse block is chosen from the finer, edited blocks that it covers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Downsampling {
    /// The one at its lowest corner. Levels then change with no pop.
    #[default]
    Nearest,
    /// An opaque one, or else a transparent one, or else air. Thin walls stay.
    MostVisible,
    /// The kind that there is most of. A tie goes to the more visible.
    MostCommon,
}
