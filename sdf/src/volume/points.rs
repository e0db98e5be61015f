//! Queries about single points, for probes and rays.

use std::cell::Cell;
use std::cmp::Reverse;
use std::sync::Arc;

use glam::{DVec3, IVec3};

use super::Volume;
use crate::aabb::Aabb;
use crate::brick::MaterialId;
use crate::edit::{Change, Tags};
use crate::field::{BATCH, Points};
use crate::lattice::{ChunkKey, Level, indices_between, trilinear};
use crate::sample::Sample;
use crate::store::{EDITS_PER_BAKE, Revision};

/// The most edits that are tried for being the nearest surface to a point.
const MAX_NEAREST: usize = 1024;

/// Edits with their numbers, oldest first.
type Changes = Vec<(u64, Arc<Change>)>;

impl Volume {
    /// The value at `point`, edits included.
    ///
    /// Where 32 or more edits lie within three voxels of `point`, the value is interpolated from
    /// level 0 samples, and so is clamped to three voxels from zero. Of the edits that lie between
    /// the point and the surface, only the nearest 1,024 count. They cannot change the sign.
    ///
    /// Near an edit, what lies wholly between samples is left out, as it is from meshes and colliders.
    pub fn distance(&self, point: DVec3) -> f64 {
        let exact = || self.as_sampled(point, self.exact_distance(&self.revision, point));
        self.interpolated_distance(point).unwrap_or_else(exact)
    }

    /// [`Volume::distance`], with what lies between samples.
    pub(super) fn unsampled_distance(&self, point: DVec3) -> f64 {
        self.interpolated_distance(point)
            .unwrap_or_else(|| self.exact_distance(&self.revision, point))
    }

    /// Whether [`Volume::distance`] is negative, which is quicker to tell.
    pub fn is_solid(&self, point: DVec3) -> bool {
        let from_enclosing = || {
            let enclosing = enclosing(&self.revision, point);
            self.as_sampled(point, apply(&enclosing, point, self.untouched_distance(point)))
        };
        self.interpolated_distance(point).unwrap_or_else(from_enclosing) < 0.0
    }

    /// Whether an edit whose effect is only that on samples lies within a voxel of `region`.
    pub(super) fn is_near_sampled_edit(&self, region: Aabb) -> bool {
        let near = region.grown(self.lattice.voxel_size());
        self.revision.newest_in(near, 0, Tags::SAMPLED).next().is_some()
    }

    /// `value`, the exact one at `point`, unless the samples round the point give the other sign
    /// because they all have it, or because an edit that holds the point holds none of them.
    fn as_sampled(&self, point: DVec3, value: f64) -> f64 {
        if !(point.is_finite() && self.is_near_sampled_edit(Aabb::between(point, point))) {
            return value;
        }
        let voxels = point / self.lattice.voxel_size();
        let first = voxels.floor().as_ivec3();
        let samples =
            self.samples(Level::FINEST, &Vec::from_iter(indices_between(first, first + 1)));
        let corner =
            |index: IVec3| samples[(index - first).dot(IVec3::new(1, 2, 4)) as usize].cells();
        let sampled = trilinear(voxels, corner) * self.lattice.voxel_size();
        let slips_between = |(_, change): &(u64, Arc<Change>)| {
            let holds = |point| change.brush.distance(point) < 0.0;
            let mut corners = indices_between(first, first + 1);
            change.tags().intersects(Tags::SAMPLED)
                && holds(point)
                && !corners.any(|index| holds(index.as_dvec3() * self.lattice.voxel_size()))
        };
        let is_unseen = (sampled < 0.0) != (value < 0.0)
            && (samples.iter().all(|sample| sample.is_solid() != (value < 0.0))
                || enclosing(&self.revision, point).iter().any(slips_between));
        if is_unseen { sampled } else { value }
    }

    /// About [`Volume::distance`], without the edits that would have to be read from a store.
    #[doc(hidden)]
    pub fn distance_without_waiting(&self, point: DVec3) -> f64 {
        self.exact_distance(&self.revision.without_waiting(), point)
    }

    /// Brings into the store's cache what queries about points in chunk `key` will read.
    #[doc(hidden)]
    pub fn prefetch(&self, key: ChunkKey) {
        if self.revision.store().is_some() {
            let edits = self.revision.newest_in(self.edit_region(key), 0, Tags::ANY);
            self.revision.changes(edits.take(MAX_NEAREST)).for_each(drop);
            // This leaves a checkpoint, which serves points where many edits overlap.
            if self.revision.has_at_least(EDITS_PER_BAKE, self.edit_region(key), 0) {
                self.cached_brick(key);
            }
        }
    }

