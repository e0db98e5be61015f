//! The woods and clearings of a scatter layer.

use glam::DVec3;
use terrella_sdf::{BATCH, Field, InstructionSet, Noise, Points};

use crate::world::generator::Scenery;

/// The range of noise values over which a wood thins out into a clearing.
const EDGE: f64 = 0.3;

#[derive(Debug)]
pub(crate) struct Patches(Option<Noise>);

impl Patches {
    pub(crate) fn of(scenery: &Scenery, layer: usize) -> Self {
        let noise = scenery.scatter[layer].patches.map(|wavelength| Noise::fbm(wavelength, 1.0, 3));
        Self(noise.and_then(Result::ok).map(|noise| noise.with_seed(layer_seed(scenery, layer))))
    }

    /// The share of the layer's props that is kept round each of `points`.
    pub(crate) fn shares(&self, points: &[DVec3], instructions: InstructionSet) -> Vec<f64> {
        let Some(noise) = &self.0 else { return vec![1.0; points.len()] };
        let values = points.chunks(BATCH).flat_map(|batch| {
            let values = noise.distances(&Points::new(batch.iter().copied(), instructions));
            values.into_iter().take(batch.len())
        });
        values.map(|value| (value / EDGE + 0.5).clamp(0.0, 1.0)).collect()
    }
}

pub(super) fn layer_seed(scenery: &Scenery, layer: usize) -> u64 {
    mix_bits(scenery.seed ^ (layer as u64 + 1) << 40)
}

#[inline]
pub(super) fn mix_bits(bits: u64) -> u64 {
    let mixed = (bits ^ bits >> 31).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    (mixed ^ mixed >> 29)
        .wrapping_mul(0x94D0_49BB_1331_11EB)
        .rotate_left(24)
        .wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
