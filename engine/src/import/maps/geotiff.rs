//! TIFF of any type of number, with GeoTIFF's place and GDAL's void if it has them.

use std::io::{Read, Seek};

use glam::DVec2;
use terrella_sdf::HeightMap;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::{Footprint, Raster};
use crate::base::MapError;
use crate::base::picture::{MOST_PIXELS_PER_BYTE, check_size};

// GeoTIFF keys, each with a value.
const IN_DEGREES: [u16; 2] = [1024, 2];
const PIXEL_IS_POINT: [u16; 2] = [1025, 2];
const IN_FEET: [[u16; 2]; 2] = [[3076, 9002], [3076, 9003]];

pub(super) fn read(file: impl Read + Seek, length: u64) -> Result<Raster, MapError> {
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
    let stated_void = decoder
        .get_tag_ascii_string(Tag::GdalNodata)
        .ok()
        .and_then(|text| text.trim().parse().ok());
    Ok(Raster {
        void: stated_void.or(matches!(samples, DecodingResult::I16(_)).then_some(i16::MIN.into())),
        is_eight_bit: matches!(samples, DecodingResult::U8(_) | DecodingResult::I8(_)),
        footprint: footprint(&mut decoder, size),
        ..Raster::new(size, values)
    })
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
