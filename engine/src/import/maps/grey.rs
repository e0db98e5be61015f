//! Heights from the grey values of a picture.

use image::DynamicImage;

use super::Raster;

/// Reads each pixel as a height. Of a colour picture, only the green channel is read.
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
