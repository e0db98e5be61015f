//! A world one block at a time.

use glam::{DVec3, IVec3};

use super::{World, raycast};
use crate::base::Style;
use crate::material::Material;

/// The block that a ray met.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BlockHit {
    /// The block.
    pub block: IVec3,
    /// The step from it to the air that the ray came through, which is where to build on it.
    pub normal: IVec3,
    /// How far the ray went, in metres.
    pub distance: f64,
}

impl World {
    /// The block that holds `point`.
    pub fn block_containing(&self, point: DVec3) -> IVec3 {
        (point / self.lattice().voxel_size()).floor().as_ivec3()
    }

    /// The material of a block, or `None` if it is air. [`Edit::set_block`](crate::Edit::set_block) changes it.
    pub fn block(&self, block: IVec3) -> Option<&Material> {
        self.strata().block(block).map(|id| &self.materials[id])
    }

    /// The first solid block along a ray, within `max_distance` metres, in either style.
    pub fn pick_block(
        &self,
        origin: DVec3,
        direction: DVec3,
        max_distance: f64,
    ) -> Option<BlockHit> {
        let direction = direction.try_normalize()?;
        let distance = raycast::distance_to_ground(
            &self.volume,
            Style::Blocky,
            origin,
            direction,
            max_distance,
        )?;
        let point = (origin + direction * distance) / self.lattice().voxel_size();
        // The ray stops on a face. At an edge it is on several, so take the one that has a solid
        // block behind it.
        let on_face =
            (point - point.round()).abs().cmplt(DVec3::splat(1e-5)) & direction.cmpne(DVec3::ZERO);
        let ahead = IVec3::select(on_face, direction.signum().as_ivec3(), IVec3::ZERO);
        let before = (point - ahead.as_dvec3() * 0.5).floor().as_ivec3();
        let steps =
            IVec3::AXES.map(|axis| axis * ahead).into_iter().filter(|&step| step != IVec3::ZERO);
        let solid = |step: &IVec3| {
            self.volume.is_solid((before + *step).as_dvec3() * self.lattice().voxel_size())
        };
        let (block, step) = steps
            .clone()
            .find(solid)
            .map_or((before + ahead, steps.clone().next().unwrap_or(IVec3::NEG_Y)), |step| {
                (before + step, step)
            });
        Some(BlockHit { block, normal: -step, distance })
    }
}
