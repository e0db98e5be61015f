//! Adds octaves up, and bounds their sum.

use fearless_simd::{dispatch, f32x16, i32x16, prelude::*, u32x16};
use glam::DVec3;

use super::gradient::{Cells, MAX_CURVATURE, MAX_SLOPE, PEAK, Sloped, UNIT};
use super::group::{GROUP, Group, LANES, sum_of_squares};
use super::one_cell::{OneCell, Steps};
use crate::field::{BATCH, Batch, Points};
use crate::interval::Interval;

const VECTORS: usize = BATCH / LANES;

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

    /// The most that an octave of amplitude 1 changes over one cell's length.
    pub(super) fn steepest(self) -> f64 {
        MAX_SLOPE * f64::from(self.scale.abs())
    }

    /// The values of an octave of amplitude 1.
    pub(super) fn range(self) -> Interval {
        let noise = Interval::new(if self.folded { 0.0 } else { -PEAK }, PEAK);
        (noise * f64::from(self.scale)).map_rising(|value| value + f64::from(self.bias))
    }
}

/// The first `count` octaves of some groups.
#[derive(Clone, Copy)]
pub(super) struct Octaves<'a> {
    pub(super) groups: &'a [Group],
    pub(super) count: usize,
    pub(super) shape: Shape,
}

impl<'a> Octaves<'a> {
    /// Each group that has any of them, and how many it has.
    #[inline(always)]
    fn by_group(self) -> impl Iterator<Item = (&'a Group, usize)> {
        self.groups
            .iter()
            .zip((0..self.count).step_by(GROUP).map(move |first| (self.count - first).min(GROUP)))
    }

    /// Their sum at each of `points`.
    pub(super) fn sum(self, points: &Points) -> Batch<f64> {
        let mut sums = [0.0; BATCH];
        dispatch!(points.instructions.level(), simd => self.sum_with(simd, points, &mut sums));
        sums
    }

    #[inline(always)]
    fn sum_with<S: Simd>(self, simd: S, points: &Points, out: &mut Batch<f64>) {
        let (vectors, zero) = (points.len().div_ceil(LANES), f32x16::splat(simd, 0.0));
        let (mut sums, mut amplitudes) = ([zero; VECTORS], 0.0);
        let square = sum_of_squares(simd, points);
        for (group, count) in self.by_group() {
            let mut fixed = [[u32x16::splat(simd, 0); 3]; VECTORS];
            for (vector, fixed) in fixed[..vectors].iter_mut().enumerate() {
                *fixed = group.fixed_point(simd, points, vector * LANES, group.is_near(square));
            }
            let mut shared = None;
            if vectors > 1 {
                let [least, spans] = extent(&fixed[..vectors], points.len());
                if let Some((cell, fits)) = OneCell::find(simd, group, least, spans) {
                    shared = Some((cell, fits, least));
                }
            }
            for (sum, &fixed) in sums.iter_mut().zip(&fixed[..vectors]) {
                let steps = Steps::new(fixed, shared.as_ref().map_or([0; 3], |it| it.2));
                for at in 0..count {
                    let noise = match &shared {
                        Some((cell, fits, _)) if fits >> at & 1 != 0 => cell.noise(at, &steps),
                        _ => {
                            let (fixed, seeds) = group.in_octave(at, fixed);
                            Cells::new(fixed, seeds).noise()
                        }
                    };
                    *sum +=
                        if self.shape.folded { noise.abs() } else { noise } * group.amplitudes[at];
                }
            }
            amplitudes = group.amplitudes[..count].iter().fold(amplitudes, |sum, it| sum + it);
        }
        for (sum, out) in sums[..vectors].iter().zip(out.as_chunks_mut().0) {
            store(*sum * (self.shape.scale / UNIT) + self.shape.bias * amplitudes, out);
        }
    }

    /// Bounds on their sum over boxes round `centers`: the middle of each range, and half its width.
    ///
    /// Each octave is approximated by its tangent plane at the box's centre, with an error term from
    /// [`MAX_CURVATURE`]. The planes are summed before their range over the box is taken, so opposite
    /// slopes cancel and the bounds are tighter.
    pub(super) fn bound(self, centers: &Points, half_size: DVec3) -> [Batch<f64>; 2] {
        let mut bounds = [[0.0; BATCH]; 2];
        dispatch!(centers.instructions.level(), simd => self.bound_with(simd, centers, half_size, &mut bounds));
        bounds
    }

