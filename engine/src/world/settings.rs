//! The world file, as it is written.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use terrella_sdf::RawEncoding;

use super::error::require;
use crate::{Datum, Material, WorldError};

const MAX_FILE_BYTES: u64 = 1 << 20;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Settings {
    #[serde(default)]
    shape: Shape,
    radius: Option<f64>,
    #[serde(default = "one")]
    pub(super) voxel_size: f64,
    #[serde(default, rename = "style")]
    _style: Style,
    #[serde(default)]
    pub(super) seed: i64,
    pub(super) elevation: Option<ElevationSettings>,
    #[serde(default)]
    pub(super) noise: Vec<NoiseLayer>,
    pub(super) caves: Option<CaveSettings>,
    #[serde(default, rename = "material")]
    pub(super) materials: Vec<Material>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Shape {
    #[default]
    Sphere,
    Flat,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Style {
    #[default]
    Smooth,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ElevationSettings {
    pub(super) file: PathBuf,
    pub(super) encoding: Option<RawEncoding>,
    pub(super) size: Option<[u32; 2]>,
    #[serde(default = "one")]
    pub(super) scale: f64,
    #[serde(default)]
    pub(super) offset: f64,
    pub(super) west: Option<f64>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct NoiseLayer {
    #[serde(default)]
    pub(super) kind: NoiseKind,
    pub(super) wavelength: f64,
    pub(super) amplitude: f64,
    pub(super) octaves: Option<u32>,
    pub(super) gain: Option<f64>,
    pub(super) warp: Option<WarpSettings>,
    pub(super) mask: Option<MaskSettings>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum NoiseKind {
    #[default]
    Fbm,
    Ridged,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct WarpSettings {
    pub(super) wavelength: f64,
    pub(super) amplitude: f64,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MaskSettings {
    pub(super) wavelength: f64,
    pub(super) coverage: f64,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CaveSettings {
    pub(super) wavelength: f64,
    pub(super) radius: f64,
    pub(super) depth: f64,
}

fn one() -> f64 {
    1.0
}

pub(super) fn read_text(path: &Path) -> Result<String, WorldError> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    require!(
        bytes.len() as u64 <= MAX_FILE_BYTES,
        "too large for a world file, which has at most 1 MiB"
    );
    String::from_utf8(bytes).map_err(|error| WorldError::Syntax {
        line: line_at(error.as_bytes(), error.utf8_error().valid_up_to()),
        message: "a world file must be UTF-8 text".into(),
    })
}

fn line_at(text: &[u8], offset: usize) -> usize {
    1 + text.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}

impl Settings {
    pub(super) fn parse(text: &str) -> Result<Self, WorldError> {
        toml::from_str(text).map_err(|error| WorldError::Syntax {
            line: line_at(text.as_bytes(), error.span().map_or(0, |span| span.start)),
            message: error.message().trim().replace('\n', "; "),
        })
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
