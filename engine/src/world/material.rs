//! What the ground is made of, and where.

use std::sync::Arc;

use serde::Deserialize;

use super::error::require;
use super::settings::Settings;
use crate::WorldError;

/// A kind of ground, and the places where it lies by nature.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Material {
    /// What world files and probes call it.
    pub name: String,
    /// Its colour in sRGB.
    pub color: [u8; 3],
    /// The lowest and highest metres above the datum at which it lies.
    #[serde(default = "anywhere")]
    pub height: [f64; 2],
    /// The least and greatest degrees from level at which it lies.
    #[serde(default = "anywhere")]
    pub slope: [f64; 2],
}

impl Material {
    /// The most materials that a world may have.
    pub const MAX_COUNT: usize = 64;
}

fn anywhere() -> [f64; 2] {
    [f64::NEG_INFINITY, f64::INFINITY]
}

/// The last material that fits, or else the first.
pub(super) fn topmost(materials: &[Material], height: f64, slope: f64) -> Option<&Material> {
    let within = |[low, high]: [f64; 2], value| (low..=high).contains(&value);
    let fits =
        |material: &&Material| within(material.height, height) && within(material.slope, slope);
    materials.iter().rfind(fits).or(materials.first())
}

pub(super) fn checked_or_default(materials: &[Material]) -> Result<Arc<[Material]>, WorldError> {
    if materials.is_empty() {
        return Ok(Settings::parse(include_str!("../../presets/materials.toml"))?.materials.into());
    }
    let (count, limit) = (materials.len(), Material::MAX_COUNT);
    require!(count <= limit, "a world has at most {limit} materials, not {count}");
    for (index, Material { name, height, slope, .. }) in materials.iter().enumerate() {
        require!(
            materials[..index].iter().all(|other| other.name != *name),
            "two materials are called {name:?}"
        );
        for (setting, [low, high]) in [("height", height), ("slope", slope)] {
            require!(
                low <= high,
                "material {name:?}: {setting} must go from low to high, not [{low:?}, {high:?}]"
            );
        }
    }
    Ok(materials.into())
}
