//! A few scattered samples, without the bricks that they are in.

use glam::IVec3;

use super::Volume;
use super::bakery::PILE;
use crate::{Aabb, BATCH, ChunkKey, Grid, Level, Points, Sample};

/// A list of more samples than this is halved, in the hope that one half is clear of the edits.
const FEW: usize = 2;

impl Volume {
    /// The samples of `level` at `indices`, exactly as bricks have them.
    #[doc(hidden)]
    pub fn samples(&self, level: Level, indices: &[IVec3]) -> Vec<Sample> {
        let grid = self.level_grid(level);
        let mut samples = Vec::with_capacity(indices.len());
        for indices in indices.chunks(BATCH) {
            let points = Points::new(
                indices.iter().map(|index| grid.position(index.as_dvec3())),
                self.instructions,
            );
            let (values, first) = (self.field.distances(&points), samples.len());
            samples.extend_from_slice(&points.each(|at| grid.sample(values[at]))[..indices.len()]);
            self.edit_samples(level, indices, &mut samples[first..]);
        }
        samples
    }

    fn level_grid(&self, level: Level) -> Grid {
        self.lattice.grid(ChunkKey::new(level, IVec3::ZERO))
    }

    /// Applies the edits to untouched `samples`. A whole brick is read only for those right by a
    /// pile, which is baked into it.
    fn edit_samples(&self, level: Level, indices: &[IVec3], samples: &mut [Sample]) {
        let grid = self.level_grid(level);
        let position = |index: IVec3| grid.position(index.as_dvec3());
        let [first, last] = [IVec3::min, IVec3::max]
            .map(|end| indices.iter().copied().reduce(end).unwrap_or_default());
        let near = Aabb { min: position(first), max: position(last) }
            .grown(Sample::REACH * grid.cell_size);
        let most = if indices.len() > FEW { PILE / 4 } else { PILE };
        let changes: Vec<_> = self.revision.newest_in(near, 0).take(most).collect();
        if changes.len() < most {
            for change in changes.iter().rev() {
                for (sample, &index) in samples.iter_mut().zip(indices) {
                    change.apply_to_sample(sample, position(index), grid);
                }
            }
        } else if indices.len() > FEW {
            let (low, high) = samples.split_at_mut(indices.len() / 2);
            self.edit_samples(level, &indices[..low.len()], low);
            self.edit_samples(level, &indices[low.len()..], high);
        } else {
            for (sample, &index) in samples.iter_mut().zip(indices) {
                let key = ChunkKey::owning(level, index);
                *sample = self.brick_at_hand(key).at(index - key.first_sample());
            }
        }
    }
}
