//! A grid of cubes, each with its own random numbers, for scattering one feature in each cube.

use glam::DVec3;

use crate::noise::SplitMix;

/// The cube that a point is in.
pub(super) struct Site {
    /// The point's offset from the cube's centre, from −0.5 to 0.5 on each axis.
    pub(super) within: DVec3,
    bits: u64,
}

impl Site {
    /// The site at `cells`, a position in units of the cube's edge.
    #[inline]
    pub(super) fn at(cells: DVec3, seed: u64) -> Self {
        // Adding and subtracting this rounds to a whole number, without a call to the maths
        // library.
        const ROUNDER: f64 = (3_u64 << 51) as f64;
        let [x, y, z] = (cells + ROUNDER).to_array().map(f64::to_bits);
        let hash = x.wrapping_mul(0x8DA6_B343) ^ y.wrapping_mul(0xD816_3841_2C1B_3C6D) ^ z << 40;
        Self { within: cells - (cells + ROUNDER - ROUNDER), bits: SplitMix(hash ^ seed).next() }
    }

    /// One of the cube's eight random numbers, from 0 to 1.
    #[inline]
    pub(super) fn random(&self, which: usize) -> f64 {
        f64::from(self.bits.to_le_bytes()[which]) / 255.0
    }

    /// Random numbers `first` to `first + 2` as a vector, each scaled to run from −1 to 1.
    #[inline]
    pub(super) fn random_vector(&self, first: usize) -> DVec3 {
        DVec3::new(self.random(first), self.random(first + 1), self.random(first + 2)) * 2.0 - 1.0
    }
}
