//! Tells whether edits have moved the ground under a prop, or filled the room that it stands in.
//! It reads the finest samples, so that it agrees with what is drawn.

use glam::{DVec3, IVec3};
use terrella_sdf::store::Tags;
use terrella_sdf::{Aabb, BATCH, Level, Points, Sample, Volume, indices_between};

/// How far the ground may move under a prop, as a share of its height or of a voxel, whichever is
/// less.
const PLAY: f64 = 0.1;
/// The most places at which the room for one prop is tested.
const MAX_STEPS: f64 = 512.0;

/// Where a prop would stand on the untouched ground.
pub(super) struct Stand {
    pub(super) foot: DVec3,
    pub(super) up: DVec3,
    pub(super) height: f64,
}

/// Whether an edit may have changed a finest sample in `region`.
pub(super) fn is_reshaped(volume: &Volume, region: Aabb) -> bool {
    let region = region.grown((1.0 + Sample::AIR.cells()) * volume.lattice().voxel_size());
    volume.revision().newest_in(region, 0, Tags::RESHAPES).next().is_some()
}

/// For each of `stands`, whether the edits have left it its ground and its room.
pub(super) fn are_undisturbed(volume: &Volume, stands: &[Stand]) -> Vec<bool> {
    let voxel_size = volume.lattice().voxel_size();
    // Each stand has the eight samples round its foot, and then those up to its top.
    let mut indices = Vec::new();
    let ranges: Vec<_> = stands
        .iter()
        .map(|&Stand { foot, up, height }| {
            let start = indices.len();
            if is_reshaped(volume, Aabb::between(foot, foot + up * height)) {
                let first = (foot / voxel_size).floor().as_ivec3();
                indices.extend(indices_between(first, first + 1));
                let steps = (2.0 * height / voxel_size).ceil().min(MAX_STEPS);
                indices.extend((1..=steps as u32).map(|step| {
                    ((foot + up * height * f64::from(step) / steps) / voxel_size).round().as_ivec3()
                }));
            }
            start..indices.len()
        })
        .collect();
    let (now, before) = (volume.samples(Level::FINEST, &indices), untouched(volume, &indices));

    let judge = |(stand, range): (&Stand, std::ops::Range<usize>)| {
        let change = |at: usize| now[at].cells() - before[at];
        let weight = |at: usize| {
            (1.0 - (indices[at].as_dvec3() - stand.foot / voxel_size).abs()).element_product()
        };
        let moved: f64 = range.clone().take(8).map(|at| change(at) * weight(at)).sum();
        let is_filled = |at: usize| now[at].is_solid() && before[at] > 0.0 && change(at) < -PLAY;
        moved.abs() <= PLAY * (stand.height / voxel_size).min(1.0) && !range.skip(8).any(is_filled)
    };
    stands.iter().zip(ranges).map(judge).collect()
}

/// The finest samples at `indices` before any edit, in cells.
fn untouched(volume: &Volume, indices: &[IVec3]) -> Vec<f64> {
    let voxel_size = volume.lattice().voxel_size();
    let distances = indices.chunks(BATCH).flat_map(|batch| {
        let points = batch.iter().map(|index| index.as_dvec3() * voxel_size);
        let values = volume.field().distances(&Points::new(points, volume.instructions()));
        values.into_iter().take(batch.len())
    });
    distances
        .map(|metres| (metres / voxel_size).clamp(Sample::SOLID.cells(), Sample::AIR.cells()))
        .collect()
}
