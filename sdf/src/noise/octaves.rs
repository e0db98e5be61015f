//! Adds octaves up, without losing precision far from the origin.
//!
//! Adding 1.5 · 2^(52 − n) to an `f64` rounds it to `n` binary places and leaves it, as fixed
//! point, in the low bits of the sum. One addition thus finds an octave's cell and the place within
//! it exactly, however far out the point lies.

use fearless_simd::{Simd, dispatch, f32x16, f64x8, prelude::*, u32x16, u64x8};
use glam::DMat3;

use super::gradient::{self, FRACTION_BITS, PEAK, PERIOD, STEEPEST_SLOPE};
use crate::{BATCH, Batch, Interval, Points};

const LANES: usize = 16;
/// An `f64` has the bits for this many octaves, after which coordinates are reduced again.
const OCTAVES_PER_REDUCTION: u32 = 16;
/// Bounds the error of fixed point and of `f32` sums, as a share of the first amplitude.
pub(super) const ROUNDING_ERROR: f64 = 1e-5;

/// Turns gradient noise `n` into an octave's value, `bias + scale · n` or `bias + scale · |n|`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    folded: bool,
    scale: f32,
    bias: f32,
}

impl Shape {
    pub(super) const ROLLING: Self = Self { folded: false, scale: (1.0 / PEAK) as f32, bias: 0.0 };
    /// The bias brings the mean close to zero.
    pub(super) const RIDGED: Self = Self { folded: true, scale: (-1.25 / PEAK) as f32, bias: 0.25 };

    /// The values of an octave of amplitude 1.
    pub(super) fn range(self) -> Interval {
        let noise = Interval::new(if self.folded { 0.0 } else { -PEAK }, PEAK);
        (noise * f64::from(self.scale)).map_rising(|value| value + f64::from(self.bias))
    }

    /// The most that an octave of amplitude 1 can change per cell of distance.
    pub(super) fn steepest_slope(self) -> f64 {
        STEEPEST_SLOPE * f64::from(self.scale.abs())
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Octave {
    index: u32,
    amplitude: f32,
    seed: u32,
    /// For each axis, the addend that makes a coordinate fixed point. Its low bits shift this
    /// octave, so that octaves share no lattice points.
    addends: [f64; 3],
}

impl Octave {
    pub(super) fn new(index: u32, amplitude: f64, random: [u64; 2]) -> Self {
        let places = FRACTION_BITS + index % OCTAVES_PER_REDUCTION;
        let addend = libm::scalbn(1.5, 52 - places as i32).to_bits();
        let [x, y, z, seed] =
            [random[0], random[0] >> 32, random[1], random[1] >> 32].map(|bits| bits as u32);
        let addends = [x, y, z].map(|shift| f64::from_bits(addend | u64::from(shift)));
        Self { index, amplitude: amplitude as f32, seed, addends }
    }

    /// Cells of this octave per cell of the first.
    pub(super) fn frequency(&self) -> f64 {
        f64::from(1_u32 << self.index)
    }

    pub(super) fn amplitude(&self) -> f64 {
        self.amplitude.into()
    }
}

/// The sum of `octaves`, which start with the first, at each of `points`.
pub(super) fn sum(
    octaves: &[Octave],
    shape: Shape,
    to_cells: &DMat3,
    points: &Points,
) -> Batch<f64> {
    let mut sums = [0.0; BATCH];
    dispatch!(points.instructions.level(), simd => {
        for start in (0..points.len()).step_by(LANES) {
            let cells = Coordinates::load(simd, points, start, to_cells);
            let (low, high) = sum_lanes(simd, octaves, shape, cells).widen();
            low.store_slice(&mut sums[start..][..LANES / 2]);
            high.store_slice(&mut sums[start + LANES / 2..][..LANES / 2]);
        }
    });
    sums
}

#[inline(always)]
fn sum_lanes<S: Simd>(
    simd: S,
    octaves: &[Octave],
    shape: Shape,
    mut cells: Coordinates<S>,
) -> f32x16<S> {
    let mut sum = f32x16::splat(simd, 0.0);
    let mut scale = 1.0;
    for group in octaves.chunks(OCTAVES_PER_REDUCTION as usize) {
        cells.scale_and_reduce(scale);
        scale = f64::from(1 << OCTAVES_PER_REDUCTION);
        for octave in group {
            let noise = gradient::noise(cells.fixed_point(octave), octave.seed);
            let noise = if shape.folded { noise.abs() } else { noise };
            sum += noise * (shape.scale * octave.amplitude) + shape.bias * octave.amplitude;
        }
    }
    sum
}

/// Sixteen points in noise cells: for each axis, two vectors of eight.
struct Coordinates<S: Simd>([[f64x8<S>; 2]; 3]);

impl<S: Simd> Coordinates<S> {
    #[inline(always)]
    fn load(simd: S, points: &Points, start: usize, to_cells: &DMat3) -> Self {
        let mut cells = [[f64x8::splat(simd, 0.0); 2]; 3];
        for half in 0..2 {
            let lanes = start + half * LANES / 2..start + (half + 1) * LANES / 2;
            let x = f64x8::from_slice(simd, &points.axes[0][lanes.clone()]);
            let y = f64x8::from_slice(simd, &points.axes[1][lanes.clone()]);
            let z = f64x8::from_slice(simd, &points.axes[2][lanes]);
            for (axis, cells) in cells.iter_mut().enumerate() {
                let row = to_cells.row(axis);
                cells[half] = x * row.x + y * row.y + z * row.z;
            }
        }
        Self(cells)
    }

    /// Multiplies by a power of two and takes whole periods away. Both steps are exact.
    #[inline(always)]
    fn scale_and_reduce(&mut self, scale: f64) {
        for cells in self.0.as_flattened_mut() {
            let scaled = *cells * scale;
            *cells = scaled - (scaled * (1.0 / PERIOD)).round_ties_even() * PERIOD;
        }
    }

    #[inline(always)]
    fn fixed_point(&self, octave: &Octave) -> [u32x16<S>; 3] {
        let [x, y, z] = self.0;
        [
            low_bits(x, octave.addends[0]),
            low_bits(y, octave.addends[1]),
            low_bits(z, octave.addends[2]),
        ]
    }
}

#[inline(always)]
fn low_bits<S: Simd>([low, high]: [f64x8<S>; 2], addend: f64) -> u32x16<S> {
    (low + addend).bitcast::<u64x8<S>>().narrow((high + addend).bitcast())
}
