//! `[regolith]`: the small craters and the boulders of airless ground.

use serde::{Deserialize, Serialize};

use super::scatter::ScatterLayer;
use super::settings::{NoiseKind, NoiseLayer};
use crate::base::{WorldError, check, read_color};

/// The widest crater of a layer, as a share of its wavelength, and its depth over its width.
const WIDTH: f64 = 2.0 / 3.0;
const DEPTH: f64 = 0.13;
/// The narrowest craters are at least this many voxels wide.
const NARROWEST: f64 = 6.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Regolith {
    /// The width of the widest craters, in metres.
    widest: f64,
    /// How deep the craters are and how common the boulders, against the usual.
    craters: f64,
    boulders: f64,
    /// The colour of the boulders.
    #[serde(deserialize_with = "read_color")]
    color: [u8; 3],
}

impl Default for Regolith {
    fn default() -> Self {
        Self { widest: 4000.0, craters: 1.0, boulders: 1.0, color: [132, 128, 124] }
    }
}

impl Regolith {
    pub(super) fn check(&self) -> Result<(), WorldError> {
        check("regolith widest", self.widest, 1e-2..=1e7)?;
        check("regolith craters", self.craters, 0.0..=3.0)?;
        check("regolith boulders", self.boulders, 0.0..=10.0)
    }

    /// The craters, in every size from the widest down to a few voxels. On a small planet the widest
    /// is at most half the radius.
    pub(super) fn craters(&self, voxel_size: f64, radius: Option<f64>) -> Option<NoiseLayer> {
        let widest = self.widest.min(radius.map_or(f64::MAX, |radius| radius / 2.0));
        let widths = std::iter::successors(Some(widest), |width| Some(width / 2.0)).take(24);
        let octaves = widths.take_while(|&width| width >= NARROWEST * voxel_size).count() as u32;
        if octaves == 0 {
            log::warn!("regolith widest is under {NARROWEST} voxels, so there are no craters");
        }
        let layer = NoiseLayer::fbm(widest / WIDTH, widest * DEPTH * self.craters, octaves);
        (self.craters > 0.0 && octaves > 0)
            .then_some(NoiseLayer { kind: NoiseKind::Craters, ..layer })
    }

    /// Pebbles, stones and boulders.
    pub(super) fn boulders(&self) -> impl Iterator<Item = ScatterLayer> {
        let kinds = [(1.3, [0.04, 0.3], 17.0), (9.0, [0.25, 1.6], 70.0), (75.0, [1.5, 9.0], 500.0)];
        kinds.into_iter().filter(|_| self.boulders > 1e-6).map(|(spacing, size, patches)| {
            ScatterLayer {
                spacing: spacing / self.boulders.sqrt(),
                size,
                color: Some(self.color),
                patches: Some(patches),
                ..ScatterLayer::default()
            }
        })
    }
}
