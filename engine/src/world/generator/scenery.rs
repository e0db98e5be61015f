//! The parts of a world file that decide how it looks, and not its shape.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::scatter::{LENGTHS, PropKind, ScatterLayer};
#[cfg(feature = "vulkan")]
use crate::base::Datum;
use crate::base::{WorldError, check, read_color, require};
use crate::import::art::PropMesh;
use crate::import::maps::ColorMap;
use crate::material::Materials;

const MAX_SCATTER_LAYERS: usize = 16;
/// A detail tile has one byte of a word for each.
const MAX_WOODS: usize = 4;

/// Chooses the default materials, and whether there is air unless the file says.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Climate {
    Temperate,
    Barren,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Air {
    /// The scale height in metres: the density falls by a factor of e over it.
    height: Option<f64>,
    /// The amount of air overhead, and of dust in it, relative to Earth's.
    pub(crate) density: f64,
    pub(crate) dust: f64,
    /// The strength of aerial perspective: how much the air dims and tints distant ground.
    haze: Option<f64>,
    #[serde(deserialize_with = "read_color")]
    pub(crate) color: [u8; 3],
    /// The speed of the wind, in metres a second.
    wind: Option<f64>,
}

impl Default for Air {
    fn default() -> Self {
        Self {
            height: None,
            density: 1.0,
            dust: 1.0,
            haze: None,
            color: [116, 171, 255],
            wind: None,
        }
    }
}

#[cfg(feature = "vulkan")]
impl Air {
    pub(crate) fn wind(&self) -> f64 {
        self.wind.unwrap_or(5.0)
    }

    pub(crate) fn height(&self, datum: Datum) -> f64 {
        self.height.unwrap_or(datum.radius().map_or(8_000.0, |radius| (radius / 30.0).min(8_000.0)))
    }

    /// The default is lower for a shallow atmosphere, which is so dense that full haze would hide a
    /// small planet's ground.
    pub(crate) fn haze(&self, datum: Datum) -> f64 {
        self.haze.unwrap_or(0.55 * (self.height(datum) / 4_000.0).min(1.0).sqrt())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Sea {
    pub(crate) level: f64,
    /// The sRGB colour of deep water.
    #[serde(deserialize_with = "read_color")]
    pub(crate) color: [u8; 3],
    /// How many metres one can see through it.
    pub(crate) clarity: f64,
}

impl Default for Sea {
    fn default() -> Self {
        Self { level: 0.0, color: [10, 44, 76], clarity: 30.0 }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Clouds {
    /// The share of the world that they hide.
    pub(crate) cover: f64,
    /// The heights of their base and of their highest tops.
    pub(crate) height: Option<[f64; 2]>,
}

impl Default for Clouds {
    fn default() -> Self {
        Self { cover: 0.35, height: None }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Lighting {
    pub(crate) hour: f64,
    pub(crate) exposure: f64,
    pub(crate) stars: f64,
    pub(crate) shadows: f64,
    pub(crate) occlusion: f64,
    /// How many times the exposure may rise in the dark.
    adaptation: Option<f64>,
}

impl Lighting {
    pub(crate) fn adaptation(&self) -> f64 {
        self.adaptation.unwrap_or(12.0)
    }
}

impl Default for Lighting {
    fn default() -> Self {
        Self {
            hour: 9.0,
            exposure: 1.0,
            stars: 1.0,
            shadows: 1.0,
            occlusion: 1.0,
            adaptation: None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Scenery {
    pub(crate) air: Option<Air>,
    pub(crate) sea: Option<Sea>,
    pub(crate) clouds: Option<Clouds>,
    pub(crate) light: Lighting,
    pub(crate) scatter: Vec<ScatterLayer>,
    /// The model of each of the first layers, if it has one.
    #[cfg_attr(
        not(any(feature = "vulkan", feature = "rapier")),
        expect(dead_code, reason = "nothing draws or collides")
    )]
    pub(crate) models: Vec<Option<Arc<PropMesh>>>,
    pub(crate) colors: Option<Arc<ColorMap>>,
    pub(crate) seed: u64,
}

impl Default for Scenery {
    fn default() -> Self {
        Self {
            air: Some(Air::default()),
            sea: None,
            clouds: None,
            models: Vec::new(),
            light: Lighting::default(),
            scatter: Vec::new(),
            colors: None,
            seed: 0,
        }
    }
}

impl Scenery {
    /// The layers that are drawn as a canopy from afar, with their numbers: the first few of trees.
    pub(crate) fn woods(&self) -> impl Iterator<Item = (usize, &ScatterLayer)> {
        let is_wood = |layer: &ScatterLayer| matches!(layer.kind, PropKind::Tree | PropKind::Pine);
        self.scatter.iter().enumerate().filter(move |(_, layer)| is_wood(layer)).take(MAX_WOODS)
    }

    /// The heights of the clouds' base and of their tops, if there are any.
    #[cfg(feature = "vulkan")]
    pub(crate) fn cloud_heights(&self, datum: Datum) -> Option<[f64; 2]> {
        /// The default heights over the sea, in scale heights of the air.
        const HEIGHTS: [f64; 2] = [0.45, 0.72];
        let (clouds, air) = (self.clouds.as_ref()?, self.air.as_ref()?);
        let sea = self.sea.as_ref().map_or(0.0, |sea| sea.level);
        Some(clouds.height.unwrap_or(HEIGHTS.map(|share| sea + share * air.height(datum))))
    }

    pub(crate) fn checked(self, materials: &Materials) -> Result<Self, WorldError> {
        let Lighting { hour, exposure, stars, shadows, occlusion, .. } = self.light;
        check("light adaptation", self.light.adaptation(), 1.0..=1000.0)?;
        check("light hour", hour, 0.0..=24.0)?;
        check("light exposure", exposure, 0.0..=100.0)?;
        check("light stars", stars, 0.0..=100.0)?;
        check("light shadows", shadows, 0.0..=1.0)?;
        check("light occlusion", occlusion, 0.0..=1.0)?;
        if let Some(air) = &self.air {
            check("air height", air.height.unwrap_or(1.0), LENGTHS)?;
            check("air density", air.density, 0.0..=100.0)?;
            check("air wind", air.wind.unwrap_or(0.0), 0.0..=50.0)?;
            check("air dust", air.dust, 0.0..=100.0)?;
            check("air haze", air.haze.unwrap_or(0.0), 0.0..=100.0)?;
        }
        if let Some(clouds) = &self.clouds {
            check("clouds cover", clouds.cover, 0.0..=1.0)?;
            let [base, top] = clouds.height.unwrap_or([0.0, 1.0]);
            require!(
                base.abs() <= 1e9 && LENGTHS.contains(&(top - base)),
                "clouds height must go from their base up to their tops, not [{base:?}, {top:?}]"
            );
        }
        if let Some(sea) = &self.sea {
            check("sea level", sea.level, -1e9..=1e9)?;
            check("sea clarity", sea.clarity, LENGTHS)?;
        }
        let layers = self.scatter.len();
        require!(
            layers <= MAX_SCATTER_LAYERS,
            "a world has at most {MAX_SCATTER_LAYERS} scatter layers, not {layers}"
        );
        for (number, layer) in (1..).zip(&self.scatter) {
            layer.check(&format!("scatter layer {number}"), materials)?;
        }
        let air = self.air.filter(|air| air.density > 0.0);
        let clouds = self.clouds.filter(|clouds| clouds.cover > 0.0 && air.is_some());
        Ok(Self { air, clouds, ..self })
    }
}
