use std::f64::consts::{PI, TAU};
use std::path::Path;

use glam::{DVec2, DVec3, Vec3Swizzles};
use image::RgbaImage;
use image::imageops::{self, FilterType};
use terrella_sdf::HeightMap;

use crate::base::{MapError, picture};

/// The largest texture size that every Vulkan device supports. Larger maps are scaled down.
const LARGEST: u32 = 4096;

/// A picture that colours the untouched surface.
#[derive(Debug)]
pub(crate) struct ColorMap {
    /// Each side is a power of two.
    pub(crate) picture: RgbaImage,
    /// On a globe, the longitude of the left edge in turns.
    pub(crate) west: f64,
    /// On a flat world, the metres that it covers from side to side and from top to bottom.
    pub(crate) extent: Option<DVec2>,
}

impl ColorMap {
    pub(crate) fn read(path: &Path, west: f64, extent: Option<DVec2>) -> Result<Self, MapError> {
        let picture = picture::read(path, HeightMap::MAX_PIXELS)?;
        let [width, height] =
            [picture.width(), picture.height()].map(|side| side.next_power_of_two().min(LARGEST));
        let shrunk = picture
            .thumbnail_exact(width.min(picture.width()), height.min(picture.height()))
            .into_rgba8();
        Ok(Self {
            picture: imageops::resize(&shrunk, width, height, FilterType::Triangle),
            west: west / 360.0,
            extent,
        })
    }

    /// The sRGB colour over `point`, unless that is off the map. `color_map.wgsl` does the same.
    pub(crate) fn at(&self, point: DVec3) -> Option<[u8; 3]> {
        let on_globe = || {
            DVec2::new(
                (point.x.atan2(point.z) / TAU - self.west).rem_euclid(1.0),
                point.xz().length().atan2(point.y) / PI,
            )
        };
        let [u, v] =
            self.extent.map_or_else(on_globe, |extent| point.xz() / extent + 0.5).as_vec2().into();
        let [red, green, blue, _] = imageops::sample_bilinear(&self.picture, u, v)?.0;
        Some([red, green, blue])
    }
}
