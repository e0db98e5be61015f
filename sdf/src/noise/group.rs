//! Octaves in groups, which keep their precision far from the origin.
//!
//! Adding 1.5 · 2^(52 − n) to an `f64` rounds it to `n` binary places and leaves it, as fixed
//! point, in the low bits of the sum. One addition thus finds the cell of a group's first octave, and the place within
//! it, exactly, however far out the point lies. The group's other octaves only double that integer.

use fearless_simd::{f64x8, prelude::*, u32x16, u64x8};
use glam::DMat3;

use super::gradient::{FRACTION_BITS, PERIOD};
use crate::field::Points;

/// Two AVX2 vectors. Their two independent chains of instructions hide each other's latency.
pub(super) const LANES: usize = 16;
/// The octaves in a group. Each doubling loses a bit, so after this many the coordinates are taken from `f64` again.
pub(super) const GROUP: usize = 8;

const RANGE: f64 = (1_u64 << (51 - FRACTION_BITS)) as f64;

/// Up to [`GROUP`] octaves. Each has a lane of the arrays, and lanes past the last hold zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Group {
    /// From metres to cells of its first octave.
    pub(super) to_cells: DMat3,
    pub(super) amplitudes: [f32; LANES],
    /// For the hashes of Y and of Z.
    pub(super) seeds: [[u32; LANES]; 2],
    /// A fixed-point offset along each axis, so that octaves share no lattice points.
    pub(super) shifts: [[u32; LANES]; 3],
}

impl Group {
    /// Sets the octave that is `at` in the group. Those before it must be set.
    pub(super) fn set(&mut self, at: usize, amplitude: f32, random: [u64; 2]) {
        let [shift @ .., seed] =
            [random[0], random[0] >> 32, random[1], random[1] >> 32].map(|bits| bits as u32);
        self.amplitudes[at] = amplitude;
        (self.seeds[0][at], self.seeds[1][at]) = (seed, seed.rotate_left(16));
        for (shifts, shift) in self.shifts.iter_mut().zip(shift) {
            shifts[at] =
                shift.wrapping_add(at.checked_sub(1).map_or(0, |before| shifts[before] << 1));
        }
    }

    /// Whether points within the root of `square` metres of the origin are in the range of [`low_bits`], with room to spare.
    #[inline(always)]
    pub(super) fn is_near(&self, square: f64) -> bool {
        square * self.to_cells.x_axis.length_squared() < (RANGE / 2.0) * (RANGE / 2.0)
    }

    /// Sixteen of `points`, from number `start` on, in fixed point of the first octave and without its shift. They are
    /// quicker to find if the points [are near](Group::is_near).
    #[inline(always)]
    pub(super) fn fixed_point<S: Simd>(
        &self,
        simd: S,
        points: &Points,
        start: usize,
        are_near: bool,
    ) -> [u32x16<S>; 3] {
        let mut halves = [[f64x8::splat(simd, 0.0); 2]; 3];
        for half in 0..2 {
            let first = start + half * LANES / 2;
            let x = f64x8::from_slice(simd, &points.axes[0][first..][..LANES / 2]);
            let y = f64x8::from_slice(simd, &points.axes[1][first..][..LANES / 2]);
            let z = f64x8::from_slice(simd, &points.axes[2][first..][..LANES / 2]);
            for (axis, halves) in halves.iter_mut().enumerate() {
                let row = self.to_cells.row(axis);
                halves[half] = x * row.x + y * row.y + z * row.z;
            }
        }
        if !are_near {
            for cells in halves.as_flattened_mut() {
                // Taking off whole periods is exact.
                *cells = (*cells * (1.0 / PERIOD)).round_ties_even().mul_add(-PERIOD, *cells);
            }
        }
        let [x, y, z] = halves;
        [low_bits(x), low_bits(y), low_bits(z)]
    }

    /// What [`Cells::new`](super::gradient::Cells::new) takes for the octave that is `at` in the group, given [`Group::fixed_point`].
    #[inline(always)]
    pub(super) fn in_octave<S: Simd>(
        &self,
        at: usize,
        [x, y, z]: [u32x16<S>; 3],
    ) -> ([u32x16<S>; 3], [u32x16<S>; 2]) {
        let (at, simd, [sx, sy, sz]) = (at % GROUP, x.token(), &self.shifts);
        let doublings = at as u32;
        (
            [(x << doublings) + sx[at], (y << doublings) + sy[at], (z << doublings) + sz[at]],
            [u32x16::splat(simd, self.seeds[0][at]), u32x16::splat(simd, self.seeds[1][at])],
        )
    }
}

/// The sum of the squares of the distances of `points` from the origin, or more.
#[inline(always)]
pub(super) fn sum_of_squares<S: Simd>(simd: S, points: &Points) -> f64 {
    let mut sums = [f64x8::splat(simd, 0.0); 3];
    for first in (0..points.len()).step_by(LANES / 2) {
        for (sum, axis) in sums.iter_mut().zip(&points.axes) {
            let values = f64x8::from_slice(simd, &axis[first..][..LANES / 2]);
            *sum = values.mul_add(values, *sum);
        }
    }
    (sums[0] + sums[1] + sums[2]).reduce_sum()
}

/// Converts cells within ±[`RANGE`] to fixed point.
#[inline(always)]
fn low_bits<S: Simd>([low, high]: [f64x8<S>; 2]) -> u32x16<S> {
    (low + 3.0 * RANGE).bitcast::<u64x8<S>>().narrow((high + 3.0 * RANGE).bitcast())
}
