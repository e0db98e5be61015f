//! The world file, as it is written.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::erosion::ErosionSettings;
use super::regolith::Regolith;
use super::scatter::ScatterLayer;
use super::scenery::{Air, Climate, Clouds, Lighting, Scenery, Sea};
use crate::base::{Datum, Downsampling, Edges, Style, WorldError, text};
use crate::import::maps::Encoding;
use crate::material::{Material, Materials, Temperatures};

/// A planet with an elevation map and a smaller radius than this, in metres, is barren by default,
/// like the Moon or Mars.
const SMALLEST_TEMPERATE_RADIUS: f64 = 4e6;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    /// It is written only for a world whose maps are read by an earlier generator.
    pub(crate) generator: Option<u32>,
    #[serde(default)]
    shape: Shape,
    radius: Option<f64>,
    #[serde(default = "one")]
    pub(crate) voxel_size: f64,
    #[serde(default)]
    pub(crate) style: Style,
    #[serde(default)]
    pub(crate) downsampling: Downsampling,
    #[serde(default, skip_serializing_if = "Edges::are_smooth")]
    pub(crate) edges: Edges,
    #[serde(default)]
    pub(crate) seed: i64,
    pub(crate) elevation: Option<ElevationSettings>,
    pub(crate) color_map: Option<ColorSettings>,
    #[serde(default)]
    pub(crate) noise: Vec<NoiseLayer>,
    pub(crate) erosion: Option<ErosionSettings>,
    pub(crate) caves: Option<CaveSettings>,
    pub(crate) arches: Option<ArchSettings>,
    pub(crate) regolith: Option<Regolith>,
    climate: Option<Climate>,
    pub(crate) temperature: Option<Temperatures>,
    air: Option<Air>,
    sea: Option<Sea>,
    clouds: Option<Clouds>,
    #[serde(default)]
    light: Lighting,
    #[serde(default)]
    pub(crate) scatter: Vec<ScatterLayer>,
    #[serde(default)]
    default_materials: bool,
    #[serde(default, rename = "material")]
    materials: Vec<Material>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Shape {
    #[default]
    Sphere,
    Flat,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ElevationSettings {
    pub(crate) file: PathBuf,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) size: Option<[u32; 2]>,
    pub(crate) scale: Option<f64>,
    pub(crate) offset: Option<f64>,
    pub(crate) west: Option<f64>,
    pub(crate) spacing: Option<Spacing>,
    pub(crate) void: Option<f64>,
}

