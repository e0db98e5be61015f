//! Questions about single points and small regions, for probes and rays.

use glam::DVec3;

use super::Volume;
use super::bakery::PILE;
use crate::lattice::trilinear;
use crate::{Aabb, BATCH, ChunkKey, Level, MaterialId, Occupancy, Points, Sample};

impl Volume {
    /// The value at `point`, edits included.
    ///
    /// Where edits have piled up, it is interpolated from the voxels that they are baked into, and so
    /// is at most three voxels.
    pub fn distance(&self, point: DVec3) -> f64 {
        self.baked_distance(point).unwrap_or_else(|| self.exact_distance(point))
    }

    fn exact_distance(&self, point: DVec3) -> f64 {
        let untouched = self.field.distance(point);
        // An edit farther away than the surface changes nothing, but it may have moved the surface.
        let mut reach = untouched.abs();
        loop {
            let near = self.revision.oldest_in(Aabb::around(point, DVec3::splat(reach)), 0);
            let distance =
                near.fold(untouched, |before, change| change.apply_to_distance(point, before));
            if distance.abs() > reach { reach = distance.abs() } else { return distance }
        }
    }

    /// The value between the voxels round `point`, if a pile of edits lies within their reach.
    fn baked_distance(&self, point: DVec3) -> Option<f64> {
        let near = Aabb::around(point, DVec3::splat(Sample::REACH * self.lattice.voxel_size()));
        self.revision.newest_in(near, 0).nth(PILE - 1).filter(|_| point.is_finite())?;
        let voxels = point / self.lattice.voxel_size();
        let key = ChunkKey::owning(Level::FINEST, voxels.floor().as_ivec3());
        let brick = self.brick_at_hand(key);
        Some(
            trilinear(voxels, |index| brick.at(index - key.first_sample()).cells())
                * self.lattice.voxel_size(),
        )
    }

    /// What `region` holds, from a quick look at bounds. A small one in a pile of edits counts as mixed.
    pub fn occupancy_of_region(&self, region: Aabb) -> Occupancy {
        let is_small =
            region.half_size().max_element() < self.lattice.chunk_size(Level::FINEST) / 4.0;
        let patience = if is_small { PILE } else { usize::MAX };
        self.edited_occupancy(region, 0, patience, || {
            Occupancy::from_bounds(self.field.bounds(region))
        })
    }

    /// The material that was last painted or added at `point`, if any.
    pub fn paint(&self, point: DVec3) -> Option<MaterialId> {
        self.revision
            .newest_in(Aabb::between(point, point), 0)
            .find_map(|change| change.paint_at(point))?
    }

    /// How far each of `points` lies below the ground as it was before any cave or edit, in metres.
    pub fn depths(&self, points: &[DVec3]) -> impl Iterator<Item = f64> {
        points.chunks(BATCH).flat_map(|points| {
            let heights =
                self.ground.distances(&Points::new(points.iter().copied(), self.instructions));
            heights.into_iter().take(points.len()).map(|height| -height)
        })
    }

    /// Whether untouched terrain can have surface below the ground at `level`, as in a cave.
    pub fn has_hollows(&self, level: Level) -> bool {
        self.hollows_up_to.is_some_and(|coarsest| level <= coarsest)
    }
}
