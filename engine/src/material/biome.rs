//! Biomes, and the temperature and moisture that they follow from.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use terrella_sdf::{Cover, Volume};

use crate::base::{Datum, WorldError, check};

/// The kind of country at a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Biome {
    /// Dry land that is not frozen.
    Desert,
    /// Grassland, too dry for trees.
    Steppe,
    /// Moist land that is not frozen.
    Forest,
    /// Too cold for trees.
    Tundra,
    /// Frozen all year.
    Ice,
}

impl Biome {
    /// For the shaders: 1 for each of desert, steppe, forest and tundra that is among `biomes`, and
    /// likewise for ice.
    #[cfg(feature = "vulkan")]
    pub(crate) fn shares_of(biomes: &[Self]) -> ([f32; 4], f32) {
        let share = |biome: Self| f32::from(biome.is_among(biomes));
        ([Self::Desert, Self::Steppe, Self::Forest, Self::Tundra].map(share), share(Self::Ice))
    }

    /// The temperatures below which there is ice and tundra, and the moistures below which there is
    /// desert and steppe.
    pub(crate) const LIMITS: [f64; 4] = [-7.0, -1.0, 0.2, 0.4];

    /// What world files call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Desert => "desert",
            Self::Steppe => "steppe",
            Self::Forest => "forest",
            Self::Tundra => "tundra",
            Self::Ice => "ice",
        }
    }

    /// Whether it occurs anywhere between these temperatures and moistures.
    pub(crate) fn occurs_in(
        self,
        [coldest, warmest]: [f64; 2],
        [driest, wettest]: [f64; 2],
    ) -> bool {
        let [ice, tundra, desert, steppe] = Self::LIMITS;
        match self {
            Self::Ice => coldest < ice,
            Self::Tundra => coldest < tundra && warmest >= ice,
            Self::Desert => warmest >= tundra && driest < desert,
            Self::Steppe => warmest >= tundra && driest < steppe && wettest >= desert,
            Self::Forest => warmest >= tundra && wettest >= steppe,
        }
    }

    /// Whether it is one of `biomes`, where an empty list means any.
    pub(crate) fn is_among(self, biomes: &[Self]) -> bool {
        biomes.is_empty() || biomes.contains(&self)
    }
}

/// The `[temperature]` table of a world file: yearly means, in °C.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Temperatures {
    /// At height 0.
    pub(crate) equator: f64,
    pub(crate) poles: f64,
    /// How much colder it is for each kilometre above that.
    pub(crate) lapse: f64,
}

impl Default for Temperatures {
    fn default() -> Self {
        Self { equator: 27.0, poles: -18.0, lapse: 6.0 }
    }
}

impl Temperatures {
    /// A flat world has the temperature of this sine of latitude, which is 42°.
    pub(crate) const FLAT_SINE: f64 = 0.67;

    pub(crate) fn checked(self) -> Result<Self, WorldError> {
        check("temperature equator", self.equator, -273.0..=1000.0)?;
        check("temperature poles", self.poles, -273.0..=1000.0)?;
        check("temperature lapse", self.lapse, -1e4..=1e4)?;
        Ok(self)
    }

    /// The temperature at `height` above the datum, over `point`. `climate.wgsl` has the same.
    pub(crate) fn at(self, datum: Datum, point: DVec3, height: f64) -> f64 {
        let sine = datum.radius().map_or(Self::FLAT_SINE, |_| datum.up(point).y.abs());
        self.equator + (self.poles - self.equator) * sine * sine * sine
            - self.lapse * height.max(0.0) / 1000.0
    }
}

/// How wet the untouched ground is at a place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wetness {
    /// From 0, a desert, to 1.
    pub(crate) moisture: f64,
    /// The metres of water over it. It is negative on land, and goes to 0 at a shore.
    pub(crate) water: f64,
}

impl Wetness {
    /// That of a world with no `[erosion]`.
    pub(crate) const UNERODED: Self = Self { moisture: 0.6, water: -1000.0 };

    /// The wetness under each of `points`.
    pub(crate) fn under(volume: &Volume, points: &[DVec3]) -> impl Iterator<Item = Self> + use<> {
        let of = |cover: Cover| Self { moisture: cover.moisture.into(), water: cover.depth };
        let covers = volume.cover(points).into_iter().flatten();
        covers.map(of).chain(std::iter::repeat(Self::UNERODED)).take(points.len())
    }

    pub(crate) fn biome(self, temperature: f64) -> Biome {
        let [ice, tundra, desert, steppe] = Biome::LIMITS;
        match (temperature, self.moisture) {
            (cold, _) if cold < ice => Biome::Ice,
            (cold, _) if cold < tundra => Biome::Tundra,
            (_, dry) if dry < desert => Biome::Desert,
            (_, dry) if dry < steppe => Biome::Steppe,
            _ => Biome::Forest,
        }
    }
}
