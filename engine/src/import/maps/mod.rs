//! Reads elevation maps and colour maps, in the formats that they are published in. Each format has a file, and
//! `read_heights` chooses among them.
//!
//! May use `base`.

mod colors;
mod geotiff;
mod grey;
mod raw;
mod terraces;
mod voids;

use std::io::BufRead;
use std::path::Path;

use glam::DVec2;
use image::ImageFormat;
use terrella_sdf::HeightMap;

pub(crate) use colors::ColorMap;
pub(crate) use raw::{Encoding, Layout};

use crate::base::{LatLon, MapError, picture};

/// Where a map of part of the Earth lies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Footprint {
    /// The place at its middle, if the file gives one.
    pub(crate) center: Option<LatLon>,
    /// The metres between its columns, and between its rows.
    pub(crate) spacing: DVec2,
}

impl Footprint {
    fn in_degrees(latitude: f64, longitude: f64, spacing: DVec2) -> Option<Self> {
        let center = LatLon::new(latitude, longitude).ok()?;
        Some(Self { center: Some(center), spacing: spacing * center.metres_per_degree() })
    }
}

/// A map's values as they are stored, row by row from the top.
struct Raster {
    size: [u32; 2],
    values: Vec<f32>,
    /// The value that marks a void, a pixel with no height, if the format or the file defines one.
    void: Option<f32>,
    is_eight_bit: bool,
    footprint: Option<Footprint>,
}

impl Raster {
    fn new(size: [u32; 2], values: Vec<f32>) -> Self {
        Self { size, values, void: None, is_eight_bit: false, footprint: None }
    }
}

/// Reads the heights at `path`, with voids filled and terraces smoothed, before any scale or offset.
pub(crate) fn read_heights(
    path: &Path,
    layout: Layout<'_>,
    void: Option<f32>,
) -> Result<(HeightMap, Option<Footprint>), MapError> {
    let (mut file, length) = picture::open(path)?;
    // A raw file can start with any bytes, so the format is guessed only if the file is not known
    // to be raw.
    let mut raster = match image::guess_format(file.fill_buf()?) {
        _ if let Some(encoding) = layout.encoding() => raw::read(file, length, layout, encoding)?,
        Ok(ImageFormat::Tiff) => geotiff::read(file, length)?,
        _ if file.buffer().starts_with(b"II+\0") => geotiff::read(file, length)?,
        _ => grey::heights(picture::decode(file, length, HeightMap::MAX_PIXELS)?),
    };
    let columns = raster.size[0] as usize;
    voids::fill(&mut raster.values, columns, void.or(raster.void))?;
    if raster.is_eight_bit {
        terraces::smooth(&mut raster.values, columns);
    }
    Ok((HeightMap::new(raster.size, raster.values)?, raster.footprint))
}
