//! The `[erosion]` table of a world file.

use glam::DVec2;
use serde::{Deserialize, Serialize};
use terrella_sdf::{Erosion, Extent};

use super::scenery::Climate;
use super::settings::Settings;
use crate::base::{Datum, WorldError, check, require};

/// The least radius of a planet that can be eroded, in voxels. The root's cells are then one voxel
/// wide.
const LEAST_RADIUS: f64 = 128.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table, written [erosion]")]
pub(crate) struct ErosionSettings {
    /// Each of these scales a default.
    strength: f64,
    rain: f64,
    /// These two are 0 by default on a barren world.
    rivers: Option<f64>,
    lakes: Option<f64>,
    /// The megabytes of tiles to keep.
    cache: f64,
}

impl Default for ErosionSettings {
    fn default() -> Self {
        Self { strength: 1.0, rain: 1.0, rivers: None, lakes: None, cache: 256.0 }
    }
}

/// How an elevation map is laid out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MapScale {
    /// The metres between its pixels.
    pub(crate) pixel: f64,
    /// Its size along X and Z, if it lies flat.
    pub(crate) size: Option<DVec2>,
}

impl MapScale {
    /// For a map on a globe, whose columns and rows are `step` degrees apart.
    pub(super) fn on_globe(radius: f64, step: DVec2) -> Self {
        Self { pixel: radius * step.element_product().abs().sqrt().to_radians(), size: None }
    }
}

impl ErosionSettings {
    /// What these come to in the world of `settings`.
    pub(super) fn resolve(
        &self,
        settings: &Settings,
        datum: Datum,
        map: Option<MapScale>,
    ) -> Result<Erosion, WorldError> {
        let Self { strength, rain, rivers, lakes, cache } = *self;
        let usual = f64::from(settings.climate() == Climate::Temperate);
        let [rivers, lakes] = [rivers, lakes].map(|given| given.unwrap_or(usual));
        check("erosion strength", strength, 0.0..=10.0)?;
        check("erosion rain", rain, 0.0..=10.0)?;
        check("erosion rivers", rivers, 0.0..=4.0)?;
        check("erosion lakes", lakes, 0.0..=10.0)?;
        check("erosion cache", cache, 1.0..=1e6)?;
        let voxel_size = settings.voxel_size;
        let extent = match (datum.radius(), map.and_then(|map| map.size)) {
            (Some(radius), _) => {
                require!(
                    radius >= LEAST_RADIUS * voxel_size,
                    "erosion needs a radius of at least {LEAST_RADIUS} voxels, not {:?}",
                    radius / voxel_size
                );
                Extent::Globe { radius }
            }
            (None, Some(size)) => Extent::Map { size },
            (None, None) => {
                let longest =
                    settings.noise.iter().map(|layer| layer.wavelength).fold(0.0, f64::max);
                Extent::Plane { wavelength: longest }
            }
        };
        Ok(Erosion {
            extent,
            pixel: map.map(|map| map.pixel.max(voxel_size)),
            voxel_size,
            sea_level: settings.sea_level(),
            seed: settings.seed.cast_unsigned(),
            strength,
            rain,
            rivers,
            lakes,
            cache_bytes: (cache * 1e6) as usize,
        })
    }
}
