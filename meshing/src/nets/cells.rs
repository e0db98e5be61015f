//! Sets of cells, one bit each.

use fearless_simd::{Simd, dispatch, i16x32, prelude::*};
use glam::IVec3;
use terrella_sdf::{Brick, CHUNK_CELLS, InstructionSet};

use crate::axis::Axis;

const EDGE: usize = Brick::EDGE;
const ROWS: usize = EDGE * EDGE;
/// The cells along an edge: `q` runs from 0 to 32.
const CELLS: usize = EDGE - 1;

/// Cell `q`, stored as the offset in a brick of its lowest corner, which is sample `q − 1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cell(pub(super) u16);

impl Cell {
    #[inline]
    pub(crate) fn new(q: IVec3) -> Self {
        Self(Brick::offset(q - 1) as u16)
    }

    /// How much a cell's offset grows with one step along `axis`.
    pub(super) const fn stride(axis: Axis) -> usize {
        EDGE.pow(axis as u32)
    }
}

/// A set of a chunk's cells. Bit `x` of row `y + 34 z` stands for cell `(x, y, z)`.
#[derive(Debug)]
pub(crate) struct CellSet {
    rows: Box<[u64; ROWS]>,
}

impl Default for CellSet {
    fn default() -> Self {
        Self { rows: Box::new([0; ROWS]) }
    }
}

impl CellSet {
    pub(crate) fn insert(&mut self, cell: Cell) {
        let at = usize::from(cell.0);
        self.rows[at / EDGE] |= 1 << (at % EDGE);
    }

    /// Adds the cells of `other`, and leaves in that only those which are new.
    pub(crate) fn absorb(&mut self, other: &mut Self) {
        for (own, other) in self.rows.iter_mut().zip(other.rows.iter_mut()) {
            (*own, *other) = (*own | *other, *other & !*own);
        }
    }

    /// Replaces the set with the cells of `brick` whose corners differ in sign.
    pub(crate) fn set_to_crossed(&mut self, brick: &Brick, instructions: InstructionSet) {
        dispatch!(instructions.level(), simd => {
            let solid = solid_rows_with(simd, brick);
            let windows = solid.iter().zip(&solid[1..]).zip(solid[EDGE..].iter().zip(&solid[EDGE + 1..]));
            for (row, ((a, b), (c, d))) in self.rows.iter_mut().zip(windows) {
                let (any, all) = (a | b | c | d, a & b & c & d);
                *row = (any | any >> 1) & !(all & all >> 1) & ((1 << CELLS) - 1);
            }
        });
        // There is no cell at y = 33. That row was computed from samples of two different slices,
        // so clear it.
        for slice in self.rows.as_chunks_mut::<EDGE>().0 {
            slice[CELLS] = 0;
        }
    }

    /// Replaces the set with the parents of the cells in `children`. Their chunk starts at sample
    /// `in_parent` of its parent.
    pub(crate) fn set_to_parents(&mut self, children: &Self, in_parent: IVec3) {
        self.rows.fill(0);
        let [x, y, z] = in_parent.to_array().map(|start| start as usize);
        let half = CHUNK_CELLS as usize / 2;
        // Parent `p` has children `2p − 1` and `2p`, of which the first is missing at `p = 0`.
        let pair = |parent: usize| [(2 * parent).saturating_sub(1), 2 * parent];
        for (k, j) in (0..=half).flat_map(|k| (0..=half).map(move |j| (k, j))) {
            let slice =
                |z: usize| pair(j).into_iter().fold(0, |sum, y| sum | children.rows[y + EDGE * z]);
            let row = slice(pair(k)[0]) | slice(pair(k)[1]);
            self.rows[y + j + EDGE * (z + k)] = even_bits(row | row << 1) << x;
        }
    }

    /// Writes the cells, in order, to the start of `list`, and returns how many there are.
    #[inline(always)]
    pub(super) fn list(&self, list: &mut [u16; 1 << 16]) -> usize {
        let mut count = 0_u16;
        for (start, &row) in (0_u16..).step_by(EDGE).zip(self.rows.iter()) {
            if row == 0 {
                continue;
            }
            // Writing four at a time, needed or not, spares most rows a mispredicted branch.
            let (mut left, mut at) = (row, count);
            count += row.count_ones() as u16;
            while left != 0 {
                for _ in 0..4 {
                    list[usize::from(at)] = start + left.trailing_zeros() as u16;
                    at = at.wrapping_add(1);
                    left &= left.wrapping_sub(1);
                }
            }
        }
        count.into()
    }
}

/// For each row of samples, one bit for each solid one.
pub(crate) fn solid_rows(brick: &Brick, instructions: InstructionSet) -> [u64; ROWS] {
    dispatch!(instructions.level(), simd => solid_rows_with(simd, brick))
}

#[inline(always)]
fn solid_rows_with<S: Simd>(simd: S, brick: &Brick) -> [u64; ROWS] {
    let samples: &[i16] = bytemuck::cast_slice(brick.samples());
    let mut rows = [0; ROWS];
    for (bits, row) in rows.iter_mut().zip(samples.as_chunks::<EDGE>().0) {
        let first = i16x32::from_slice(simd, &row[..32]).simd_lt(0).to_bitmask();
        *bits = first | u64::from(row[32] < 0) << 32 | u64::from(row[33] < 0) << 33;
    }
    rows
}

/// Packs bits 0, 2, 4 and so on into the low half.
fn even_bits(bits: u64) -> u64 {
    const KEEP: [u64; 5] = [
        0x3333_3333_3333_3333,
        0x0F0F_0F0F_0F0F_0F0F,
        0x00FF_00FF_00FF_00FF,
        0x0000_FFFF_0000_FFFF,
        0x0000_0000_FFFF_FFFF,
    ];
    (0..).zip(KEEP).fold(bits & 0x5555_5555_5555_5555, |bits, (step, keep)| {
        (bits | bits >> (1 << step)) & keep
    })
}
