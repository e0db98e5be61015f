//! Turns a world file's settings into a field.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;
use terrella_sdf::{
    Aabb, Caves, Elevation, Field, FieldExt, HeightMap, Lattice, Noise, NoiseError, Plane, Sphere,
    Volume,
};

use super::MapFile;
use super::error::require;
use super::settings::{ElevationSettings, NoiseKind, NoiseLayer, Settings};
use crate::{Datum, WorldError};

/// Saves record this. Anything that changes the field that some settings give needs a new one,
/// with the old behaviour kept for the saves that name it.
pub(crate) const VERSION: u32 = 1;

const MAX_NOISE_LAYERS: usize = 256;
/// How far a flat world runs each way from the origin, in voxels.
const FLAT_REACH: f64 = (1 << 25) as f64;
/// Leaves room to build round even the smallest planet, in voxels.
const LEAST_REACH: f64 = 4096.0;

/// `find_map` says where the elevation map's `file` is.
pub(super) fn build(
    settings: &Settings,
    datum: Datum,
    find_map: impl FnOnce(&Path) -> PathBuf,
) -> Result<(Volume, Option<MapFile>), WorldError> {
    // A bad radius or voxel size is refused before a large map is read.
    lattice(datum, 0.0, settings.voxel_size)?;
    let layers = settings.noise.len();
    require!(
        layers <= MAX_NOISE_LAYERS,
        "a world has at most {MAX_NOISE_LAYERS} noise layers, not {layers}"
    );

    let seed = settings.seed.cast_unsigned();
    let mut heights = Vec::new();
    for (number, layer) in (1..).zip(&settings.noise) {
        let height = noise_layer(layer, seed, number);
        heights.push(
            height
                .map_err(|error| WorldError::Setting(format!("noise layer {number}: {error}")))?,
        );
    }
    let mut map_file = None;
    if let Some(elevation) = &settings.elevation {
        require!(datum != Datum::Flat, "an elevation map needs a planet: give a `radius`");
        let (globe, file) = globe(elevation, find_map(&elevation.file))?;
        heights.insert(0, Box::new(globe));
        map_file = Some(file);
    }

    let everywhere = Aabb::around(DVec3::ZERO, DVec3::splat(1e18));
    let relief = heights
        .iter()
        .map(|height| height.bounds(everywhere))
        .map(|range| range.high.max(-range.low))
        .sum();
    let lattice = lattice(datum, relief, settings.voxel_size)?;

    let bare: Box<dyn Field> = match datum {
        Datum::Sphere { radius } => Box::new(Sphere::new(DVec3::ZERO, radius)),
        Datum::Flat => Box::new(Plane::GROUND),
    };
    let ground = heights.into_iter().fold(bare, |base, height| Box::new(base.displace(height)));
    let Some(caves) = &settings.caves else { return Ok((Volume::new(ground, lattice), map_file)) };
    let ground: Arc<dyn Field> = ground.into();
    let field = Caves::new(ground.clone(), caves.wavelength, caves.radius, caves.depth, seed)
        .map_err(|error| WorldError::Setting(format!("caves: {error}")))?;
    Ok((Volume::new(field, lattice).with_ground(ground, 2.0 * caves.radius), map_file))
}

/// The lattice for terrain that stays within `relief` metres of `datum`, with room to build.
pub(super) fn lattice(datum: Datum, relief: f64, voxel_size: f64) -> Result<Lattice, WorldError> {
    let reach = match datum {
        Datum::Sphere { radius } => {
            require!(
                radius > 0.0 && radius.is_finite(),
                "radius must be a positive number of metres, not {radius:?}"
            );
            (2.0 * (radius + relief)).max(LEAST_REACH * voxel_size)
        }
        Datum::Flat => (2.0 * relief).max(FLAT_REACH * voxel_size),
    };
    Ok(Lattice::new(voxel_size, reach)?)
}

pub(crate) fn noise_layer(
    layer: &NoiseLayer,
    seed: u64,
    number: u64,
) -> Result<Box<dyn Field>, String> {
    let seeded = |noise: Result<Noise, NoiseError>, stream, part: &str| {
        noise
            .map(|noise| noise.with_seed(seed).fork(number).fork(stream))
            .map_err(|error| format!("{part}{error}"))
    };
    let make = match layer.kind {
        NoiseKind::Fbm => Noise::fbm,
        NoiseKind::Ridged => Noise::ridged,
    };
    let noise = make(layer.wavelength, layer.amplitude, layer.octaves.unwrap_or(1))
        .and_then(|noise| noise.with_gain(layer.gain.unwrap_or(0.5)));
    let mut height: Box<dyn Field> = Box::new(seeded(noise, 0, "")?);

    if let Some(warp) = &layer.warp {
        let offset = seeded(Noise::fbm(warp.wavelength, warp.amplitude, 1), 1, "warp ")?;
        height = Box::new(height.warp([0, 1, 2].map(|axis| offset.clone().fork(axis))));
    }
    if let Some(mask) = &layer.mask {
        if !(0.0..=1.0).contains(&mask.coverage) {
            return Err(format!("mask coverage must be from 0 to 1, not {:?}", mask.coverage));
        }
        // The patches span about ±1.5, so the level takes the mask from nearly nowhere to nearly everywhere.
        let patches = seeded(Noise::fbm(mask.wavelength, 3.0, 2), 2, "mask ")?;
        let level = 0.5 + 3.0 * (mask.coverage - 0.5);
        height = Box::new(height.mask(level.displace(patches)));
    }
    Ok(height)
}

fn globe(settings: &ElevationSettings, path: PathBuf) -> Result<(Elevation, MapFile), WorldError> {
    let west = settings.west.unwrap_or(-180.0);
    require!(
        (-360.0..=360.0).contains(&west),
        "elevation west must be from -360 to 360 degrees, not {west:?}"
    );
    for (name, value) in [("scale", settings.scale), ("offset", settings.offset)] {
        require!(value.is_finite(), "elevation {name} must be a finite number, not {value:?}");
    }

    let map = if let (Some(encoding), Some(size)) = (settings.encoding, settings.size) {
        HeightMap::read_raw(&path, encoding, size)
    } else {
        let is_png =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
        require!(
            is_png,
            "elevation map {} is not a .png, so it needs an `encoding` and a `size`",
            path.display()
        );
        require!(
            settings.encoding.is_none() && settings.size.is_none(),
            "a PNG elevation map takes no `encoding` or `size`"
        );
        HeightMap::read_png(&path)
    };
    let map = map.and_then(|map| map.scaled(settings.scale, settings.offset));
    let map = map.map_err(|cause| WorldError::Elevation { path: path.clone(), cause })?;
    let file = MapFile::new(&path, &map)?;
    Ok((Elevation::globe(map, west), file))
}
