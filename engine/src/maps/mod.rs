//! Reads elevation maps and colour maps, as they are downloaded.

mod colors;
mod geotiff;
mod picture;
mod raw;
mod terraces;
mod voids;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek};
use std::path::Path;

use glam::DVec2;
use image::ImageFormat;
use terrella_sdf::{ElevationError, HeightMap};

pub(crate) use colors::ColorMap;
pub(crate) use picture::read as read_picture;
pub(crate) use raw::{Encoding, Layout};

use crate::LatLon;

/// No format that is read packs more pixels than this into a byte, so a file that claims to is damaged.
const MOST_PIXELS_PER_BYTE: u64 = 8_400;

/// A map or a picture that cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MapError {
    /// The file cannot be opened.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// It holds something that will not do.
    #[error("{0}")]
    Invalid(String),
}

impl From<ElevationError> for MapError {
    fn from(error: ElevationError) -> Self {
        Self::Invalid(error.to_string())
    }
}

/// Where a map of part of the Earth lies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Footprint {
    /// If it is known.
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
    /// The value that the format or the file says is no height at all.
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
    let (mut file, length) = open(path)?;
    // A raw file can start with anything, so only one that is not said to be raw is looked at.
    let mut raster = match image::guess_format(file.fill_buf()?) {
        _ if let Some(encoding) = layout.encoding() => raw::read(file, length, layout, encoding)?,
        Ok(ImageFormat::Tiff) => geotiff::read(file, length)?,
        _ if file.buffer().starts_with(b"II+\0") => geotiff::read(file, length)?,
        _ => picture::heights(picture::decode(file, length, HeightMap::MAX_PIXELS)?),
    };
    let columns = raster.size[0] as usize;
    voids::fill(&mut raster.values, columns, void.or(raster.void))?;
    if raster.is_eight_bit {
        terraces::smooth(&mut raster.values, columns);
    }
    Ok((HeightMap::new(raster.size, raster.values)?, raster.footprint))
}

fn open(path: &Path) -> Result<(BufReader<impl io::Read + Seek + use<>>, u64), MapError> {
    let about = path.metadata()?;
    if !about.is_file() {
        return Err(io::Error::other("it is not a file").into());
    }
    Ok((BufReader::new(File::open(path)?), about.len()))
}

/// Refuses a size before anything is allocated for it.
fn check_size(
    [columns, rows]: [u32; 2],
    most_pixels: u64,
    file_length: u64,
) -> Result<(), MapError> {
    let pixels = u64::from(columns) * u64::from(rows);
    if !(1..=most_pixels).contains(&pixels) {
        return Err(MapError::Invalid(format!(
            "it must have from 1 to {most_pixels} pixels, not {columns}×{rows}"
        )));
    }
    if pixels / MOST_PIXELS_PER_BYTE > file_length {
        return Err(MapError::Invalid(format!(
            "it is cut short: {file_length} bytes cannot hold {columns}×{rows} pixels"
        )));
    }
    Ok(())
}
