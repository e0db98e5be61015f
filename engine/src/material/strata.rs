//! The material of the ground at a point or a block, paint included.

use glam::{DVec3, IVec3};
use terrella_sdf::{ChunkKey, Level, MaterialId, Volume};

use super::{Materials, natural_blocks};
use crate::base::Datum;

/// A volume with all that says what it is made of.
#[derive(Clone, Copy)]
pub(crate) struct Strata<'a> {
    pub(crate) volume: &'a Volume,
    pub(crate) datum: Datum,
    pub(crate) materials: &'a Materials,
}

impl Strata<'_> {
    /// The material at `point`, or `None` in the air. Within `thickness` metres of the original
    /// surface, the natural material is that of the surface itself.
    pub(crate) fn material(self, point: DVec3, thickness: f64) -> Option<MaterialId> {
        let Self { volume, datum, materials } = self;
        let natural = || materials.natural_at(volume, datum, &[point], thickness).pop();
        volume.is_solid(point).then(|| volume.paint(point).or_else(natural))?
    }

    /// The material at each of some solid points, given its paint.
    pub(crate) fn of_solid(
        self,
        points: &[(DVec3, Option<MaterialId>)],
        thickness: f64,
    ) -> Vec<MaterialId> {
        let positions: Vec<_> = points.iter().map(|&(position, _)| position).collect();
        let natural = self.materials.natural_at(self.volume, self.datum, &positions, thickness);
        points.iter().zip(natural).map(|(&(_, paint), natural)| paint.unwrap_or(natural)).collect()
    }

    /// The material of a block, or `None` if it is air.
    pub(crate) fn block(self, block: IVec3) -> Option<MaterialId> {
        let Self { volume, datum, materials } = self;
        let voxel_size = volume.lattice().voxel_size();
        let corner = block.as_dvec3() * voxel_size;
        // A block's sample is at its lowest corner, so the top block's sample lies up to a voxel
        // under the surface. It must still get the surface's material.
        let buried = self.material(corner, voxel_size)?;
        let mut around = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
        if volume.paint(corner).is_some()
            || around.all(|step| volume.is_solid(corner + step * voxel_size))
        {
            return Some(buried);
        }
        // A block beside air is drawn, so it gets its material by the same rule as the mesh.
        let key = ChunkKey::owning(Level::FINEST, block);
        let (brick, local) = (volume.cached_brick(key), block - key.first_sample());
        natural_blocks(volume, datum, materials, key, &brick, &[local]).pop()
    }
}
