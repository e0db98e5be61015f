//! Heights from the pixels of a picture.

use image::{DynamicImage, RgbaImage};

use super::raster::{About, Raster};

/// The values of one channel.
fn channel(picture: &DynamicImage, number: usize) -> Box<dyn Iterator<Item = f32> + '_> {
    let channels = usize::from(picture.color().channel_count());
    match picture.as_flat_samples_u16() {
        Some(wide) => {
            Box::new(wide.samples[number..].iter().step_by(channels).map(|&it| it.into()))
        }
        None => {
            Box::new(picture.as_bytes()[number..].iter().step_by(channels).map(|&it| it.into()))
        }
    }
}

/// Each pixel's grey, or of a colour picture its green.
pub(crate) fn values(picture: &DynamicImage) -> Raster {
    let (size, color) = ([picture.width(), picture.height()], picture.color());
    let values = channel(picture, color.has_color().into()).collect();
    Raster {
        is_eight_bit: color.bytes_per_pixel() == color.channel_count(),
        ..Raster::new(size, values, About::default())
    }
}

/// Those values, with a void wherever the picture is wholly transparent.
pub(super) fn heights(picture: &DynamicImage, about: About, name: &str) -> Raster {
    let (mut raster, color) = (Raster { about, ..values(picture) }, picture.color());
    if color.has_color() && [0, 2].iter().any(|&it| !channel(picture, it).eq(channel(picture, 1))) {
        warn_of_colors(name, "green");
    }
    if color.has_alpha() {
        let pairs =
            raster.values.iter_mut().zip(channel(picture, usize::from(color.channel_count()) - 1));
        pairs.filter(|(_, alpha)| *alpha == 0.0).for_each(|(value, _)| *value = f32::NAN);
    }
    raster
}

pub(super) fn warn_of_colors(name: &str, channel: &str) {
    log::warn!(
        "{name} is in colour, and only its {channel} is read; if its colours are packed heights, give encoding = \"terrain_rgb\" or \"terrarium\""
    );
}

/// The heights that are packed in a picture's red, green and blue, as one number of 24 bits.
pub(super) fn packed_heights(picture: &RgbaImage, about: About, unpack: fn(f64) -> f64) -> Raster {
    let values = picture.pixels().map(|pixel| match pixel.0 {
        [.., 0] => f32::NAN,
        [red, green, blue, _] => unpack(u32::from_be_bytes([0, red, green, blue]).into()) as f32,
    });
    // The file's other statements are about single channels.
    let about = About { grid: about.grid, turn: about.turn, ..About::default() };
    Raster::new(picture.dimensions().into(), values.collect(), about)
}
