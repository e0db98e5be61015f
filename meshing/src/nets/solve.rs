//! Places vertices in their cells, sixteen at a time.
//!
//! A vertex depends only on its cell's eight samples, and no fused or approximate instruction is
//! used, so every chunk and every processor that computes it gets the same bits.

use fearless_simd::{Simd, f32x16, i32x16, mask32x16, prelude::*, u32x16};
use terrella_sdf::Brick;

use super::Cell;
use crate::axis::Axis;
use crate::vertex::PackedVertex;

pub(super) const LANES: usize = 16;

type Vector<S> = [f32x16<S>; 3];

/// The samples at the corners of sixteen cells. Bit `a` of a corner's index is its side on axis
/// `a`.
pub(super) struct Corners<S: Simd> {
    simd: S,
    values: [f32x16<S>; 8],
}

impl<S: Simd> Corners<S> {
    #[inline(always)]
    pub(super) fn gather(simd: S, brick: &Brick, cells: &[u16; LANES]) -> Self {
        const Y: usize = Cell::stride(Axis::Y);
        const Z: usize = Cell::stride(Axis::Z);
        let samples: &[u16] = bytemuck::cast_slice(brick.samples());
        // Two samples that are neighbours along X come in one load.
        let mut pairs = [[0_u32; LANES]; 4];
        for (lane, &cell) in cells.iter().enumerate() {
            let samples = &samples[usize::from(cell)..][..Y + Z + 2];
            for (pair, at) in pairs.iter_mut().zip([0, Y, Z, Y + Z]) {
                pair[lane] = u32::from(samples[at]) | u32::from(samples[at + 1]) << 16;
            }
        }
        let mut values = [f32x16::splat(simd, 0.0); 8];
        for (values, pair) in values.as_chunks_mut::<2>().0.iter_mut().zip(&pairs) {
            let pair: i32x16<S> = u32x16::load_array_ref(simd, pair).bitcast();
            *values = [((pair << 16) >> 16).to_float(), (pair >> 16).to_float()];
        }
        Self { simd, values }
    }

    #[inline(always)]
    pub(super) fn is_solid(&self, corner: usize) -> mask32x16<S> {
        self.values[corner].simd_lt(0.0)
    }

    /// Writes the vertices of the cells, whose coordinates are `q`.
    #[inline(always)]
    pub(super) fn place(&self, q: [u32x16<S>; 3], vertices: &mut [PackedVertex; LANES]) {
        let within = self.position();
        let words = [
            fixed_point(q[0], within[0]) | fixed_point(q[1], within[1]) << 16,
            fixed_point(q[2], within[2]),
            octahedral(self.gradient(within)),
        ];
        for (lane, vertex) in vertices.iter_mut().enumerate() {
            *vertex = bytemuck::cast([words[0][lane], words[1][lane], words[2][lane]]);
        }
    }

    /// The mean of the points where the surface crosses the cell's edges, from 0 to 1 on each axis.
    #[inline(always)]
    fn position(&self) -> Vector<S> {
        let zero = f32x16::splat(self.simd, 0.0);
        let mut mean = Mean { sum: [zero; 3], count: zero };
        self.add_crossings(Axis::X, &mut mean);
        self.add_crossings(Axis::Y, &mut mean);
        self.add_crossings(Axis::Z, &mut mean);

        let share = 1.0 / mean.count;
        let [x, y, z] = [mean.sum[0] * share, mean.sum[1] * share, mean.sum[2] * share];
        let missed = mean.count.simd_eq(0.0);
        if missed.any_true() {
            let [nx, ny, nz] = self.newton_step();
            return [missed.select(nx, x), missed.select(ny, y), missed.select(nz, z)];
        }
        [x, y, z]
    }

