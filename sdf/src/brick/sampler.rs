//! Fills a brick from a field, reading it only near the surface.
//!
//! The field's bounds are first taken over blocks of 8³ samples. A block that may come within
//! [`Sample::CLAMP`] cells of the surface is split in eight and tested again, down to 2³, and only
//! the blocks that remain are sampled. Every other sample would be clamped anyway.
//!
//! Bounding a block as small as 2³ is worth its cost: without that stage, a cold view takes 15%
//! longer.

use glam::{DVec3, IVec3};

use super::Brick;
use crate::field::{BATCH, Field, Points};
use crate::lattice::{CHUNK_CELLS, Grid, octant_from_bits};
use crate::sample::Sample;
use crate::simd::InstructionSet;

/// The brick on `grid`, exactly as if every sample had been read from `field`.
pub(crate) fn sample_field(field: &dyn Field, grid: Grid, instructions: InstructionSet) -> Brick {
    let mut sampler = Sampler { field, instructions, grid, brick: Brick::filled(Sample::AIR) };
    let blocks_per_edge = Brick::EDGE.div_ceil(8) as i32;
    let blocks: Vec<_> = Brick::indices(IVec3::ZERO, IVec3::splat(blocks_per_edge - 1))
        .map(|block| block * 8 - 1)
        .collect();
    let blocks = halves(&sampler.near_surface::<8>(&blocks), 8);
    let blocks = halves(&sampler.near_surface::<4>(&blocks), 4);
    let blocks = sampler.near_surface::<2>(&blocks);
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

/// Fills one brick. A block is identified by the index of its first sample.
struct Sampler<'a> {
    field: &'a dyn Field,
    instructions: InstructionSet,
    grid: Grid,
    brick: Brick,
}

impl Sampler<'_> {
    /// Fills the blocks that are far from the surface, and returns the others.
    fn near_surface<const EDGE: usize>(&mut self, blocks: &[IVec3]) -> Vec<IVec3> {
        let half_size = DVec3::splat((EDGE - 1) as f64 / 2.0);
        let reach = Sample::CLAMP * self.grid.cell_size;
        let mut near = Vec::with_capacity(blocks.len());
        for blocks in blocks.chunks(BATCH) {
            let centers =
                blocks.iter().map(|block| self.grid.position(block.as_dvec3() + half_size));
            let centers = Points::new(centers, self.instructions);
            let bounds = self.field.bounds_around(&centers, half_size * self.grid.cell_size);
            for (&block, bounds) in blocks.iter().zip(bounds) {
                if bounds.high < -reach {
                    self.fill_solid::<EDGE>(block);
                } else if bounds.low <= reach {
                    near.push(block);
                }
            }
        }
        near
    }

    fn fill_solid<const EDGE: usize>(&mut self, block: IVec3) {
        let size = (CHUNK_CELLS + 1 - block).min(IVec3::splat(EDGE as i32));
        for z in 0..size.z {
            for y in 0..size.y {
                let row = &mut self.brick.samples[Brick::offset(block + IVec3::new(0, y, z))..];
                // A row is `EDGE` samples long, or 2 at the brick's edge. With a constant length in
                // each branch, the fill is inlined and does not call `memset`.
                if size.x == 2 {
                    row[..2].fill(Sample::SOLID)
                } else {
                    row[..EDGE].fill(Sample::SOLID)
                }
            }
        }
    }

    /// Reads every sample of blocks of 2³.
    fn read(&mut self, blocks: &[IVec3]) {
        for blocks in blocks.chunks(BATCH / 8) {
            let points = Points::corners(blocks, self.grid, self.instructions);
            let (distances, grid) = (self.field.distances(&points), self.grid);
            let samples = points.each(|index| grid.sample(distances[index]));
            for (&block, samples) in blocks.iter().zip(samples.as_chunks::<8>().0) {
                let rows = [0, Brick::EDGE, Brick::EDGE.pow(2), Brick::EDGE.pow(2) + Brick::EDGE];
                for (row, pair) in rows.into_iter().zip(samples.as_chunks::<2>().0) {
                    self.brick.samples[Brick::offset(block) + row..][..2].copy_from_slice(pair);
                }
            }
        }
    }
}
