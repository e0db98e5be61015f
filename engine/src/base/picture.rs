//! Decodes PNG, JPEG and TIFF pictures, and refuses sizes that the file is too short to hold.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek};
use std::path::Path;

use image::imageops::FilterType;
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageReader, Limits, RgbaImage};

use super::MapError;

/// Neither PNG nor JPEG packs more pixels than this into a byte, so a file that claims to is damaged.
pub(crate) const MOST_PIXELS_PER_BYTE: u64 = 8_400;

/// The most pixels in a texture.
pub(crate) const MOST_TEXELS: u64 = 4096 * 4096;

/// `picture`, stretched or shrunk to `side` pixels each way.
pub(crate) fn square(picture: &DynamicImage, side: u32) -> RgbaImage {
    let shrunk = picture.thumbnail_exact(side.min(picture.width()), side.min(picture.height()));
    shrunk.resize_exact(side, side, FilterType::Triangle).into_rgba8()
}

pub(crate) fn read(path: &Path, most_pixels: u64) -> Result<DynamicImage, MapError> {
    let (file, length) = open(path)?;
    decode(file, length, most_pixels)
}

/// The picture as it is stored.
pub(crate) fn decode(
    file: impl BufRead + Seek,
    length: u64,
    most_pixels: u64,
) -> Result<DynamicImage, MapError> {
    Ok(with_orientation(file, length, most_pixels)?.0)
}

/// The picture as it is stored, and how its file says to turn it.
pub(crate) fn with_orientation(
    file: impl BufRead + Seek,
    length: u64,
    most_pixels: u64,
) -> Result<(DynamicImage, Orientation), MapError> {
    let unreadable = |error: ImageError| {
        MapError::Invalid(format!(
            "not a readable PNG, JPEG or TIFF image: {}",
            error.to_string().trim()
        ))
    };
    let mut reader = ImageReader::new(file).with_guessed_format()?;
    let mut limits = Limits::no_limits();
    // A pixel of one bit may stand for a colour of four bytes.
    let most_bytes = length.saturating_mul(4 * MOST_PIXELS_PER_BYTE).max(1 << 24);
    limits.max_alloc = Some(most_bytes);
    reader.limits(limits);
    let mut decoder = reader.into_decoder().map_err(unreadable)?;
    check_size(decoder.dimensions().into(), most_pixels, length)?;
    if decoder.total_bytes() > most_bytes {
        return Err(MapError::Invalid(format!(
            "it is cut short: {length} bytes cannot hold so large a picture"
        )));
    }
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    Ok((DynamicImage::from_decoder(decoder).map_err(unreadable)?, orientation))
}

/// Opens a regular file, and returns it with its length.
pub(crate) fn open(path: &Path) -> Result<(BufReader<File>, u64), MapError> {
    let about = path.metadata()?;
    if !about.is_file() {
        return Err(io::Error::other("it is not a file").into());
    }
    Ok((BufReader::new(File::open(path)?), about.len()))
}

/// Refuses a size before anything is allocated for it.
pub(crate) fn check_size(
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
