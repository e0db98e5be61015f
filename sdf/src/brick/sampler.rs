//! Fills a brick from a field, reading it only near the surface.
//!
//! The field's bounds are first taken over blocks of 8³ samples. A block that may come within
//! [`Sample::CLAMP`] cells of the surface is split in eight and tested again, down to 2³, and only
//! the blocks that remain are sampled. Every other sample would be clamped anyway. A block of 4³ that
//! the surface surely passes through is sampled whole.
//!
//! Bounding a block as small as 2³ is worth its cost: without that stage, a cold view takes 15%
//! longer.

use std::hint::select_unpredictable;

use glam::{DVec3, IVec3};

use super::Brick;
use crate::field::{BATCH, Field, Points};
use crate::lattice::{CHUNK_CELLS, Grid, octant_from_bits};
use crate::sample::Sample;
use crate::simd::InstructionSet;

/// A block of 4³ is not worth testing in halves if the middle of its bounds is within this many cells of zero.
const SURELY_NEAR: f64 = 2.0;

/// The brick on `grid`, exactly as if every sample had been read from `field`.
pub(crate) fn sample_field(field: &dyn Field, grid: Grid, instructions: InstructionSet) -> Brick {
    let points = Points::new([], instructions);
    let mut sampler = Sampler { field, points, grid, brick: Brick::filled(Sample::AIR) };
    let blocks_per_edge = Brick::EDGE.div_ceil(8) as i32;
    let blocks: Vec<_> = Brick::indices(IVec3::ZERO, IVec3::splat(blocks_per_edge - 1))
        .map(|block| Block::new(block * 8 - 1))
        .collect();
    let [near, _] = sampler.near_surface::<8>(&blocks, 0.0);
    let [near, surely_near] = sampler.near_surface::<4>(&halves(&near, 8), SURELY_NEAR);
    sampler.read(&halves(&surely_near, 4));
    let [near, _] = sampler.near_surface::<2>(&halves(&near, 4), 0.0);
    sampler.read(&near);
    sampler.brick
}

/// A cube of samples. Each byte is one more than its first sample's index on an axis.
#[derive(Clone, Copy, Default)]
struct Block(u32);

impl Block {
    #[inline(always)]
    fn new(first: IVec3) -> Self {
        Self((first + 1).dot(IVec3::new(1, 1 << 8, 1 << 16)) as u32)
    }

    #[inline(always)]
    fn first(self) -> IVec3 {
        (IVec3::splat(self.0 as i32) >> IVec3::new(0, 8, 16) & 0xFF) - 1
    }
}

/// The blocks of half the `edge` that make up `blocks` and lie in the brick.
fn halves(blocks: &[Block], edge: i32) -> Vec<Block> {
    let mut halves = Vec::with_capacity(blocks.len() * 8);
    let steps: [u32; 8] =
        std::array::from_fn(|bits| Block::new(octant_from_bits(bits as i32) * (edge / 2) - 1).0);
    for &block in blocks {
        let all = steps.map(|step| Block(block.0 + step));
        if block.first().max_element() + edge <= CHUNK_CELLS + 1 {
            halves.extend(all);
        } else {
            halves.extend(all.iter().filter(|half| half.first().max_element() <= CHUNK_CELLS));
        }
    }
    halves
}

/// Fills one brick.
struct Sampler<'a> {
    field: &'a dyn Field,
    points: Points,
    grid: Grid,
    brick: Brick,
}

impl Sampler<'_> {
    /// Fills the blocks that are far from the surface, and returns the others in two lists. The second has those whose
    /// bounds have their middle within `cells` of zero.
    fn near_surface<const EDGE: usize>(&mut self, blocks: &[Block], cells: f64) -> [Vec<Block>; 2] {
        const SOLID: usize = 2;
        const AIR: usize = 3;
        let (grid, half_size) = (self.grid, DVec3::splat((EDGE - 1) as f64 / 2.0));
        let [reach, sure] = [Sample::CLAMP, cells].map(|cells| cells * grid.cell_size);
        let mut near = [(); 2].map(|()| Vec::with_capacity(blocks.len()));
        for blocks in blocks.chunks(BATCH) {
            self.points.refill(
                blocks.len(),
                #[inline(always)]
                |at| grid.position(blocks[at].first().as_dvec3() + half_size),
            );
            let bounds = self.field.bounds_around(&self.points, half_size * grid.cell_size);
            // Which list a block goes in is hard to predict, so it is worked out with no branch.
            let (mut lists, mut lengths) = ([[Block::default(); BATCH]; 4], [0; 4]);
            for (&block, bounds) in blocks.iter().zip(&bounds) {
                let list = select_unpredictable(
                    bounds.low <= reach,
                    usize::from(bounds.middle().abs() < sure),
                    AIR,
                );
                let list = select_unpredictable(bounds.high < -reach, SOLID, list);
                lists[list][lengths[list] % BATCH] = block;
                lengths[list] += 1;
            }
            for (list, near) in near.iter_mut().enumerate() {
                near.extend_from_slice(&lists[list][..lengths[list]]);
            }
            lists[SOLID][..lengths[SOLID]]
                .iter()
                .for_each(|block| self.fill_solid::<EDGE>(block.first()));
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
    fn read(&mut self, blocks: &[Block]) {
        for blocks in blocks.chunks(BATCH / 8) {
            self.points.set_to_corners(blocks.iter().map(|block| block.first()), self.grid);
            let (distances, grid) = (self.field.distances(&self.points), self.grid);
            let samples = self.points.each(
                #[inline(always)]
                |index| grid.sample(distances[index]),
            );
            for (&block, samples) in blocks.iter().zip(samples.as_chunks::<8>().0) {
                let rows = [0, Brick::EDGE, Brick::EDGE.pow(2), Brick::EDGE.pow(2) + Brick::EDGE];
                for (row, pair) in rows.into_iter().zip(samples.as_chunks::<2>().0) {
                    self.brick.samples[Brick::offset(block.first()) + row..][..2]
                        .copy_from_slice(pair);
                }
            }
        }
    }
}
