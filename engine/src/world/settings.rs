//! The world file, as it is written.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Materials;
use super::error::require;
use super::scenery::{Air, Climate, Lighting, ScatterLayer, Scenery, Sea};
use crate::maps::Encoding;
use crate::{Datum, Downsampling, Material, Style, WorldError, text};

const MAX_FILE_BYTES: u64 = 1 << 20;
/// A mapped body that is smaller than this, in metres, is taken to be like the Moon or Mars.
const SMALLEST_TEMPERATE_RADIUS: f64 = 4e6;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Settings {
    #[serde(default)]
    shape: Shape,
    radius: Option<f64>,
    #[serde(default = "one")]
    pub(super) voxel_size: f64,
    #[serde(default)]
    pub(super) style: Style,
    #[serde(default)]
    pub(super) downsampling: Downsampling,
    #[serde(default)]
    pub(super) seed: i64,
    pub(super) elevation: Option<ElevationSettings>,
    pub(super) color_map: Option<ColorSettings>,
    #[serde(default)]
    pub(super) noise: Vec<NoiseLayer>,
    pub(super) caves: Option<CaveSettings>,
    pub(super) arches: Option<ArchSettings>,
    climate: Option<Climate>,
    air: Option<Air>,
    sea: Option<Sea>,
    #[serde(default)]
    light: Lighting,
    #[serde(default)]
    scatter: Vec<ScatterLayer>,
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
pub(super) struct ElevationSettings {
    pub(super) file: PathBuf,
    pub(super) encoding: Option<Encoding>,
    pub(super) size: Option<[u32; 2]>,
    #[serde(default = "one")]
    pub(super) scale: f64,
    #[serde(default)]
    pub(super) offset: f64,
    pub(super) west: Option<f64>,
    pub(super) spacing: Option<Spacing>,
    pub(super) void: Option<f64>,
}

/// The metres between a tile's pixels: one number, or one for columns and one for rows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "spacing must be a number of metres, or a list of two")]
pub(super) enum Spacing {
    Even(f64),
    Apart([f64; 2]),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ColorSettings {
    pub(super) file: PathBuf,
    pub(super) west: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NoiseLayer {
    #[serde(default)]
    pub(super) kind: NoiseKind,
    pub(super) wavelength: f64,
    pub(super) amplitude: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) octaves: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) gain: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) warp: Option<WarpSettings>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) mask: Option<MaskSettings>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) offset: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) heights: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum NoiseKind {
    #[default]
    Fbm,
    Ridged,
    Craters,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct WarpSettings {
    pub(super) wavelength: f64,
    pub(super) amplitude: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MaskSettings {
    pub(super) wavelength: f64,
    pub(super) coverage: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CaveSettings {
    pub(super) wavelength: f64,
    pub(super) radius: f64,
    pub(super) depth: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ArchSettings {
    pub(super) spacing: f64,
    pub(super) radius: f64,
}

fn one() -> f64 {
    1.0
}

pub(super) fn read_text(path: &Path) -> Result<String, WorldError> {
    let mut bytes = Vec::new();
    text::decoded(std::fs::File::open(path)?).take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    require!(
        bytes.len() as u64 <= MAX_FILE_BYTES,
        "too large for a world file, which has at most 1 MiB, and not a save"
    );
    String::from_utf8(bytes).map_err(|error| WorldError::Syntax {
        line: text::toml::line_at(error.as_bytes(), error.utf8_error().valid_up_to()),
        message: "this is neither a save nor a world file, which is text in UTF-8; if it has accents, save it again as UTF-8".into(),
    })
}

pub(super) fn default_materials(climate: Climate) -> Result<Vec<Material>, WorldError> {
    let natural = match climate {
        Climate::Temperate => include_str!("../../presets/materials/temperate.toml"),
        Climate::Barren => include_str!("../../presets/materials/barren.toml"),
    };
    Ok(Settings::parse(&[natural, include_str!("../../presets/materials/building.toml")].concat())?
        .materials)
}

impl Settings {
    pub(super) fn parse(text: &str) -> Result<Self, WorldError> {
        text::toml::parse(text).map_err(|(line, message)| WorldError::Syntax { line, message })
    }

    /// The listed materials, over the default ones if those are asked for or none is listed.
    pub(super) fn take_materials(&mut self) -> Result<Vec<Material>, WorldError> {
        let listed = std::mem::take(&mut self.materials);
        if !std::mem::take(&mut self.default_materials) && !listed.is_empty() {
            return Ok(listed);
        }
        let mut all = default_materials(self.climate())?;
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

    /// So that the text of the settings is a world file wherever it is written.
    pub(super) fn make_paths_absolute(&mut self, files: super::Files<'_>) {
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
    pub(super) fn to_toml(&self, materials: &Materials) -> Result<String, WorldError> {
        let complete = Self {
            materials: materials.all().to_vec(),
            climate: Some(self.climate()),
            ..self.clone()
        };
        toml::to_string(&complete).map_err(|error| WorldError::Setting(error.to_string()))
    }

    fn climate(&self) -> Climate {
        let is_small_and_mapped = self.elevation.is_some()
            && self.radius.is_some_and(|radius| radius < SMALLEST_TEMPERATE_RADIUS);
        self.climate.unwrap_or(if is_small_and_mapped {
            Climate::Barren
        } else {
            Climate::Temperate
        })
    }

    pub(super) fn scenery(&self) -> Scenery {
        Scenery {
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
    }

    pub(super) fn datum(&self) -> Result<Datum, WorldError> {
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
        }
    }
}
