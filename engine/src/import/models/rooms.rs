//! Finds a model's rooms.

use glam::IVec3;
use terrella_sdf::indices_between;

use super::grid::{Grid, offset};

/// The model with its rooms filled in. A voxel is in a room if the model shuts it in two of three
/// ways: by a roof, by walls to the east and west, and by walls to the north and south. So a doorway
/// and a courtyard are, and the ground under the eaves is not.
pub(super) fn hull(grid: &Grid) -> Grid {
    let size = grid.size;
    let mut ways = vec![0_u8; grid.voxels.len()];
    for (axis, step) in IVec3::AXES.into_iter().enumerate() {
        for start in indices_between(IVec3::ZERO, (size - 1) * (1 - step)) {
            let line = (0..size[axis]).filter_map(|along| offset(size, start + step * along));
            let line: Vec<_> = line.collect();
            let is_solid = |&at: &usize| grid.voxels[at] != 0;
            let (Some(first), Some(last)) =
                (line.iter().position(is_solid), line.iter().rposition(is_solid))
            else {
                continue;
            };
            // Z is up, and a room needs no floor.
            line[if axis == 2 { 0 } else { first }..last].iter().for_each(|&at| ways[at] += 1);
        }
    }
    let voxels =
        grid.voxels.iter().zip(ways).map(|(&voxel, ways)| u8::from(voxel != 0 || ways >= 2));
    Grid::new(size, voxels.collect(), Vec::new())
}