    #[inline(always)]
    fn add_crossings(&self, axis: Axis, mean: &mut Mean<S>) {
        let [u, v] = axis.across();
        let (zero, one) = (f32x16::splat(self.simd, 0.0), f32x16::splat(self.simd, 1.0));
        let mut crossed = [zero; 4];
        for (edge, crossed) in crossed.iter_mut().enumerate() {
            let (low, high) = edge_ends(axis, edge);
            let differ = self.is_solid(low) ^ self.is_solid(high);
            let along = self.values[low] / (self.values[low] - self.values[high]);
            mean.sum[axis as usize] += differ.select(along, zero);
            *crossed = differ.select(one, zero);
        }
        let high_v = crossed[2] + crossed[3];
        mean.sum[u as usize] += crossed[1] + crossed[3];
        mean.sum[v as usize] += high_v;
        mean.count += crossed[0] + crossed[1] + high_v;
    }

    /// For a cell that the surface does not cross, which a ring may need a vertex in: one Newton
    /// step from its centre towards the surface.
    #[inline(always)]
    fn newton_step(&self) -> Vector<S> {
        let [x, y, z] = self.gradient([f32x16::splat(self.simd, 0.5); 3]);
        let mut sum = self.values[0];
        for &value in &self.values[1..] {
            sum += value;
        }
        let step = sum * 0.125 / (x * x + y * y + z * z).max(1.0);
        [0.5 - x * step, 0.5 - y * step, 0.5 - z * step]
    }

    /// The gradient of the trilinear field at a point of the cell.
    #[inline(always)]
    fn gradient(&self, within: Vector<S>) -> Vector<S> {
        let within = [clamp_unit(within[0]), clamp_unit(within[1]), clamp_unit(within[2])];
        [self.slope(Axis::X, within), self.slope(Axis::Y, within), self.slope(Axis::Z, within)]
    }

    #[inline(always)]
    fn slope(&self, axis: Axis, within: Vector<S>) -> f32x16<S> {
        let [u, v] = axis.across();
        let mut rises = [self.values[0]; 4];
        for (edge, rise) in rises.iter_mut().enumerate() {
            let (low, high) = edge_ends(axis, edge);
            *rise = self.values[high] - self.values[low];
        }
        let (u, v) = (within[u as usize], within[v as usize]);
        lerp(lerp(rises[0], rises[1], u), lerp(rises[2], rises[3], u), v)
    }
}

struct Mean<S: Simd> {
    sum: Vector<S>,
    count: f32x16<S>,
}

/// The corners at the ends of one of the four edges along `axis`.
#[inline(always)]
const fn edge_ends(axis: Axis, edge: usize) -> (usize, usize) {
    let [u, v] = axis.across();
    let low = (edge & 1) << u as usize | (edge >> 1) << v as usize;
    (low, low | 1 << axis as usize)
}

#[inline(always)]
fn lerp<S: Simd>(from: f32x16<S>, to: f32x16<S>, t: f32x16<S>) -> f32x16<S> {
    from + (to - from) * t
}

#[inline(always)]
fn clamp_unit<S: Simd>(value: f32x16<S>) -> f32x16<S> {
    value.max(0.0).min(1.0)
}

/// One coordinate of a [`PackedVertex`]: the cell index in the high bits and the fraction in the
/// low ones. The fraction is clamped so that the vertex is never on a face of its cell.
#[inline(always)]
fn fixed_point<S: Simd>(cell: u32x16<S>, within: f32x16<S>) -> u32x16<S> {
    const STEPS: f32 = (1 << PackedVertex::FRACTION_BITS) as f32;
    let fraction: i32x16<S> = (within * STEPS + 0.5).max(1.0).min(STEPS - 1.0).to_int();
    cell << PackedVertex::FRACTION_BITS | fraction.bitcast::<u32x16<S>>()
}

/// A direction as two signed numbers of 12 bits. A zero vector becomes +Z.
#[inline(always)]
fn octahedral<S: Simd>([x, y, z]: Vector<S>) -> u32x16<S> {
    const FULL: f32 = PackedVertex::NORMAL_STEPS;
    let scale = FULL / (x.abs() + y.abs() + z.abs()).max(1e-9);
    let fold = (-z).max(0.0) * scale;
    let x: i32x16<S> = (x.abs() * scale + fold + 0.5).min(FULL).copysign(x).to_int();
    let y: i32x16<S> = (y.abs() * scale + fold + 0.5).min(FULL).copysign(y).to_int();
    (x & 0xFFF | (y & 0xFFF) << 12).bitcast()
}
