//! A box of terrain, closed at its sides.

use std::sync::Arc;

use glam::{DVec3, IVec3};
use rayon::prelude::*;
use terrella_sdf::{Aabb, ChunkKey, Level, Occupancy, indices_between};

use super::Mesh;
use crate::base::Style;
use crate::terrain::{Chunk, ChunkBuilder};
use crate::world::World;

/// A box that cannot be exported.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BoxError {
    /// It is not all inside the world.
    #[error("the box must be inside the world, which reaches {0} m from the origin on each axis")]
    Outside(f64),
    /// It has too few or too many cells at that level.
    #[error(
        "each side of the box must have from 2 to {} cells, and at level {level} they have {cells}; change the level or the box",
        Mesh::MAX_BOX_CELLS
    )]
    #[non_exhaustive]
    Cells {
        /// The level that was asked for.
        level: Level,
        /// The cells along each axis.
        cells: DVec3,
    },
    /// It holds only air.
    #[error("there is no ground in the box")]
    Empty,
    /// It holds ground, but none of that level's samples is in it.
    #[error(
        "the ground in the box is too thin for level {level}, whose cells are {cell_size} m; use a lower level, or a box that takes in more ground"
    )]
    #[non_exhaustive]
    TooThin {
        /// The level that was asked for.
        level: Level,
        /// The edge of its cells, in metres.
        cell_size: f64,
    },
}

impl Mesh {
    /// The most cells along a side of a box.
    pub const MAX_BOX_CELLS: f64 = 1024.0;

    /// The ground in `region` at one `level`, as a closed solid. Block faces are not merged.
    ///
    /// # Errors
    /// If the box is outside the world, holds no ground that shows at that level, or has too few or too many cells.
    pub fn of_box(world: &World, region: Aabb, level: Level) -> Result<Self, BoxError> {
        let (lattice, cell_size) = (world.lattice(), world.lattice().cell_size(level));
        if !(lattice.bounds().contains(region.min) && lattice.bounds().contains(region.max)) {
            return Err(BoxError::Outside(lattice.bounds().max.x));
        }
        let cells = (region.max - region.min) / cell_size;
        if cells.min_element() < 2.0 || cells.max_element() > Self::MAX_BOX_CELLS {
            return Err(BoxError::Cells { level, cells });
        }
        // A block's sample is at its lowest corner, but the block is in the box if its middle is.
        let shift = if world.style() == Style::Blocky { 0.5 } else { 0.0 };
        let in_cells =
            Aabb { min: region.min / cell_size - shift, max: region.max / cell_size - shift };
        let [first, last] = [in_cells.min, in_cells.max + 1.0]
            .map(|corner| ChunkKey::owning(level, corner.floor().as_ivec3()).index);
        let keys: Vec<_> =
            indices_between(first, last).map(|index| ChunkKey::new(level, index)).collect();

        let builder = ChunkBuilder::for_cutouts(world);
        let part = |&key: &ChunkKey| {
            let bounds = lattice.chunk_bounds(key).grown(2.0 * cell_size);
            let is_cut = !(region.contains(bounds.min) && region.contains(bounds.max));
            match builder.occupancy(key) {
                Occupancy::Mixed => {}
                Occupancy::Solid if is_cut => {}
                _ => return None,
            }
            let first = key.first_sample().as_dvec3();
            let region = Aabb { min: in_cells.min - first, max: in_cells.max - first };
            let mesh = Arc::new(builder.cutout(key, |brick| brick.clip(region)));
            Some(Self::of_chunk(&Chunk::alone(lattice, key, &mesh), world, world.materials()))
        };
        let mesh = Self::joined(keys.par_iter().filter_map(part).collect(), region.center());
        if !mesh.triangles.is_empty() {
            Ok(mesh)
        } else if holds_ground(world, region) {
            Err(BoxError::TooThin { level, cell_size })
        } else {
            Err(BoxError::Empty)
        }
    }
}

/// Searches `region` for a point in the ground, by splitting it in eight, nearest parts first.
fn holds_ground(world: &World, region: Aabb) -> bool {
    const MAX_SPLITS: usize = 4096;
    let voxel_size = world.lattice().voxel_size();
    let mut pending = vec![region];
    for _ in 0..MAX_SPLITS {
        let Some(part) = pending.pop() else { break };
        if world.material(part.center()).is_some() {
            return true;
        }
        if part.width() > voxel_size / 4.0
            && world.volume().occupancy_of_region(part.grown(voxel_size)) != Occupancy::Air
        {
            let eighths = indices_between(IVec3::ZERO, IVec3::ONE).map(|corner| {
                let outer = DVec3::select(corner.cmpeq(IVec3::ZERO), part.min, part.max);
                let eighth = Aabb::between(part.center(), outer);
                (world.distance(eighth.center()), eighth)
            });
            let mut eighths: Vec<_> = eighths.collect();
            eighths.sort_by(|a, b| b.0.total_cmp(&a.0));
            pending.extend(eighths.into_iter().map(|(_, eighth)| eighth));
        }
    }
    false
}