    /// Only an edit whose box holds the point can change the value's sign. Any other can only bring
    /// it nearer to zero, and no nearer than that box is. So those are tried one at a time, nearest
    /// first, until the rest are too far.
    fn exact_distance(&self, revision: &Revision, point: DVec3) -> f64 {
        let untouched = self.untouched_distance(point);
        if revision.is_empty() || !point.is_finite() {
            return untouched;
        }
        let enclosing = enclosing(revision, point);
        let nearest = Cell::new(apply(&enclosing, point, untouched));
        let opposite = if nearest.get() < 0.0 { Tags::MAKES_AIR } else { Tags::MAKES_SOLID };
        let is_near = |bounds: Aabb| bounds.gap_to(point).max_element() < nearest.get().abs();
        let others = revision.search(0, |edits| {
            // The bits of a positive float sort as it does.
            let rank = || Reverse(edits.bounds.gap_to(point).length_squared().to_bits());
            (edits.tags.intersects(opposite) && is_near(edits.bounds)).then(rank)
        });
        let others = others.filter(|edit| is_near(edit.bounds) && !edit.bounds.contains(point));
        for number in others.take(MAX_NEAREST).map(|edit| edit.newest) {
            let Some(change) = revision.change(number) else { continue };
            let (older, newer) = enclosing.split_at(enclosing.partition_point(|it| it.0 < number));
            let value = change.apply_to_distance(point, apply(older, point, untouched));
            let value = apply(newer, point, value);
            nearest.update(|nearest| if value.abs() < nearest.abs() { value } else { nearest });
        }
        nearest.get()
    }

    /// The value interpolated from the level 0 samples round `point`, or `None` if so few edits are
    /// near that the exact value is cheap.
    fn interpolated_distance(&self, point: DVec3) -> Option<f64> {
        let near = Aabb::around(point, DVec3::splat(Sample::CLAMP * self.lattice.voxel_size()));
        if !(point.is_finite() && self.revision.has_at_least(EDITS_PER_BAKE, near, 0)) {
            return None;
        }
        let voxels = point / self.lattice.voxel_size();
        let key = ChunkKey::owning(Level::FINEST, voxels.floor().as_ivec3());
        let brick = self.cached_brick(key);
        Some(
            trilinear(voxels, |index| brick.at(index - key.first_sample()).cells())
                * self.lattice.voxel_size(),
        )
    }

    /// The material that was last painted or added at `point`, if any.
    pub fn paint(&self, point: DVec3) -> Option<MaterialId> {
        let edits = self.revision.newest_in(Aabb::between(point, point), 0, Tags::PAINTS);
        self.revision.changes(edits).find_map(|change| change.paint_at(point))?
    }

    /// How far each of `points` lies below the ground as it was before any cave or edit, in metres.
    pub fn depths(&self, points: &[DVec3]) -> impl Iterator<Item = f64> {
        self.depths_at_spacing(points, 0.0)
    }

    /// [`Volume::depths`], without the relief that samples `spacing` metres apart cannot show.
    #[doc(hidden)]
    pub fn depths_at_spacing(&self, points: &[DVec3], spacing: f64) -> impl Iterator<Item = f64> {
        points.chunks(BATCH).flat_map(move |points| {
            let batch = Points::new(points.iter().copied(), self.instructions).spaced(spacing);
            let heights = self.ground.distances(&batch);
            heights.into_iter().take(points.len()).map(|height| -height)
        })
    }

    /// [`Volume::depths_at_spacing`], for points whose X, Y and Z are in three lists of one length.
    #[doc(hidden)]
    pub fn depths_by_axes(&self, axes: [&[f64]; 3], spacing: f64) -> Vec<f64> {
        let mut batch = Points::new([], self.instructions).spaced(spacing);
        let mut depths = Vec::with_capacity(axes[0].len());
        let [xs, ys, zs] = axes.map(|axis| axis.chunks(BATCH));
        for ((x, y), z) in xs.zip(ys).zip(zs) {
            batch.set_axes([x, y, z]);
            depths
                .extend(self.ground.distances(&batch)[..batch.len()].iter().map(|height| -height));
        }
        depths
    }

    /// Whether untouched terrain can have surface below the ground at `level`, as in a cave.
    pub fn has_hollows(&self, level: Level) -> bool {
        self.hollows_up_to.is_some_and(|coarsest| level <= coarsest)
    }
}

/// The edits whose boxes hold `point`. An exact distance is asked for only where there are fewer
/// than [`EDITS_PER_BAKE`], so the limit on them matters only to an estimate.
fn enclosing(revision: &Revision, point: DVec3) -> Changes {
    let edits = revision.newest_in(Aabb::between(point, point), 0, Tags::RESHAPES);
    let read = |number| Some((number, revision.change(number)?));
    let mut changes: Changes =
        edits.take(EDITS_PER_BAKE).filter_map(|edit| read(edit.newest)).collect();
    changes.reverse();
    changes
}

fn apply(changes: &[(u64, Arc<Change>)], point: DVec3, before: f64) -> f64 {
    changes.iter().fold(before, |before, (_, change)| change.apply_to_distance(point, before))
}
