//! Adds octaves up, without losing precision far from the origin.
//!
//! Adding 1.5 · 2^(52 − n) to an `f64` rounds it to `n` binary places and leaves it, as fixed
//! point, in the low bits of the sum. One addition thus finds an octave's cell and the place within
//! it exactly, however far out the point lies. The next few octaves only double that integer.

use fearless_simd::{dispatch, f32x16, f64x8, prelude::*, u32x16, u64x8};
use glam::{DMat3, DVec3};

use super::gradient::{Cells, FRACTION_BITS, MAX_CURVATURE, PEAK, PERIOD, Sloped, UNIT};
use crate::field::{BATCH, Batch, Points};
use crate::interval::Interval;

/// Two AVX2 vectors. Their two independent chains of instructions hide each other's latency.
const LANES: usize = 16;
const HALF: usize = LANES / 2;
/// Each doubling loses a bit, so after this many octaves the coordinates are taken from `f64`
/// again.
const OCTAVES_PER_GROUP: usize = 8;

/// Turns gradient noise `n` into an octave's value, `bias + scale · n` or `bias + scale · |n|`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    folded: bool,
    scale: f32,
    bias: f32,
}

impl Shape {
    /// Scaled so that any number of octaves, each half as high as the one before, sums to no more
    /// than about the first one's amplitude.
    pub(super) const ROLLING: Self = Self { folded: false, scale: 1.0 / 1.5, bias: 0.0 };
    /// The bias brings the mean close to zero.
    pub(super) const RIDGED: Self = Self { folded: true, scale: -1.25 / 1.5, bias: 0.25 };

