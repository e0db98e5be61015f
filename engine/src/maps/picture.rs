//! PNG and JPEG, and TIFF where it is a picture and not heights.

use std::io::{BufRead, Seek};
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageError, ImageReader, Limits};

use super::{MapError, Raster, check_size};

pub(crate) fn read(path: &Path, most_pixels: u64) -> Result<DynamicImage, MapError> {
    let (file, length) = super::open(path)?;
    decode(file, length, most_pixels)
}

pub(super) fn decode(
    file: impl BufRead + Seek,
    length: u64,
    most_pixels: u64,
) -> Result<DynamicImage, MapError> {
    let unreadable = |error: ImageError| {
        MapError::Invalid(format!(
            "not a readable PNG, JPEG or TIFF image: {}",
            error.to_string().trim()
        ))
    };
    let mut reader = ImageReader::new(file).with_guessed_format()?;
    let mut limits = Limits::no_limits();
    let most_bytes = length.saturating_mul(super::MOST_PIXELS_PER_BYTE).max(1 << 24);
    limits.max_alloc = Some(most_bytes);
    reader.limits(limits);
    let decoder = reader.into_decoder().map_err(unreadable)?;
    check_size(decoder.dimensions().into(), most_pixels, length)?;
    if decoder.total_bytes() > most_bytes {
        return Err(MapError::Invalid(format!(
            "it is cut short: {length} bytes cannot hold so large a picture"
        )));
    }
    DynamicImage::from_decoder(decoder).map_err(unreadable)
}

/// A picture in colour is taken to be grey, and its green is read.
pub(super) fn heights(picture: DynamicImage) -> Raster {
    let (size, color) = ([picture.width(), picture.height()], picture.color());
    let (channels, green) = (usize::from(color.channel_count()), usize::from(color.has_color()));
    let values = match picture.as_flat_samples_u16() {
        Some(wide) => {
            wide.samples[green..].iter().step_by(channels).map(|&value| value.into()).collect()
        }
        None => picture.as_bytes()[green..]
            .iter()
            .step_by(channels)
            .map(|&value| value.into())
            .collect(),
    };
    Raster {
        is_eight_bit: color.bytes_per_pixel() == color.channel_count(),
        ..Raster::new(size, values)
    }
}
