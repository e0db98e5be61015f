//! One octave of gradient noise, sixteen points at a time.
//!
//! Each lattice point's gradient lies along one of the cube's four diagonals. The parity of its
//! coordinates picks the diagonal, and only the sign is hashed. A cell's two sides on each axis are
//! therefore called even and odd, and not low and high, and each corner costs two additions and one
//! sign flip.
//!
//! Nothing here may use an approximate instruction, or fuse a product that is not exact: saves and multiplayer
//! need the same bits from every processor.

use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};

/// A coordinate is fixed point: the cell in the top 9 bits, the place within it in the rest.
pub(super) const FRACTION_BITS: u32 = 23;
/// The pattern repeats after this many cells.
pub(super) const PERIOD: f64 = (1 << (32 - FRACTION_BITS)) as f64;
/// An upper bound on the magnitude of the noise. The test below checks it and the next two by
/// random search.
pub(super) const PEAK: f64 = 0.78;
/// An upper bound on its slope, per cell.
pub(super) const MAX_SLOPE: f64 = 2.7;
/// An upper bound on the second derivative of the noise along any line, with distance in cells.
pub(super) const MAX_CURVATURE: f64 = 12.1;
/// The length of a cell in this module, where offsets are scaled to fill an `i32`. [`Cells::noise`]
/// is too large by this factor, and its caller divides it out.
pub(super) const UNIT: f32 = (1_u32 << 31) as f32;

/// The corners of a cell: on each axis, 0 for the even side and 1 for the odd.
pub(super) const CORNERS: [[usize; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1], [1, 1, 1]];

const SIGN: u32 = 1 << 31;
/// Hash multipliers: for each axis, one for the even side and one for the odd.
const HASHES: [[u32; 2]; 3] =
    [[0x8DA6_B343, 0x6C50_B47D], [0xD816_3841, 0x2C1B_3C6D], [0xCB1A_B31F, 0x297A_2D39]];

/// What one axis contributes: for the cell's even and odd side, a hash and the offset from it.
struct Axis<S: Simd> {
    hashes: [u32x16<S>; 2],
    offsets: [f32x16<S>; 2],
    /// The interpolation weight of the odd side: a smoothstep of the distance from the even side.
    fade: f32x16<S>,
}

impl<S: Simd> Axis<S> {
    #[inline(always)]
    fn new(fixed: u32x16<S>, [even, odd]: [u32; 2], seed: u32x16<S>) -> Self {
        const PAIR_BITS: u32 = FRACTION_BITS + 1;
        let in_pair = fixed << (32 - PAIR_BITS);
        let from_even = f32x16::float_from(in_pair.bitcast::<i32x16<S>>());
        let from_odd = f32x16::float_from((in_pair ^ SIGN).bitcast::<i32x16<S>>());
        Self {
            hashes: [
                (((fixed + (1_u32 << FRACTION_BITS)) >> PAIR_BITS) * even) ^ seed,
                ((fixed >> PAIR_BITS) * odd) ^ seed,
            ],
            offsets: [from_even, from_odd],
            fade: from_even
                * from_even
                * from_even.abs().mul_add(-2.0 / UNIT / UNIT / UNIT, 3.0 / UNIT / UNIT),
        }
    }

    #[inline(always)]
    fn blend(&self, even: f32x16<S>, odd: f32x16<S>) -> f32x16<S> {
        blend(self.fade, even, odd)
    }
}

#[inline(always)]
pub(super) fn blend<S: Simd>(fade: f32x16<S>, even: f32x16<S>, odd: f32x16<S>) -> f32x16<S> {
    even + fade * (odd - even)
}

/// The cells that some points are in.
pub(super) struct Cells<S: Simd>([Axis<S>; 3]);

/// The noise at some points, and its slope along each axis.
pub(super) struct Sloped<S: Simd> {
    pub(super) value: f32x16<S>,
    pub(super) slopes: [f32x16<S>; 3],
}

impl<S: Simd> Cells<S> {
    #[inline(always)]
    pub(super) fn new([x, y, z]: [u32x16<S>; 3], seeds: [u32x16<S>; 2]) -> Self {
        Self([
            Axis::new(x, HASHES[0], u32x16::splat(x.token(), 0)),
            Axis::new(y, HASHES[1], seeds[0]),
            Axis::new(z, HASHES[2], seeds[1]),
        ])
    }

    #[inline(always)]
    pub(super) fn offset_from_even(&self, axis: usize) -> f32x16<S> {
        self.0[axis].offsets[0]
    }

    /// Moves the points for [`Cells::corner`] alone.
    #[inline(always)]
    pub(super) fn move_along_x(&mut self, by: f32x16<S>) {
        let [even, odd] = self.0[0].offsets;
        self.0[0].offsets = [even + by, odd + by];
    }

    /// The noise at each point, scaled by [`UNIT`]. Before scaling it is within ±[`PEAK`].
    #[inline(always)]
    pub(super) fn noise(&self) -> f32x16<S> {
        let y = &self.0[1];
        self.0[2].blend(
            y.blend(self.edge(0, 0), self.edge(1, 0)),
            y.blend(self.edge(0, 1), self.edge(1, 1)),
        )
    }

