//! Applies a change to the samples of a brick.
//!
//! The brick is halved, down to blocks of 4³ samples. A block is left alone if the change's bounds
//! show that its present values would not move, and filled if they show that all would be the
//! same. Only the remaining blocks evaluate the shape, so a large brush costs by its surface.

use glam::IVec3;

use super::{Action, Change};
use crate::aabb::Aabb;
use crate::brick::Brick;
use crate::field::{BATCH, Points};
use crate::interval::Interval;
use crate::lattice::{CHUNK_CELLS, Grid, indices_between};
use crate::sample::Sample;
use crate::simd::InstructionSet;

/// The edge of the smallest block that is tested.
const BLOCK: i32 = 4;
/// A change that reaches no more samples than this is quicker to evaluate than to test.
const FEW_SAMPLES: i32 = 343;

impl Change {
    /// Applies the change to `bricks`, which all lie on `grid`. Only the first gets marks.
    pub(crate) fn apply_to_bricks<const COUNT: usize>(
        &self,
        bricks: [&mut Brick; COUNT],
        grid: Grid,
        instructions: InstructionSet,
    ) {
        let reach = Sample::CLAMP * grid.cell_size;
        let (first, last) = grid.samples_in(self.brush.bounds.grown(reach));
        let (first, last) = (first.max(IVec3::NEG_ONE), last.min(IVec3::splat(CHUNK_CELLS)));
        if first.cmpgt(last).any() || self.is_idle() {
            return;
        }
        let reshapes = !matches!(self.brush.action, Action::Paint(_));
        let mut rasterizer = Rasterizer { change: self, bricks, grid, reach, reshapes };
        let mut undecided = Vec::with_capacity(FEW_SAMPLES as usize);
        if (last - first + 1).element_product() <= FEW_SAMPLES {
            indices_between(first, last).for_each(|index| undecided.push(index));
        } else {
            rasterizer.sift(first, last, &mut undecided);
        }
        undecided.chunks(BATCH).for_each(|indices| rasterizer.evaluate(indices, instructions));
    }
}

struct Rasterizer<'a, const COUNT: usize> {
    change: &'a Change,
    bricks: [&'a mut Brick; COUNT],
    grid: Grid,
    /// How far outside its shape the change can move a sample, in metres.
    reach: f64,
    reshapes: bool,
}

impl<const COUNT: usize> Rasterizer<'_, COUNT> {
    /// Deals with the block from `first` to `last` where it can, and adds the rest to `undecided`.
    fn sift(&mut self, first: IVec3, last: IVec3, undecided: &mut Vec<IVec3>) {
        let [min, max] = [first, last].map(|index| self.grid.position(index.as_dvec3()));
        let region = Aabb { min, max };
        let shape = self.change.brush.distances_in(region);
        if shape.low >= self.reach || self.settle(first, last, region, shape) {
            return;
        }
        let blocks = (last - first) / BLOCK + 1;
        if blocks == IVec3::ONE {
            return indices_between(first, last).for_each(|index| undecided.push(index));
        }
        let half = (blocks + 1) / 2 * BLOCK;
        indices_between(IVec3::ZERO, (blocks - 1).min(IVec3::ONE)).for_each(|octant| {
            let start = first + octant * half;
            self.sift(start, (start + half - 1).min(last), undecided);
        });
    }

    /// Applies the change to a block without evaluating its shape. Returns whether it could.
    fn settle(&mut self, first: IVec3, last: IVec3, region: Aabb, shape: Interval) -> bool {
        let (least, greatest) = self.change.limits_in(region, shape);
        let fill = if self.grid.sample(least.low) == Sample::AIR {
            Some(Sample::AIR)
        } else {
            Some(Sample::SOLID).filter(|&solid| self.grid.sample(greatest.high) == solid)
        };
        let unmoved = self.grid.sample(least.high)..=self.grid.sample(greatest.low);
        if let Some(sample) = fill {
            self.bricks.iter_mut().for_each(|brick| brick.fill(first, last, sample));
        } else if !self.bricks.iter().all(|brick| brick.is_within(first, last, &unmoved)) {
            return false;
        }

        let (paint, reshapes) = (self.change.paint(region.min), self.reshapes);
        match (shape.high < 0.0, self.change.has_painter()) {
            _ if shape.low > 0.0 => {}
            (true, false) => self.bricks[0].mark_all(first, last, paint, reshapes),
            (true, true) => indices_between(first, last).for_each(|index| {
                let paint = self.change.paint(self.grid.position(index.as_dvec3()));
                self.bricks[0].add_mark(index, paint, reshapes);
            }),
            (false, false) => return self.bricks[0].all_are_marked(first, last, paint, reshapes),
            (false, true) => return false,
        }
        true
    }

    fn evaluate(&mut self, indices: &[IVec3], instructions: InstructionSet) {
        let Self { change, grid, reach, reshapes, .. } = *self;
        let points =
            Points::new(indices.iter().map(|index| grid.position(index.as_dvec3())), instructions);
        let shapes = change.brush.distances(&points);
        let (least, greatest) = change.sample_limits(&points, &shapes, grid, reach);
        for (at, (&index, shape)) in indices.iter().zip(shapes).enumerate() {
            for brick in &mut self.bricks {
                let sample = brick.at_mut(index);
                *sample = (*sample).max(least[at]).min(greatest[at]);
            }
            if shape < 0.0 {
                self.bricks[0].add_mark(index, change.paint(points.get(at)), reshapes);
            } else if reshapes && shape == 0.0 {
                // A sample exactly on the surface of a dig turns to air, so it too is reshaped.
                self.bricks[0].add_mark(index, None, true);
            }
        }
    }
}
