//! Works out scattered samples without building the bricks that they are in.

use std::sync::Arc;

use glam::IVec3;
use hashbrown::HashMap;

use super::Volume;
use crate::aabb::Aabb;
use crate::brick::Brick;
use crate::edit::{Change, Tags};
use crate::field::{BATCH, Points};
use crate::lattice::{ChunkKey, Grid, Level};
use crate::sample::Sample;
use crate::store::EDITS_PER_BAKE;

/// The edits that touch a chunk.
enum Edits {
    /// Few enough to apply to each sample. Newest first.
    Few(Vec<Arc<Change>>),
    /// Too many to apply to each sample, so samples are read from the chunk's brick.
    Many(Arc<Brick>),
}

impl Volume {
    /// The samples of `level` at `indices`, exactly as bricks have them.
    #[doc(hidden)]
    pub fn samples(&self, level: Level, indices: &[IVec3]) -> Vec<Sample> {
        let grid = self.lattice.grid(ChunkKey::new(level, IVec3::ZERO));
        // The level above the roots is read only for their morph targets, which are never drawn. It
        // has no bakes, so its edits would all be replayed.
        if self.revision.is_empty() || level > self.lattice.root_level() {
            return self.untouched_samples(level, grid, indices);
        }
        let owner = |index: IVec3| ChunkKey::owning(level, index);
        let mut spans = HashMap::new();
        for run in indices.chunk_by(|&a, &b| owner(a) == owner(b)) {
            let span = spans.entry(owner(run[0])).or_insert([run[0]; 2]);
            *span = run.iter().fold(*span, |[low, high], &it| [low.min(it), high.max(it)]);
        }
        let edits_in = |(key, span): (ChunkKey, [IVec3; 2])| {
            let [low, high] = span.map(|index| grid.position(index.as_dvec3()));
            (
                key,
                self.edits_of(
                    key,
                    Aabb::between(low, high).grown((1.0 + Sample::CLAMP) * grid.cell_size),
                ),
            )
        };
        let chunks: HashMap<_, _> = spans.into_iter().map(edits_in).collect();
        let mut to_replay = indices.to_vec();
        to_replay.retain(|&index| matches!(chunks[&owner(index)], Edits::Few(_)));

        let mut untouched = self.untouched_samples(level, grid, &to_replay).into_iter();
        let sample = |&index: &IVec3| match &chunks[&owner(index)] {
            Edits::Few(changes) => {
                let mut sample = untouched.next().unwrap_or(Sample::AIR);
                for change in changes.iter().rev() {
                    change.apply_to_sample(&mut sample, grid.position(index.as_dvec3()), grid);
                }
                sample
            }
            Edits::Many(brick) => brick.at(index - owner(index).first_sample()),
        };
        indices.iter().map(sample).collect()
    }

    pub(super) fn untouched_samples(
        &self,
        level: Level,
        grid: Grid,
        indices: &[IVec3],
    ) -> Vec<Sample> {
        let mut samples = Vec::with_capacity(indices.len());
        let mut points = Points::new([], self.instructions);
        for indices in indices.chunks(BATCH) {
            points.refill(
                indices.len(),
                #[inline(always)]
                |at| grid.position(indices[at].as_dvec3()),
            );
            let values = self.field_of(level).distances(&points);
            samples.extend_from_slice(&points.each(|at| grid.sample(values[at]))[..indices.len()]);
        }
        samples
    }

    /// The edits of chunk `key`. Those that do not overlap `part` may be left out.
    fn edits_of(&self, key: ChunkKey, part: Aabb) -> Edits {
        let edits = self.revision.newest_in(self.edit_region(key), 0, Tags::ANY);
        let edits: Vec<_> = edits.take(EDITS_PER_BAKE).collect();
        if edits.len() < EDITS_PER_BAKE {
            Edits::Few(
                self.revision
                    .changes(edits.into_iter().filter(|edit| edit.bounds.overlaps(part)))
                    .collect(),
            )
        } else {
            Edits::Many(self.cached_brick(key))
        }
    }
}