    /// The values of an octave of amplitude 1.
    pub(super) fn range(self) -> Interval {
        let noise = Interval::new(if self.folded { 0.0 } else { -PEAK }, PEAK);
        (noise * f64::from(self.scale)).map_rising(|value| value + f64::from(self.bias))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Octave {
    index: u32,
    amplitude: f32,
    seed: u32,
    /// A fixed-point offset along each axis, so that octaves share no lattice points.
    shift: [u32; 3],
}

impl Octave {
    pub(super) fn new(index: u32, amplitude: f64, random: [u64; 2]) -> Self {
        let [shift @ .., seed] =
            [random[0], random[0] >> 32, random[1], random[1] >> 32].map(|bits| bits as u32);
        Self { index, amplitude: amplitude as f32, seed, shift }
    }

    /// An upper bound, in metres, on this octave's error from fixed-point coordinates and `f32`
    /// sums.
    pub(super) fn rounding_error(&self) -> f64 {
        let lost_bits = self.index as usize % OCTAVES_PER_GROUP;
        self.amplitude().abs() * (4e-6 + 5e-7 * f64::from(1 << lost_bits))
    }

    /// Cells of this octave per cell of the first.
    pub(super) fn frequency(&self) -> f64 {
        f64::from(1_u32 << self.index)
    }

    pub(super) fn amplitude(&self) -> f64 {
        self.amplitude.into()
    }
}

/// The sum of `octaves` at each of `points`. The slice must start at octave 0.
pub(super) fn sum(
    octaves: &[Octave],
    shape: Shape,
    to_cells: &DMat3,
    points: &Points,
) -> Batch<f64> {
    let mut sums = [0.0; BATCH];
    dispatch!(points.instructions.level(), simd => sum_with(simd, octaves, shape, to_cells, points, &mut sums));
    sums
}

#[inline(always)]
fn sum_with<S: Simd>(
    simd: S,
    octaves: &[Octave],
    shape: Shape,
    to_cells: &DMat3,
    points: &Points,
    sums: &mut Batch<f64>,
) {
    let bias = shape.bias * octaves.iter().map(|octave| octave.amplitude).sum::<f32>();
    for start in (0..points.len()).step_by(LANES) {
        let (mut cells, mut sum) =
            (Coordinates::load(simd, points, start, to_cells), f32x16::splat(simd, 0.0));
        for octave in octaves {
            let noise = Cells::new(cells.fixed_point(octave), octave.seed).noise();
            let noise = if shape.folded { noise.abs() } else { noise };
            sum += noise * octave.amplitude;
        }
        store(sum * (shape.scale / UNIT) + bias, &mut sums[start..]);
    }
}

/// Bounds on the sum of `octaves` over boxes round `centers`: the middle of each range, and half
/// its width.
///
/// Each octave is approximated by its tangent plane at the box's centre, with an error term from
/// [`MAX_CURVATURE`]. The planes are summed before their range over the box is taken, so opposite
/// slopes cancel and the bounds are tighter.
pub(super) fn bound(
    octaves: &[Octave],
    shape: Shape,
    to_cells: &DMat3,
    centers: &Points,
    half_size: DVec3,
) -> [Batch<f64>; 2] {
    let mut bounds = [[0.0; BATCH]; 2];
    dispatch!(centers.instructions.level(), simd => bound_with(simd, octaves, shape, to_cells, centers, half_size, &mut bounds));
    bounds
}

#[inline(always)]
fn bound_with<S: Simd>(
    simd: S,
    octaves: &[Octave],
    shape: Shape,
    to_cells: &DMat3,
    centers: &Points,
    half_size: DVec3,
    [middles, reaches]: &mut [Batch<f64>; 2],
) {
    let zero = f32x16::splat(simd, 0.0);
    let first_radius = (*to_cells * half_size).length();
    let box_axes = [0, 1, 2].map(|axis| (to_cells.col(axis) * half_size[axis]).as_vec3());
    for start in (0..centers.len()).step_by(LANES) {
        let mut cells = Coordinates::load(simd, centers, start, to_cells);
        let (mut middle, mut reach, mut slopes) = (zero, zero, [zero; 3]);
        for octave in octaves {
            let Sloped { mut value, slopes: [x, y, z] } =
                Cells::new(cells.fixed_point(octave), octave.seed).sloped();
            let (radius, scale) =
                ((first_radius * octave.frequency()) as f32, shape.scale * octave.amplitude);
            let mut error = zero + radius * radius * (MAX_CURVATURE / 2.0) as f32;
            let mut slope_scale = zero + scale * octave.frequency() as f32;
            if shape.folded {
                // `|n|` has no tangent plane where `n` may cross zero in the box. There, use the
                // range from 0 to its greatest value, with no slope.
                let change = (x * x + y * y + z * z).sqrt() * radius + error;
                let (is_creased, half) =
                    (value.abs().simd_lt(change), (value.abs() + change).min(PEAK as f32) * 0.5);
                slope_scale =
                    is_creased.select(zero, value.simd_lt(0.0).select(-slope_scale, slope_scale));
                (value, error) =
                    (is_creased.select(half, value.abs()), is_creased.select(half, error));
            }
            middle += value * scale + shape.bias * octave.amplitude;
            reach += error * scale.abs();
            slopes = [
                slopes[0] + x * slope_scale,
                slopes[1] + y * slope_scale,
                slopes[2] + z * slope_scale,
            ];
        }
        for axis in box_axes {
            reach += (slopes[0] * axis.x + slopes[1] * axis.y + slopes[2] * axis.z).abs();
        }
        store(middle, &mut middles[start..]);
        store(reach, &mut reaches[start..]);
    }
}

#[inline(always)]
fn store<S: Simd>(values: f32x16<S>, out: &mut [f64]) {
    let (low, high) = values.widen();
    low.store_slice(&mut out[..HALF]);
    high.store_slice(&mut out[HALF..][..HALF]);
}

/// Sixteen points: in cells of the first octave, and in fixed point for the current octave.
struct Coordinates<S: Simd> {
    cells: [[f64x8<S>; 2]; 3],
    fixed: [u32x16<S>; 3],
}

impl<S: Simd> Coordinates<S> {
    #[inline(always)]
    fn load(simd: S, points: &Points, start: usize, to_cells: &DMat3) -> Self {
        let mut cells = [[f64x8::splat(simd, 0.0); 2]; 3];
        for half in 0..2 {
            let lanes = start + half * HALF..start + (half + 1) * HALF;
            let x = f64x8::from_slice(simd, &points.axes[0][lanes.clone()]);
            let y = f64x8::from_slice(simd, &points.axes[1][lanes.clone()]);
            let z = f64x8::from_slice(simd, &points.axes[2][lanes]);
            for (axis, cells) in cells.iter_mut().enumerate() {
                let row = to_cells.row(axis);
                cells[half] = x * row.x + y * row.y + z * row.z;
            }
        }
        Self { cells, fixed: [u32x16::splat(simd, 0); 3] }
    }

    /// The fixed-point coordinates in `octave`. Call it for each octave in order, because most are
    /// found by doubling the previous one's.
    #[inline(always)]
    fn fixed_point(&mut self, octave: &Octave) -> [u32x16<S>; 3] {
        let [x, y, z] = self.fixed;
        let [x, y, z] = if (octave.index as usize).is_multiple_of(OCTAVES_PER_GROUP) {
            let ([x, y, z], frequency) = (self.cells, octave.frequency());
            [fixed_point(x, frequency), fixed_point(y, frequency), fixed_point(z, frequency)]
        } else {
            [x + x, y + y, z + z]
        };
        self.fixed = [x + octave.shift[0], y + octave.shift[1], z + octave.shift[2]];
        self.fixed
    }
}

#[inline(always)]
fn fixed_point<S: Simd>([low, high]: [f64x8<S>; 2], frequency: f64) -> u32x16<S> {
    in_low_bits(low * frequency).narrow(in_low_bits(high * frequency))
}

/// Converts `cells` to fixed point, in the low bits of the result. Whole periods are subtracted
/// first, which is exact and keeps the value in range.
#[inline(always)]
fn in_low_bits<S: Simd>(cells: f64x8<S>) -> u64x8<S> {
    const ROUNDER: f64 = (3_u64 << (51 - FRACTION_BITS)) as f64;
    (cells - (cells * (1.0 / PERIOD)).round_ties_even() * PERIOD + ROUNDER).bitcast()
}
