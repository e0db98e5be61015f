//! The ranges within which a material lies, or a prop stands.

use super::Biome;
use crate::base::{WorldError, check, require};

/// The range that holds every value.
pub(crate) const ANYWHERE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// What a place is like. The units are those of [`Material`](super::Material)'s ranges.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conditions {
    pub(super) height: f64,
    pub(super) slope: f64,
    pub(super) depth: f64,
    pub(super) latitude: f64,
    /// The sine of the latitude.
    pub(super) polar: f64,
    pub(super) temperature: f64,
    pub(super) moisture: f64,
    pub(super) water: f64,
    pub(super) biome: Biome,
}

/// The least and the greatest of each of the [`Conditions`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Habitat<'a> {
    pub(crate) height: [f64; 2],
    pub(crate) slope: [f64; 2],
    pub(crate) depth: [f64; 2],
    pub(crate) latitude: [f64; 2],
    pub(crate) temperature: [f64; 2],
    pub(crate) moisture: [f64; 2],
    pub(crate) water: [f64; 2],
    /// How many metres lower the heights are at the poles.
    pub(crate) polar_drop: f64,
    /// An empty list means any.
    pub(crate) biomes: &'a [Biome],
}

impl Habitat<'_> {
    #[inline]
    pub(crate) fn holds(&self, here: &Conditions) -> bool {
        let within = |[low, high]: [f64; 2], value| (low..=high).contains(&value);
        within(self.depth, here.depth)
            && within(self.latitude, here.latitude)
            && within(self.height, here.height + self.polar_drop * here.polar * here.polar)
            && within(self.slope, here.slope)
            && within(self.temperature, here.temperature)
            && within(self.moisture, here.moisture)
            && within(self.water, here.water)
            && here.biome.is_among(self.biomes)
    }

    /// Each range, with its key in a world file.
    pub(crate) fn ranges(&self) -> [(&'static str, [f64; 2]); 7] {
        [
            ("height", self.height),
            ("slope", self.slope),
            ("depth", self.depth),
            ("latitude", self.latitude),
            ("temperature", self.temperature),
            ("moisture", self.moisture),
            ("water", self.water),
        ]
    }

    /// `owner` names the material or the layer, for an error.
    pub(crate) fn check(&self, owner: &str) -> Result<(), WorldError> {
        let [driest, _] = self.moisture;
        require!(driest <= 1.0, "{owner}: moisture goes from 0 to 1, not from {driest:?}");
        check(&format!("{owner}: polar_drop"), self.polar_drop, -1e9..=1e9)?;
        for (key, [low, high]) in self.ranges() {
            require!(
                low <= high,
                "{owner}: {key} must go from low to high, not [{low:?}, {high:?}]"
            );
        }
        Ok(())
    }
}
