//! Maps as generator 1 reads them. It misses much of what a file says, and stays only because saves
//! depend on the result, bit for bit. Nothing here may change.

use std::io::{BufRead, Read, Seek};
use std::path::Path;

use glam::DVec2;
use image::ImageFormat;
use terrella_sdf::HeightMap;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

pub(crate) use super::formats::is_srtm;
use super::formats::{About, Encoding, Layout, Raster, extension, grey, raw};
use super::{ColorMap, terraces, voids};
use crate::base::picture::{self, MOST_PIXELS_PER_BYTE, check_size};
use crate::base::{EARTH_DEGREE, LatLon, MapError, refuse};

// GeoTIFF keys, each with a value.
const IN_DEGREES: [u16; 2] = [1024, 2];
const PIXEL_IS_POINT: [u16; 2] = [1025, 2];
const IN_FEET: [[u16; 2]; 2] = [[3076, 9002], [3076, 9003]];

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
        Some(Self {
            center: Some(center),
            spacing: spacing * center.metres_per_degree(EARTH_DEGREE),
        })
    }
}

/// Reads the heights at `path`, which the world file calls `name`, before any scale or offset.
pub(crate) fn read_heights(
    path: &Path,
    name: &Path,
    layout: Layout,
    void: Option<f32>,
) -> Result<(HeightMap, Option<Footprint>), MapError> {
    if layout.encoding.and_then(Encoding::of_colors).is_some() {
        refuse!("generator 1 reads no heights that are packed in colours");
    }
    let ((mut file, length), kind) = (picture::open(path)?, extension(name));
    let is_picture = ["png", "jpg", "jpeg", "tif", "tiff"].contains(&&*kind);
    let encoding = layout.encoding.or(Encoding::usual(&kind)).filter(|_| !is_picture);
    let (mut raster, footprint) = match image::guess_format(file.fill_buf()?) {
        _ if let Some(encoding) = encoding => {
            let raster = raw::read(file, length, &name.to_string_lossy(), layout, encoding)?;
            let spacing = 1.0 / (DVec2::from(raster.size.map(f64::from)) - 1.0);
            let corner = raw::srtm_corner(name).filter(|_| is_srtm(name));
            (raster, corner.and_then(|at| Footprint::in_degrees(at.y + 0.5, at.x + 0.5, spacing)))
        }
        Ok(ImageFormat::Tiff) => read_tiff(file, length)?,
        _ if file.buffer().starts_with(b"II+\0") => read_tiff(file, length)?,
        _ => (grey::values(&picture::decode(file, length, HeightMap::MAX_PIXELS)?), None),
    };
    let void =
        void.or(raster.about.voids.first().copied()).or(raster.is_short.then_some(i16::MIN.into()));
    voids::mark_these(&mut raster.values, void.as_slice())?;
    voids::fill_from_coarser(&mut raster.values, raster.size[0] as usize);
    if raster.is_eight_bit {
        terraces::smooth(&mut raster.values, raster.size[0] as usize);
    }
    Ok((HeightMap::new(raster.size, raster.values)?, footprint))
}

/// Reads a picture that covers a tile of `extent` metres, or else a globe from longitude `west`.
pub(crate) fn read_colors(
    path: &Path,
    west: f64,
    extent: Option<DVec2>,
) -> Result<ColorMap, MapError> {
    let mut picture = picture::read(path, HeightMap::MAX_PIXELS)?.into_rgba8();
    picture.pixels_mut().for_each(|pixel| pixel[3] = u8::MAX);
    let corner = extent.map_or(DVec2::X * west / 360.0, |extent| -extent / 2.0);
    let (pixels, size) = (picture.as_chunks().0, picture.dimensions().into());
    Ok(ColorMap::new(pixels, size, extent.is_none(), corner, extent.unwrap_or(DVec2::ONE)))
}

fn read_tiff(file: impl Read + Seek, length: u64) -> Result<(Raster, Option<Footprint>), MapError> {
    let unreadable = |error| MapError::Invalid(format!("not a readable TIFF image: {error}"));
    let mut limits = Limits::default();
    limits.decoding_buffer_size =
        usize::try_from(length.saturating_mul(MOST_PIXELS_PER_BYTE)).unwrap_or(usize::MAX);
    limits.intermediate_buffer_size = limits.decoding_buffer_size;
    let mut decoder = Decoder::new(file).map_err(unreadable)?.with_limits(limits);
    let size: [u32; 2] = decoder.dimensions().map_err(unreadable)?.into();
    check_size(size, HeightMap::MAX_PIXELS, length)?;

    let (samples, pixels) =
        (decoder.read_image().map_err(unreadable)?, HeightMap::pixel_count(size)?);
    macro_rules! first_channel {
        ($($kind:ident),*) => {
            match &samples {
                DecodingResult::F16(all) => first_of_each(all, pixels).map(|value| value.to_f32()).collect(),
                DecodingResult::F32(all) => first_of_each(all, pixels).collect(),
                $(DecodingResult::$kind(all) => first_of_each(all, pixels).map(|value| value as f32).collect(),)*
            }
        };
    }
    let values: Vec<f32> = first_channel!(U8, U16, U32, U64, I8, I16, I32, I64, F64);
    if values.len() != pixels {
        return Err(MapError::Invalid("a TIFF of heights needs at least 8 bits for each".into()));
    }
    let stated_void: Option<f32> = decoder
        .get_tag_ascii_string(Tag::GdalNodata)
        .ok()
        .and_then(|text| text.trim().parse().ok());
    let raster = Raster {
        is_short: matches!(samples, DecodingResult::I16(_)),
        is_eight_bit: matches!(samples, DecodingResult::U8(_) | DecodingResult::I8(_)),
        ..Raster::new(
            size,
            values,
            About { voids: Vec::from_iter(stated_void), ..About::default() },
        )
    };
    Ok((raster, footprint(&mut decoder, size)))
}

fn first_of_each<T: Copy>(samples: &[T], pixels: usize) -> impl Iterator<Item = T> {
    samples.iter().copied().step_by((samples.len() / pixels).max(1))
}

fn footprint(decoder: &mut Decoder<impl Read + Seek>, size: [u32; 2]) -> Option<Footprint> {
    let &[across, down] = decoder.get_tag_f64_vec(Tag::ModelPixelScaleTag).ok()?.first_chunk()?;
    let keys = decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
    let spacing = DVec2::new(across, down).abs();
    let has = |[key, value]: [u16; 2]| keys.as_chunks().0.contains(&[key, 0, 1, value]);
    if !has(IN_DEGREES) {
        return Some(Footprint {
            center: None,
            spacing: spacing * if IN_FEET.into_iter().any(has) { 0.3048 } else { 1.0 },
        });
    }
    let &[column, row, _, longitude, latitude] =
        decoder.get_tag_f64_vec(Tag::ModelTiepointTag).ok()?.first_chunk()?;
    let to_middle = (DVec2::from(size.map(f64::from)) / 2.0
        - DVec2::new(column, row)
        - if has(PIXEL_IS_POINT) { 0.5 } else { 0.0 })
        * spacing;
    Footprint::in_degrees(latitude - to_middle.y, longitude + to_middle.x, spacing)
}
