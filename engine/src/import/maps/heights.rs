//! From an elevation map's stored values to metres, north up and with no voids. Saves depend on the
//! result, bit for bit.

use std::path::Path;

use glam::DVec2;
use terrella_sdf::HeightMap;

use super::formats::{self, About, Folder, Layout, Raster};
use super::place::{Area, Method, Turn};
use super::{terraces, voids};
use crate::base::{MapError, refuse};

/// An offset of this many metres or more is a body's radius.
const LEAST_RADIUS: f64 = 1e5;

/// What a world file says about its elevation map. Each key replaces what the map says.
pub(crate) struct Keys {
    pub(crate) layout: Layout,
    pub(crate) scale: Option<f64>,
    pub(crate) offset: Option<f64>,
    pub(crate) void: Option<f32>,
    pub(crate) west: Option<f64>,
    pub(crate) has_spacing: bool,
    /// The planet's radius. A flat world has none.
    pub(crate) radius: Option<f64>,
}

pub(crate) struct Elevation {
    pub(crate) map: HeightMap,
    /// Where it lies, if its file says. On a globe, this is in degrees.
    pub(crate) area: Option<Area>,
    /// Where the file's own pixels lie, before they are laid on a globe.
    pub(crate) stated_area: Option<Area>,
    pub(crate) is_srtm: bool,
    /// The other files that were read, by their paths from the map's folder.
    pub(crate) beside: Vec<String>,
}

impl Elevation {
    /// Reads the map at `path`. Of the files beside it, it reads `only` these if they are given.
    pub(crate) fn read(
        path: &Path,
        only: Option<&[String]>,
        keys: &Keys,
    ) -> Result<Self, MapError> {
        let (mut folder, name) = Folder::of(path, only)?;
        let mut raster = formats::heights(&mut folder, &name, keys.layout)?;
        voids::mark(&mut raster, keys.void, &name)?;
        let (scale, offset) = to_metres(&raster, keys)?;

        let Raster { size, mut values, about, is_eight_bit, .. } = raster;
        let is_globe = keys.radius.is_some();
        let is_placed = if is_globe { keys.west.is_some() } else { keys.has_spacing };
        let (mut area, turn) = match locate(&about, size) {
            Err(_) if is_placed => (None, about.turn),
            Err(cause) if is_globe => refuse!("{cause}, or give `west` if it is a whole globe"),
            Err(cause) => refuse!("{cause}, or give `spacing`"),
            Ok(found) => found,
        };
        let mut size = turn.apply(&mut values, size);
        if is_globe && is_placed {
            area.take_if(|area| area.crs.method == Method::Unstated);
        }
        if let Some(area) = &mut area {
            if !keys.has_spacing {
                area.guess_unit(is_globe, &name);
            }
            if is_globe {
                area.wrap(&mut values, keys.west);
                size = area.size;
            }
        }

        let wraps = is_globe && area.as_ref().is_none_or(|area| area.columns_round().is_some());
        voids::fill_seas(&mut values, size[0] as usize, wraps, scale < 0.0);
        voids::fill_from_coarser(&mut values, size[0] as usize);
        if is_eight_bit {
            terraces::smooth(&mut values, size[0] as usize);
        }
        let stated_area = area.clone();
        if let Some(area) = area.as_mut().filter(|area| is_globe && !area.is_in_degrees()) {
            let mut degrees = area.in_degrees()?;
            values = degrees.pixels_in(area).map(|at| between_pixels(&values, size, at)).collect();
            degrees.wrap(&mut values, keys.west);
            (size, *area) = (degrees.size, degrees);
        }
        let map = HeightMap::new(size, values)?.scaled(scale, offset)?.without_overshoot();
        Ok(Self { map, area, stated_area, is_srtm: formats::is_srtm(&name), beside: folder.used })
    }
}

/// The area that a file gives its pixels, and how to turn them north up, or else why it cannot be
/// placed.
pub(super) fn locate(about: &About, size: [u32; 2]) -> Result<(Option<Area>, Turn), String> {
    match about.grid.clone()? {
        None => Ok((None, about.turn)),
        Some(_) if about.turn != Turn::default() => Err(
            "it has both a place and an Orientation, on whose order programs differ; save it upright".into(),
        ),
        Some(grid) => grid.area(size).map(|(area, turn)| (Some(area), turn)),
    }
}

/// The scale and the offset that turn stored values into metres above the datum.
fn to_metres(Raster { about, values, .. }: &Raster, keys: &Keys) -> Result<(f64, f64), MapError> {
    let crs = about.grid.as_ref().ok().and_then(Option::as_ref).map(|grid| &grid.crs);
    let unit = match &about.unit {
        // The coordinate system may know that they are depths.
        Ok(unit) => match crs.and_then(|crs| crs.vertical_unit) {
            Some(vertical) => unit.unwrap_or(vertical).copysign(vertical),
            None => unit.unwrap_or(1.0),
        },
        Err(_) if keys.scale.is_some() => 1.0,
        Err(cause) => refuse!("{cause}; give `scale`, the metres in one stored unit"),
    };
    let (scale, offset) = (about.scale * unit, about.offset * unit);
    let used_scale = keys.scale.unwrap_or(scale);
    if keys.scale.is_none() && !scale.is_normal() {
        refuse!("it scales its values by {scale:?}; give `scale`");
    }

    // Maps of other bodies often hold distances from the centre.
    let first = values.iter().copied().find(|value| !value.is_nan()).unwrap_or(0.0);
    let typical = f64::from(first) * if offset == 0.0 { used_scale } else { scale } + offset;
    let is_near = |radius: &f64| (typical / radius - 1.0).abs() < 0.5;
    let by_offset = || {
        let world = keys.radius.filter(|radius| (offset / radius - 1.0).abs() < 0.01);
        (offset >= LEAST_RADIUS).then_some(world.unwrap_or(offset))
    };
    let radius = about.radius.or(crs.and_then(|crs| crs.radius)).filter(is_near).or_else(by_offset);
    Ok((used_scale, keys.offset.unwrap_or(offset - radius.unwrap_or(0.0))))
}

/// The value so many columns and rows from the corner, along straight lines between pixels.
fn between_pixels(values: &[f32], [columns, rows]: [u32; 2], at: DVec2) -> f32 {
    let last = DVec2::new(columns.into(), rows.into()) - 1.0;
    let at = if at.is_nan() { DVec2::ZERO } else { (at - 0.5).clamp(DVec2::ZERO, last) };
    let (low, high) = (at.floor(), at.ceil());
    let value = |x: f64, y: f64| f64::from(values[y as usize * columns as usize + x as usize]);
    let mix = |from: f64, to: f64, share: f64| from + (to - from) * share;
    let row = |y| mix(value(low.x, y), value(high.x, y), at.x - low.x);
    mix(row(low.y), row(high.y), at.y - low.y) as f32
}
