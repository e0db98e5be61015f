//! Fills a brick from a field, reading it only near the surface.
//!
//! Blocks of 8³ samples are bounded first. Those that may come within [`Sample::REACH`] of the
//! surface are halved, down to 2³, and only those are sampled. The rest would clamp anyway.

use glam::{DVec3, IVec3};

use super::{Brick, Sample};
use crate::lattice::octant_from_bits;
use crate::{BATCH, CHUNK_CELLS, Field, Grid, InstructionSet, Points};

/// The brick on `grid`, exactly as if every sample had been read from `field`.
pub(crate) fn sample_field(field: &dyn Field, grid: Grid, instructions: InstructionSet) -> Brick {
    let mut sampler = Sampler { field, instructions, grid, brick: Brick::filled(Sample::AIR) };
    let blocks_per_edge = Brick::EDGE.div_ceil(8) as i32;
    let mut blocks: Vec<IVec3> = Brick::indices(IVec3::ZERO, IVec3::splat(blocks_per_edge - 1))
        .map(|block| block * 8 - 1)
        .collect();
    for edge in [8, 4] {
        blocks = halves(&sampler.near_surface(&blocks, edge), edge);
    }
    let blocks = sampler.near_surface(&blocks, 2);
    sampler.read(&blocks);
    sampler.brick
}

/// The blocks of half the `edge` that make up `blocks` and lie in the brick.
fn halves(blocks: &[IVec3], edge: i32) -> Vec<IVec3> {
    let mut halves = Vec::with_capacity(blocks.len() * 8);
    for &block in blocks {
        let all = (0..8).map(|bits| block + octant_from_bits(bits) * (edge / 2));
        halves.extend(all.filter(|half| half.max_element() <= CHUNK_CELLS));
    }
    halves
}

/// A block is named by its first sample.
struct Sampler<'a> {
    field: &'a dyn Field,
    instructions: InstructionSet,
    grid: Grid,
    brick: Brick,
}

impl Sampler<'_> {
    /// Fills the blocks that are far from the surface, and returns the others.
    fn near_surface(&mut self, blocks: &[IVec3], edge: i32) -> Vec<IVec3> {
        let half_size = DVec3::splat(f64::from(edge - 1) / 2.0);
        let reach = Sample::REACH * self.grid.cell_size;
        let mut near = Vec::with_capacity(blocks.len());
        for blocks in blocks.chunks(BATCH) {
            let centers =
                blocks.iter().map(|block| self.grid.position(block.as_dvec3() + half_size));
            let centers = Points::new(centers, self.instructions);
            let bounds = self.field.bounds_around(&centers, half_size * self.grid.cell_size);
            for (&block, bounds) in blocks.iter().zip(bounds) {
                if bounds.high < -reach {
                    self.fill_solid(block, edge);
                } else if bounds.low <= reach {
                    near.push(block);
                }
            }
        }
        near
    }

    fn fill_solid(&mut self, block: IVec3, edge: i32) {
        let size = (CHUNK_CELLS + 1 - block).min(IVec3::splat(edge));
        for z in 0..size.z {
            for y in 0..size.y {
                let start = Brick::offset(block + IVec3::new(0, y, z));
                self.brick.samples[start..][..size.x as usize].fill(Sample::SOLID);
            }
        }
    }

    /// Reads every sample of blocks of 2³.
    fn read(&mut self, blocks: &[IVec3]) {
        for blocks in blocks.chunks(BATCH / 8) {
            let local = |index: usize| blocks[index / 8] + octant_from_bits(index as i32);
            let count = blocks.len() * 8;
            let points = (0..count).map(|index| self.grid.position(local(index).as_dvec3()));
            let distances = self.field.distances(&Points::new(points, self.instructions));
            for (index, distance) in distances[..count].iter().enumerate() {
                *self.brick.at_mut(local(index)) = self.grid.sample(*distance);
            }
        }
    }
}
