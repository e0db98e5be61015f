//! Turns a world file's settings into a field.

use std::sync::Arc;

use glam::DVec3;
use terrella_sdf::{
    Aabb, Arches, Caves, Craters, Field, FieldExt, Land, LandHeight, Lattice, Level, LevelFields,
    Noise, NoiseError, Plane, Sphere, Volume,
};

use super::erosion::MapScale;
use super::settings::{NoiseKind, NoiseLayer, Settings};
use crate::base::{Datum, WorldError, check, require};

/// Saves record this. Anything that changes the field that some settings give needs a new one,
/// with the old behaviour kept for the saves that name it. Versions 1 and 2 differ only in how they
/// read maps.
pub(crate) const VERSION: u32 = 2;

const MAX_NOISE_LAYERS: usize = 256;
/// The number that seeds the craters of `[regolith]`, which no noise layer has.
const REGOLITH_LAYER: u64 = 1000;
/// How far a flat world runs each way from the origin, in voxels.
const FLAT_REACH: f64 = (1 << 25) as f64;
/// The least distance from the origin to the edge of the world, in voxels, so that even a tiny
/// planet has room to build round it.
const LEAST_REACH: f64 = 4096.0;

pub(crate) fn build(
    settings: &Settings,
    datum: Datum,
    map: Option<(Box<dyn Field>, MapScale)>,
) -> Result<Volume, WorldError> {
    let layers = settings.noise.len();
    require!(
        layers <= MAX_NOISE_LAYERS,
        "a world has at most {MAX_NOISE_LAYERS} noise layers, not {layers}"
    );

    let seed = settings.seed.cast_unsigned();
    let mut layers = Vec::new();
    for (number, layer) in (1..).zip(&settings.noise) {
        let in_layer = |error| WorldError::Setting(format!("noise layer {number}: {error}"));
        layers.push((noise_layer(layer, seed, number).map_err(in_layer)?, layer.heights));
    }
    let regolith = settings.regolith.as_ref();
    if let Some(craters) = regolith.and_then(|it| it.craters(settings.voxel_size, datum.radius())) {
        let in_regolith = |error| WorldError::Setting(format!("regolith: {error}"));
        layers.push((noise_layer(&craters, seed, REGOLITH_LAYER).map_err(in_regolith)?, None));
    }
    let (map, scale) = map.unzip();
    let mut heights = Vec::from_iter(map);
    for (layer, fade) in layers {
        let height = match fade {
            Some([from, to]) => Box::new(sum(heights.drain(..)).layer(layer).between(from, to)),
            None => layer,
        };
        heights.push(height);
    }

    let everywhere = Aabb::around(DVec3::ZERO, DVec3::splat(1e18));
    let relief = heights
        .iter()
        .map(|height| height.bounds(everywhere))
        .map(|range| range.high.max(-range.low))
        .sum();
    let lattice = lattice(datum, relief, settings.voxel_size)?;
    let Some(erosion) = &settings.erosion else {
        return volume_of(ground(settings, datum, heights)?, settings, datum, lattice);
    };

    let erosion = erosion.resolve(settings, datum, scale)?;
    let land = Arc::new(Land::new(erosion, sum(heights.into_iter())));
    let lattice = self::lattice(datum, land.relief(), settings.voxel_size)?;
    let eroded = |height: LandHeight| ground(settings, datum, vec![Box::new(height)]);
    let spacing = |level: Level| Land::spacing_for_mesh(lattice.cell_size(level));
    let height = |level: Level| LandHeight::new(land.clone(), spacing(level));
    let volume = volume_of(eroded(height(Level::FINEST))?, settings, datum, lattice)?;
    volume.clone().with_land(land.clone(), |level| {
        let ground = eroded(height(level))?;
        let field = match volume.has_hollows(level) {
            true => with_caves(ground.clone(), settings)?,
            false => ground.clone(),
        };
        let hull = eroded(height(level).with_hull(spacing(Level(level.0 + 1))))?;
        Ok(LevelFields { field, ground, hull: with_caves(hull, settings)? })
    })
}

/// The datum, raised by each of `heights`, with its arches.
fn ground(
    settings: &Settings,
    datum: Datum,
    heights: Vec<Box<dyn Field>>,
) -> Result<Arc<dyn Field>, WorldError> {
    let bare: Box<dyn Field> = match datum {
        Datum::Sphere { radius } => Box::new(Sphere::new(DVec3::ZERO, radius)),
        Datum::Flat | Datum::Tile { .. } => Box::new(Plane::GROUND),
    };
    let ground = heights.into_iter().fold(bare, |base, height| Box::new(base.displace(height)));
    let Some(arches) = &settings.arches else { return Ok(ground.into()) };
    let seed = settings.seed.cast_unsigned();
    let arches = Arches::new(ground, datum.radius(), arches.spacing, arches.radius, seed);
    Ok(Arc::new(arches.map_err(|error| WorldError::Setting(format!("arches: {error}")))?))
}

