//! Queries about single points and small regions, for probes and rays.

use glam::DVec3;

use super::Volume;
use super::brick_cache::EDITS_PER_CHECKPOINT;
use crate::aabb::Aabb;
use crate::brick::MaterialId;
use crate::field::{BATCH, Points};
use crate::lattice::{ChunkKey, Level, trilinear};
use crate::occupancy::Occupancy;
use crate::sample::Sample;

impl Volume {
    /// The value at `point`, edits included.
    ///
    /// Where 32 or more edits lie within three voxels of `point`, the value is interpolated from
    /// level 0 samples, and so is clamped to three voxels from zero.
    pub fn distance(&self, point: DVec3) -> f64 {
        self.interpolated_distance(point).unwrap_or_else(|| self.exact_distance(point))
    }

    fn exact_distance(&self, point: DVec3) -> f64 {
        let untouched = self.field.distance(point);
        // An edit that is farther away than the surface cannot change the value. But the nearer
        // edits may move the surface away, so widen the search until it reaches the surface.
        let mut reach = untouched.abs();
        loop {
            let near = self.revision.oldest_in(Aabb::around(point, DVec3::splat(reach)), 0);
            let distance =
                near.fold(untouched, |before, change| change.apply_to_distance(point, before));
            if distance.abs() > reach { reach = distance.abs() } else { return distance }
        }
    }

    /// The value interpolated from the level 0 samples round `point`, or `None` if so few edits are
    /// near that the exact value is cheap.
    fn interpolated_distance(&self, point: DVec3) -> Option<f64> {
        let near = Aabb::around(point, DVec3::splat(Sample::CLAMP * self.lattice.voxel_size()));
        self.revision
            .newest_in(near, 0)
            .nth(EDITS_PER_CHECKPOINT - 1)
            .filter(|_| point.is_finite())?;
        let voxels = point / self.lattice.voxel_size();
        let key = ChunkKey::owning(Level::FINEST, voxels.floor().as_ivec3());
        let brick = self.cached_brick(key);
        Some(
            trilinear(voxels, |index| brick.at(index - key.first_sample()).cells())
                * self.lattice.voxel_size(),
        )
    }

    /// What `region` holds, from its bounds and without subdividing it. To keep this cheap, a
    /// region less than half a level 0 chunk wide may count as mixed if over 32 edits touch it.
    pub fn occupancy_of_region(&self, region: Aabb) -> Occupancy {
        let is_small =
            region.half_size().max_element() < self.lattice.chunk_size(Level::FINEST) / 4.0;
        let max_edits = if is_small { EDITS_PER_CHECKPOINT } else { usize::MAX };
        self.edited_occupancy(region, 0, max_edits, || {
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
