//! One octave of gradient noise, sixteen points at a time.
//!
//! Each lattice corner has one of the eight gradients (±1, ±1, ±1), so a dot product is three sign
//! flips and two sums. Nothing here may use a fused multiply-add or an approximate instruction:
//! saves and multiplayer need the same bits from every processor.

use fearless_simd::{Simd, f32x16, prelude::*, u32x16};

/// A coordinate is fixed point: the cell in the top 9 bits, the place within it in the rest.
pub(super) const FRACTION_BITS: u32 = 23;
/// The pattern repeats after this many cells.
pub(super) const PERIOD: f64 = (1 << (32 - FRACTION_BITS)) as f64;
/// The largest value that [`noise`] can take, at a cell's middle.
pub(super) const PEAK: f64 = 1.5;
/// The most that [`noise`] can change per cell of distance. A test searches for it.
pub(super) const STEEPEST_SLOPE: f64 = 3.6;

const AXIS_HASHES: [u32; 3] = [0x8DA6_B343, 0xD816_3841, 0xCB1A_B31F];
const CORNER_HASH: u32 = 0x2C1B_3C6D;

/// What one axis contributes: for the cell's low and high side, a hash and the offset from it.
struct Axis<S: Simd> {
    hashes: [u32x16<S>; 2],
    offsets: [f32x16<S>; 2],
    fade: f32x16<S>,
}

impl<S: Simd> Axis<S> {
    #[inline(always)]
    fn new(fixed: u32x16<S>, hash: u32) -> Self {
        const CELL: u32 = 1 << FRACTION_BITS;
        let one_to_two: f32x16<S> = ((fixed & (CELL - 1)) | 1.0_f32.to_bits()).bitcast();
        let t = one_to_two - 1.0;
        Self {
            hashes: [(fixed >> FRACTION_BITS) * hash, ((fixed + CELL) >> FRACTION_BITS) * hash],
            offsets: [t, t - 1.0],
            fade: t * t * (3.0 - (t + t)),
        }
    }

    #[inline(always)]
    fn blend(&self, low: f32x16<S>, high: f32x16<S>) -> f32x16<S> {
        low + self.fade * (high - low)
    }
}

/// The noise at fixed-point coordinates, within ±[`PEAK`].
#[inline(always)]
pub(super) fn noise<S: Simd>(fixed: [u32x16<S>; 3], seed: u32) -> f32x16<S> {
    let x = Axis::new(fixed[0], AXIS_HASHES[0]);
    let y = Axis::new(fixed[1], AXIS_HASHES[1]);
    let z = Axis::new(fixed[2], AXIS_HASHES[2]);
    z.blend(face(&x, &y, &z, 0, seed), face(&x, &y, &z, 1, seed))
}

#[inline(always)]
fn face<S: Simd>(x: &Axis<S>, y: &Axis<S>, z: &Axis<S>, side: usize, seed: u32) -> f32x16<S> {
    let (hash, dz) = (z.hashes[side] ^ seed, z.offsets[side]);
    y.blend(
        edge(x, hash ^ y.hashes[0], y.offsets[0], dz),
        edge(x, hash ^ y.hashes[1], y.offsets[1], dz),
    )
}

#[inline(always)]
fn edge<S: Simd>(x: &Axis<S>, hash: u32x16<S>, dy: f32x16<S>, dz: f32x16<S>) -> f32x16<S> {
    x.blend(
        corner(hash ^ x.hashes[0], [x.offsets[0], dy, dz]),
        corner(hash ^ x.hashes[1], [x.offsets[1], dy, dz]),
    )
}

/// The offset from a corner, dotted with the gradient that the top three bits of its hash pick.
#[inline(always)]
fn corner<S: Simd>(hash: u32x16<S>, [dx, dy, dz]: [f32x16<S>; 3]) -> f32x16<S> {
    let signs = hash * CORNER_HASH;
    flip(dx, signs) + flip(dy, signs << 1) + flip(dz, signs << 2)
}

/// Negates the lanes of `value` in which `signs` has its top bit set.
#[inline(always)]
fn flip<S: Simd>(value: f32x16<S>, signs: u32x16<S>) -> f32x16<S> {
    (value.bitcast::<u32x16<S>>() ^ (signs & (1 << 31))).bitcast()
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;
    use crate::lattice::octant_from_bits;

    /// The slope along `direction` at `point` of the cell whose gradients make it steepest.
    fn worst_slope(point: DVec3, direction: DVec3) -> f64 {
        let terms = |point: DVec3, corner: DVec3| {
            let fade = point * point * (3.0 - 2.0 * point);
            (1.0 - corner - fade).abs().element_product() * (point - corner)
        };
        let step = direction * 1e-6;
        (0..8)
            .map(|bits| octant_from_bits(bits).as_dvec3())
            .map(|corner| (terms(point + step, corner) - terms(point, corner)).abs().element_sum())
            .sum::<f64>()
            * 1e6
    }

    #[test]
    fn no_cell_is_steeper_than_the_stated_slope() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut unit = || DVec3::new(random.f64(), random.f64(), random.f64());
        let steepest = (0..400_000)
            .map(|_| worst_slope(unit(), (unit() - 0.5).map(|part| part.powi(3)).normalize()))
            .fold(0.0, f64::max);
        assert!((STEEPEST_SLOPE - 0.05..STEEPEST_SLOPE).contains(&steepest), "{steepest}");
    }
}