/// The metres between a tile's pixels: one number, or one for columns and one for rows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "spacing must be a number of metres, or a list of two")]
pub(crate) enum Spacing {
    Even(f64),
    Apart([f64; 2]),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ColorSettings {
    pub(crate) file: PathBuf,
    pub(crate) west: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NoiseLayer {
    #[serde(default)]
    pub(crate) kind: NoiseKind,
    pub(crate) wavelength: f64,
    pub(crate) amplitude: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) octaves: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) gain: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) warp: Option<WarpSettings>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) mask: Option<MaskSettings>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) offset: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) heights: Option<[f64; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) clamp: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum NoiseKind {
    #[default]
    Fbm,
    Ridged,
    Craters,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WarpSettings {
    pub(crate) wavelength: f64,
    pub(crate) amplitude: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MaskSettings {
    pub(crate) wavelength: f64,
    pub(crate) coverage: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CaveSettings {
    pub(crate) wavelength: f64,
    pub(crate) radius: f64,
    pub(crate) depth: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ArchSettings {
    pub(crate) spacing: f64,
    pub(crate) radius: f64,
}

fn one() -> f64 {
    1.0
}

pub(crate) fn default_materials(
    climate: Climate,
    is_eroded: bool,
) -> Result<Vec<Material>, WorldError> {
    const STRATA: &str = include_str!("../../../presets/materials/strata.toml");
    let [surface, strata] = match climate {
        Climate::Temperate if is_eroded => {
            [include_str!("../../../presets/materials/biomes.toml"), STRATA]
        }
        Climate::Temperate => [include_str!("../../../presets/materials/temperate.toml"), STRATA],
        Climate::Barren => [include_str!("../../../presets/materials/barren.toml"), ""],
    };
    Ok(Settings::parse(
        &[surface, strata, include_str!("../../../presets/materials/building.toml")].concat(),
    )?
    .materials)
}

impl Settings {
    pub(crate) fn parse(text: &str) -> Result<Self, WorldError> {
        text::toml::parse(text).map_err(|(line, message)| WorldError::Syntax { line, message })
    }

    /// The listed materials, over the default ones if those are asked for or none is listed.
    pub(crate) fn take_materials(&mut self) -> Result<Vec<Material>, WorldError> {
        let listed = std::mem::take(&mut self.materials);
        if !std::mem::take(&mut self.default_materials) && !listed.is_empty() {
            return Ok(listed);
        }
        let mut all = default_materials(self.climate(), self.erosion.is_some())?;
        let mut replaced = vec![false; all.len()];
        for material in listed {
            match all
                .iter()
                .zip(&replaced)
                .position(|(default, done)| text::same_name(&default.name, &material.name) && !done)
            {
                Some(at) => (all[at], replaced[at]) = (material, true),
                None => all.push(material),
            }
        }
        Ok(all)
    }

    /// Names `generator` if the same world could not be built again without that.
    pub(crate) fn name_generator(&mut self, generator: u32) {
        let has_map = self.elevation.is_some() || self.color_map.is_some();
        self.generator = (has_map && generator < super::GENERATOR_VERSION).then_some(generator);
    }

    /// Makes the paths of maps absolute, so that the settings can be written to a file in any
    /// folder.
    pub(crate) fn make_paths_absolute(&mut self, files: super::Files<'_>) {
        let written = self
            .elevation
            .iter_mut()
            .map(|map| &mut map.file)
            .chain(self.color_map.iter_mut().map(|map| &mut map.file));
        for file in written {
            *file = std::path::absolute(files.find(file))
                .map_or(file.clone(), |path| path.to_string_lossy().into_owned().into());
        }
    }

    /// A world file that spells every material out, so that later defaults cannot change it.
    pub(crate) fn to_toml(&self, materials: &Materials) -> Result<String, WorldError> {
        let complete = Self {
            materials: materials.all().to_vec(),
            climate: Some(self.climate()),
            ..self.clone()
        };
        toml::to_string(&complete).map_err(|error| WorldError::Setting(error.to_string()))
    }

    pub(super) fn climate(&self) -> Climate {
        let is_small_and_mapped = self.elevation.is_some()
            && self.radius.is_some_and(|radius| radius < SMALLEST_TEMPERATE_RADIUS);
        self.climate.unwrap_or(if is_small_and_mapped {
            Climate::Barren
        } else {
            Climate::Temperate
        })
    }

    pub(super) fn sea_level(&self) -> Option<f64> {
        self.sea.as_ref().map(|sea| sea.level)
    }

    pub(crate) fn scenery(&self, materials: &Materials) -> Result<Scenery, WorldError> {
        let has_weather = self.sea.is_some() && self.shape == Shape::Sphere;
        let mut scenery = Scenery {
            clouds: self.clouds.clone().or_else(|| has_weather.then(Clouds::default)),
            models: Vec::new(),
            air: self
                .air
                .clone()
                .or_else(|| (self.climate() == Climate::Temperate).then(Air::default)),
            sea: self.sea.clone(),
            light: self.light.clone(),
            scatter: self.scatter.clone(),
            colors: None,
            seed: self.seed.cast_unsigned(),
        }
        .checked(materials)?;
        if self.clouds.is_some() && scenery.air.is_none() {
            log::warn!("[clouds] does nothing on a world with no air");
        }
        self.regolith.iter().try_for_each(Regolith::check)?;
        scenery.scatter.extend(self.regolith.iter().flat_map(Regolith::boulders));
        Ok(scenery)
    }

    pub(crate) fn datum(&self) -> Result<Datum, WorldError> {
        let refuse = |message: &str| Err(WorldError::Setting(message.into()));
        match (self.shape, self.radius) {
            (Shape::Sphere, Some(radius)) => Ok(Datum::Sphere { radius }),
            (Shape::Flat, None) => Ok(Datum::Flat),
            (Shape::Sphere, None) => {
                refuse("a world needs a `radius` in metres, or `shape = \"flat\"`")
            }
            (Shape::Flat, Some(_)) => refuse("a flat world has no `radius`; remove it or `shape`"),
        }
    }
}

impl NoiseLayer {
    pub(crate) fn fbm(wavelength: f64, amplitude: f64, octaves: u32) -> Self {
        Self {
            kind: NoiseKind::Fbm,
            wavelength,
            amplitude,
            octaves: Some(octaves),
            gain: None,
            warp: None,
            mask: None,
            offset: None,
            heights: None,
            clamp: None,
        }
    }
}
