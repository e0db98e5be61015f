//! Space cut into cubes, each with random numbers of its own, for features that stand apart.

use glam::DVec3;

use crate::noise::SplitMix;

/// The cube that a point is in.
pub(super) struct Site {
    /// The point, from the cube's middle, in edges of the cube.
    pub(super) within: DVec3,
    bits: u64,
}

impl Site {
    /// `cells` is the point in edges of a cube.
    #[inline]
    pub(super) fn at(cells: DVec3, seed: u64) -> Self {
        // Adding and taking away a large number rounds, with no call into the platform.
        const ROUNDER: f64 = (3_u64 << 51) as f64;
        let [x, y, z] = (cells + ROUNDER).to_array().map(f64::to_bits);
        let name = x.wrapping_mul(0x8DA6_B343) ^ y.wrapping_mul(0xD816_3841_2C1B_3C6D) ^ z << 40;
        Self { within: cells - (cells + ROUNDER - ROUNDER), bits: SplitMix(name ^ seed).next() }
    }

    /// One of the cube's eight random numbers, from 0 to 1.
    #[inline]
    pub(super) fn random(&self, which: usize) -> f64 {
        f64::from(self.bits.to_le_bytes()[which]) / 255.0
    }

    /// Three of those from `first` on, each from −1 to 1.
    #[inline]
    pub(super) fn random_vector(&self, first: usize) -> DVec3 {
        DVec3::new(self.random(first), self.random(first + 1), self.random(first + 2)) * 2.0 - 1.0
    }
}
