//! Tells which block a prop stands on, and whether edits have moved its ground or filled its room.
//! It reads the finest samples, so that it agrees with what is drawn.

use glam::{DVec3, IVec3};
use terrella_sdf::store::Tags;
use terrella_sdf::{Aabb, BATCH, Level, Points, Sample, Volume, indices_between};

/// How far the ground may move under a prop, as a share of its height or of a voxel, whichever is
/// less.
const PLAY: f64 = 0.1;
/// The most places at which the room for one prop is tested.
const MAX_STEPS: f64 = 512.0;

/// The top of a block lies within this many voxels of the smooth ground.
pub(super) const BLOCK_REACH: f64 = 2.5;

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

/// Where something lands on the untouched blocks, if it falls from a little above each of `points`,
/// which come with their up directions. `None` if it meets no block, or if an edit has taken that
/// block away or covered it.
pub(super) fn land_on_blocks(
    volume: &Volume,
    points: impl Iterator<Item = (DVec3, DVec3)>,
) -> Vec<Option<DVec3>> {
    let voxel_size = volume.lattice().voxel_size();
    let (mut blocks, mut entries) = (Vec::new(), Vec::new());
    let ranges: Vec<_> = points
        .map(|(point, up)| {
            let (start, top, mut fallen) =
                (blocks.len(), point / voxel_size + up * BLOCK_REACH, 0.0);
            while fallen < 2.0 * BLOCK_REACH {
                let at = top - up * (fallen + 1e-6);
                blocks.push(at.floor().as_ivec3());
                entries.push((top - up * fallen) * voxel_size);
                let face = DVec3::select(up.cmpge(DVec3::ZERO), at.floor(), at.floor() + 1.0);
                // It never reaches a face that it falls along, though it may lie in one.
                let to_faces =
                    DVec3::select(up.abs().cmplt(DVec3::splat(1e-6)), DVec3::MAX, (at - face) / up);
                fallen += 1e-6 + to_faces.min_element();
            }
            start..blocks.len()
        })
        .collect();
    let cells = untouched(volume, &blocks);
    let land = |mut range: std::ops::Range<usize>| {
        let start = range.start;
        let at = range.find(|&at| Sample::from_cells(cells[at]).is_solid())?;
        let (foot, over) = (entries[at], blocks[at.checked_sub(1).filter(|_| at > start)?]);
        let is_intact = || {
            let samples = volume.samples(Level::FINEST, &[blocks[at], over]);
            samples[0].is_solid() && !samples[1].is_solid()
        };
        (!is_reshaped(volume, Aabb::between(foot, foot)) || is_intact()).then_some(foot)
    };
    ranges.into_iter().map(land).collect()
}