    #[inline(always)]
    fn edge(&self, j: usize, k: usize) -> f32x16<S> {
        self.0[0].blend(self.corner([0, j, k]), self.corner([1, j, k]))
    }

    /// The offset from a corner, dotted with its gradient.
    #[inline(always)]
    pub(super) fn corner(&self, corner @ [i, j, k]: [usize; 3]) -> f32x16<S> {
        let [x, y, z] = [self.0[0].offsets[i], self.0[1].offsets[j], self.0[2].offsets[k]];
        let along_xy = if i == k { x + y } else { x - y };
        self.signed(corner, if j == k { along_xy + z } else { along_xy - z })
    }

    #[inline(always)]
    pub(super) fn signed(&self, [i, j, k]: [usize; 3], value: f32x16<S>) -> f32x16<S> {
        let hash = (self.0[0].hashes[i] ^ self.0[1].hashes[j]) * self.0[2].hashes[k];
        (value.bitcast::<u32x16<S>>() ^ (hash & SIGN)).bitcast()
    }

    /// [`Cells::noise`] without the factor of [`UNIT`], and its slopes per cell.
    #[inline(always)]
    pub(super) fn sloped(&self) -> Sloped<S> {
        let even = self.blend_sloped(1, self.sloped_edge(0, 0), self.sloped_edge(1, 0));
        let odd = self.blend_sloped(1, self.sloped_edge(0, 1), self.sloped_edge(1, 1));
        let Sloped { value, slopes } = self.blend_sloped(2, even, odd);
        Sloped { value: value * (1.0 / UNIT), slopes }
    }

    #[inline(always)]
    fn sloped_edge(&self, j: usize, k: usize) -> Sloped<S> {
        self.blend_sloped(0, self.sloped_corner([0, j, k]), self.sloped_corner([1, j, k]))
    }

    #[inline(always)]
    fn sloped_corner(&self, corner @ [i, j, k]: [usize; 3]) -> Sloped<S> {
        let sign = self.signed(corner, f32x16::splat(self.0[0].fade.token(), 1.0));
        Sloped {
            value: self.corner(corner),
            slopes: [sign, if i == k { sign } else { -sign }, if j == k { sign } else { -sign }],
        }
    }

    #[inline(always)]
    fn blend_sloped(&self, along: usize, even: Sloped<S>, odd: Sloped<S>) -> Sloped<S> {
        let (axis, [a, b]) = (&self.0[along], [even.slopes, odd.slopes]);
        let mut slopes = [axis.blend(a[0], b[0]), axis.blend(a[1], b[1]), axis.blend(a[2], b[2])];
        slopes[along] += axis.offsets[0]
            * axis.offsets[1].abs()
            * (6.0 / UNIT / UNIT / UNIT)
            * (odd.value - even.value);
        Sloped { value: axis.blend(even.value, odd.value), slopes }
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;
    use crate::lattice::octant_from_bits;

    /// Each corner's term of the noise, up to its sign, at `point` of a cell whose low corner has
    /// this `parity`.
    fn terms(point: DVec3, parity: i32) -> [f64; 8] {
        let fade = point * point * (3.0 - 2.0 * point);
        std::array::from_fn(|bits| {
            let (corner, class) =
                (octant_from_bits(bits as i32).as_dvec3(), octant_from_bits(bits as i32 ^ parity));
            let gradient =
                1.0 - 2.0 * DVec3::new(0.0, (class.x ^ class.z).into(), (class.y ^ class.z).into());
            ((1.0 - corner - fade) * (1.0 - 2.0 * corner)).element_product()
                * gradient.dot(point - corner)
        })
    }

    #[test]
    fn no_cell_peaks_higher_or_rises_or_bends_more_sharply_than_is_stated() {
        let (mut random, mut peak, mut bend) = (fastrand::Rng::with_seed(1), 0.0_f64, 0.0_f64);
        let mut slope = 0.0_f64;
        let mut unit = || DVec3::new(random.f64(), random.f64(), random.f64());
        for parity in (0..8).cycle().take(400_000) {
            // The fade bends most on a cell's faces, so many points lie on those.
            let point = (unit() * 1.4 - 0.2).clamp(DVec3::ZERO, DVec3::ONE);
            let step = (unit() - 0.5).map(|part| part.powi(3)).normalize() * 1e-4;
            let [before, at, after] =
                [point - step, point, point + step].map(|point| terms(point, parity));
            peak = peak.max(at.map(f64::abs).iter().sum());
            slope = slope.max((0..8).map(|i| (after[i] - before[i]).abs() * 5e3).sum());
            bend = bend.max((0..8).map(|i| (before[i] + after[i] - 2.0 * at[i]).abs() * 1e8).sum());
        }
        assert!((PEAK - 0.01..PEAK).contains(&peak), "{peak}");
        assert!((MAX_SLOPE - 0.2..MAX_SLOPE).contains(&slope), "{slope}");
        assert!((MAX_CURVATURE - 0.2..MAX_CURVATURE).contains(&bend), "{bend}");
    }
}