fn with_caves(ground: Arc<dyn Field>, settings: &Settings) -> Result<Arc<dyn Field>, WorldError> {
    let Some(caves) = &settings.caves else { return Ok(ground) };
    let seed = settings.seed.cast_unsigned();
    let caves = Caves::new(ground, caves.wavelength, caves.radius, caves.depth, seed);
    Ok(Arc::new(caves.map_err(|error| WorldError::Setting(format!("caves: {error}")))?))
}

/// The volume of `ground` and its caves.
pub(crate) fn volume_of(
    ground: Arc<dyn Field>,
    settings: &Settings,
    datum: Datum,
    lattice: Lattice,
) -> Result<Volume, WorldError> {
    let volume = volume(with_caves(ground.clone(), settings)?, datum, lattice);
    Ok(match &settings.caves {
        Some(caves) => volume.with_ground(ground, 2.0 * caves.radius),
        None => volume,
    })
}

fn sum(heights: impl Iterator<Item = Box<dyn Field>>) -> Box<dyn Field> {
    heights.reduce(|below, layer| Box::new(below.layer(layer))).unwrap_or(Box::new(0.0))
}

pub(crate) fn volume(field: impl Field + 'static, datum: Datum, lattice: Lattice) -> Volume {
    let volume = Volume::new(field, lattice);
    if datum.radius().is_none() { volume } else { volume.on_a_planet() }
}

/// The lattice for terrain that stays within `relief` metres of `datum`, with room to build.
pub(crate) fn lattice(datum: Datum, relief: f64, voxel_size: f64) -> Result<Lattice, WorldError> {
    let reach = match datum {
        Datum::Sphere { radius } => {
            require!(
                radius > 0.0 && radius.is_finite(),
                "radius must be a positive number of metres, not {radius:?}"
            );
            (2.0 * (radius + relief)).max(LEAST_REACH * voxel_size)
        }
        Datum::Flat | Datum::Tile { .. } => (2.0 * relief).max(FLAT_REACH * voxel_size),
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
    let (octaves, gain) = (layer.octaves.unwrap_or(1), layer.gain.unwrap_or(0.5));
    let fractal = |make: fn(f64, f64, u32) -> Result<Noise, NoiseError>| {
        seeded(
            make(layer.wavelength, layer.amplitude, octaves)
                .and_then(|noise| noise.with_gain(gain)),
            0,
            "",
        )
    };
    let mut height: Box<dyn Field> = match layer.kind {
        NoiseKind::Fbm => Box::new(fractal(Noise::fbm)?),
        NoiseKind::Ridged => Box::new(fractal(Noise::ridged)?),
        NoiseKind::Craters => {
            let craters =
                Craters::new(layer.wavelength, layer.amplitude, octaves, gain, seed ^ number << 32);
            Box::new(craters.map_err(|error| error.to_string())?)
        }
    };
    if let Some(offset) = layer.offset {
        check("offset", offset, -1e12..=1e12).map_err(|error| error.to_string())?;
        height = Box::new(height.layer(offset));
    }
    if let Some([low, high]) = layer.clamp {
        if !(low <= high && low < 1e12 && high > -1e12) {
            return Err(format!("clamp must go from low to high, not [{low:?}, {high:?}]"));
        }
        // These take the greater and the lesser value.
        height = Box::new(height.intersection(low.max(-1e13)).union(high.min(1e13)));
    }
    if layer.heights.is_some_and(|[from, to]| !(1e-3..1e12).contains(&(to - from).abs())) {
        return Err("heights must be two different, finite numbers".into());
    }
    if let Some(warp) = &layer.warp {
        let offset = seeded(Noise::fbm(warp.wavelength, warp.amplitude, 1), 1, "warp ")?;
        height = Box::new(height.warp([0, 1, 2].map(|axis| offset.clone().fork(axis))));
    }
    if let Some(mask) = &layer.mask {
        if !(0.0..=1.0).contains(&mask.coverage) {
            return Err(format!("mask coverage must be from 0 to 1, not {:?}", mask.coverage));
        }
        // The noise spans about ±1.5, so this offset takes the mask from nearly nowhere to nearly
        // everywhere as coverage goes from 0 to 1.
        let patches = seeded(Noise::fbm(mask.wavelength, 3.0, 2), 2, "mask ")?;
        let level = 0.5 + 3.0 * (mask.coverage - 0.5);
        height = Box::new(height.mask(level.displace(patches)));
    }
    Ok(height)
}
