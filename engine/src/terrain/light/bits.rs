//! One bit for each of the samples that a chunk owns.

use glam::IVec3;
use terrella_sdf::{Brick, CHUNK_CELLS};

pub(super) const SIDE: usize = CHUNK_CELLS as usize;

/// Bit `x` of row `y + 32 z` stands for sample `(x, y, z)`.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Bits(pub(super) [u32; SIDE * SIDE]);

impl Bits {
    pub(super) const NONE: Self = Self([0; SIDE * SIDE]);
    pub(super) const ALL: Self = Self([u32::MAX; SIDE * SIDE]);

    /// The samples for whose place in a brick `test` holds.
    #[inline]
    pub(super) fn of_brick(test: impl Fn(IVec3) -> bool) -> Self {
        Self(std::array::from_fn(|row| {
            (0..CHUNK_CELLS).fold(0, |bits, x| bits | u32::from(test(sample(row, x as u32))) << x)
        }))
    }

    /// The samples of `brick` that are air.
    pub(super) fn air_in(brick: &Brick) -> Self {
        Self(std::array::from_fn(|row| {
            let samples = &brick.samples()[Brick::offset(sample(row, 0))..][..SIDE];
            (0..SIDE).fold(0, |bits, x| bits | u32::from(!samples[x].is_solid()) << x)
        }))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, row| any | row) == 0
    }

    pub(super) fn without(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|row| self.0[row] & !other.0[row]))
    }

    /// The same samples with `axis` and Z swapped.
    pub(super) fn swapped(&self, axis: usize) -> Self {
        match axis {
            0 => {
                let mut swapped = Self::NONE;
                for y in 0..SIDE {
                    let square = transposed(std::array::from_fn(|z| self.0[y + SIDE * z]));
                    (0..SIDE).for_each(|z| swapped.0[y + SIDE * z] = square[z]);
                }
                swapped
            }
            1 => Self(std::array::from_fn(|row| self.0[row / SIDE + row % SIDE * SIDE])),
            _ => self.clone(),
        }
    }
}

/// The index of the sample at a bit of a row.
#[inline]
pub(super) fn sample(row: usize, bit: u32) -> IVec3 {
    IVec3::new(bit as i32, (row % SIDE) as i32, (row / SIDE) as i32)
}

/// The row that holds a sample.
#[inline]
pub(super) fn row_of(sample: IVec3) -> usize {
    (sample.y + CHUNK_CELLS * sample.z) as usize
}

/// The places of the bits that are set, lowest first.
#[inline]
pub(super) fn set_bits(bits: impl Into<u128>) -> impl Iterator<Item = u32> {
    let mut bits = bits.into();
    std::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(bit)
    })
}

/// Swaps the two off-diagonal quarters of the square, then of each quarter, and so on.
fn transposed(mut rows: [u32; SIDE]) -> [u32; SIDE] {
    for (half, low) in
        [(16, 0xFFFF), (8, 0xFF_00FF), (4, 0x0F0F_0F0F), (2, 0x3333_3333), (1, 0x5555_5555)]
    {
        for row in (0..SIDE).filter(|row| row & half == 0) {
            let differing = (rows[row] >> half ^ rows[row + half]) & low;
            rows[row] ^= differing << half;
            rows[row + half] ^= differing;
        }
    }
    rows
}