    #[inline(always)]
    fn bound_with<S: Simd>(
        self,
        simd: S,
        centers: &Points,
        half_size: DVec3,
        [middles, reaches]: &mut [Batch<f64>; 2],
    ) {
        let (zero, shape, to_cells) =
            (f32x16::splat(simd, 0.0), self.shape, self.groups[0].to_cells);
        let first_radius = (to_cells * half_size).length() as f32;
        let box_axes = [0, 1, 2].map(|axis| (to_cells.col(axis) * half_size[axis]).as_vec3());
        for vector in 0..centers.len().div_ceil(LANES) {
            let (mut middle, mut reach, mut slopes, mut frequency) = (zero, zero, [zero; 3], 1.0);
            for (group, count) in self.by_group() {
                let fixed = group.fixed_point(simd, centers, vector * LANES, false);
                for (at, &amplitude) in group.amplitudes[..count].iter().enumerate() {
                    let (fixed, seeds) = group.in_octave(at, fixed);
                    let Sloped { mut value, slopes: [x, y, z] } = Cells::new(fixed, seeds).sloped();
                    let (radius, scale) = (first_radius * frequency, shape.scale * amplitude);
                    let mut error = zero + radius * radius * (MAX_CURVATURE / 2.0) as f32;
                    let mut slope_scale = zero + scale * frequency;
                    if shape.folded {
                        // `|n|` has no tangent plane where `n` may cross zero in the box. There, use the
                        // range from 0 to its greatest value, with no slope.
                        let change = (x * x + y * y + z * z).sqrt() * radius + error;
                        let (is_creased, half) = (
                            value.abs().simd_lt(change),
                            (value.abs() + change).min(PEAK as f32) * 0.5,
                        );
                        slope_scale = is_creased
                            .select(zero, value.simd_lt(0.0).select(-slope_scale, slope_scale));
                        (value, error) =
                            (is_creased.select(half, value.abs()), is_creased.select(half, error));
                    }
                    middle += value * scale + shape.bias * amplitude;
                    reach += error * scale.abs();
                    slopes = [
                        slopes[0] + x * slope_scale,
                        slopes[1] + y * slope_scale,
                        slopes[2] + z * slope_scale,
                    ];
                    frequency *= 2.0;
                }
            }
            for axis in box_axes {
                reach += (slopes[0] * axis.x + slopes[1] * axis.y + slopes[2] * axis.z).abs();
            }
            store(middle, &mut middles.as_chunks_mut().0[vector]);
            store(reach, &mut reaches.as_chunks_mut().0[vector]);
        }
    }
}

/// The least corner of the first `count` of some points in fixed point, and how far they reach from it.
#[inline(always)]
fn extent<S: Simd>(fixed: &[[u32x16<S>; 3]], count: usize) -> [[u32; 3]; 2] {
    let simd = fixed[0][0].token();
    let is_point = u32x16::from_fn(simd, |lane| lane as u32).simd_le(((count - 1) % LANES) as u32);
    let [mut least, mut spans] = [[0; 3]; 2];
    for axis in 0..3 {
        // Fixed point wraps round, so points are compared by their steps from the first.
        let first = fixed[0][axis][0];
        let last: i32x16<S> =
            is_point.select(fixed[fixed.len() - 1][axis] - first, u32x16::splat(simd, 0)).bitcast();
        let (mut low, mut high) = (last, last);
        for points in &fixed[..fixed.len() - 1] {
            let steps: i32x16<S> = (points[axis] - first).bitcast();
            (low, high) = (low.min(steps), high.max(steps));
        }
        let (low, high) = (low.reduce_min(), high.reduce_max());
        (least[axis], spans[axis]) = (first.wrapping_add_signed(low), high.abs_diff(low));
    }
    [least, spans]
}

#[inline(always)]
fn store<S: Simd>(values: f32x16<S>, out: &mut [f64; LANES]) {
    let (low, high) = values.widen();
    low.store_slice(&mut out[..LANES / 2]);
    high.store_slice(&mut out[LANES / 2..]);
}
