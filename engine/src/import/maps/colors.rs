//! Lays a colour map on the ground.

use std::f64::consts::{PI, TAU};
use std::path::Path;

use glam::{DVec2, DVec3, Vec3Swizzles};
use image::RgbaImage;
use image::imageops::{self, FilterType};

use super::formats::{self, Folder};
use super::heights::locate;
use super::place::{Area, Method};
use crate::base::{MapError, refuse};

/// The largest texture size that every Vulkan device supports. Larger maps are scaled down.
const LARGEST: u32 = 4096;
/// A map that is this many times wider than its tile is cut down to it, to keep its detail.
const MUCH_WIDER: f64 = 8.0;

type Pixels = Vec<[u8; 4]>;

/// What a colour map is laid on.
#[derive(Clone, Default)]
pub(crate) struct Ground {
    /// Where the elevation map lies, if that is known.
    pub(crate) area: Option<Area>,
    /// On a flat world, the width and depth of the elevation map in metres.
    pub(crate) extent: Option<DVec2>,
}

/// A picture that colours the untouched surface, wherever it is not transparent.
#[derive(Debug)]
pub(crate) struct ColorMap {
    /// Each side is a power of two.
    pub(crate) picture: RgbaImage,
    pub(crate) is_on_globe: bool,
    /// Its top left corner: X and Z on a flat world. On a globe it is the turns of longitude, and
    /// the share of the way from the north pole to the south.
    pub(crate) corner: DVec2,
    /// Its width and height, in the same units.
    pub(crate) extent: DVec2,
}

impl ColorMap {
    /// Reads the map at `path`, and gives with it the files beside it that were read too. `west`
    /// replaces the longitude of its left edge.
    pub(crate) fn read(
        path: &Path,
        west: Option<f64>,
        ground: &Ground,
    ) -> Result<(Self, Vec<String>), MapError> {
        let (mut folder, name) = Folder::of(path, None)?;
        let (picture, about) = formats::colors(&mut folder, &name)?;
        let (size, is_globe) = (picture.dimensions().into(), ground.extent.is_none());
        let (mut area, turn) = match locate(&about, size) {
            Err(_) if (is_globe && west.is_some()) || (!is_globe && ground.area.is_none()) => {
                (None, about.turn)
            }
            Err(cause) => refuse!("{cause}"),
            Ok(found) => found,
        };
        let mut pixels: Pixels = picture.into_raw().as_chunks().0.into();
        let size = turn.apply(&mut pixels, size);
        if is_globe && west.is_some() {
            area.take_if(|area| area.crs.method == Method::Unstated);
        }
        let is_over_degrees = is_globe || ground.area.as_ref().is_some_and(Area::is_in_degrees);
        if let Some(area) = area.as_mut().filter(|_| is_over_degrees) {
            area.guess_unit(true, &name);
        }
        let map = match (ground.extent, area, &ground.area) {
            (Some(extent), Some(own), Some(under)) => Self::on_tile(pixels, &own, under, extent)?,
            (Some(extent), ..) => Self::new(&pixels, size, false, -extent / 2.0, extent),
            (None, Some(own), _) => Self::on_globe(pixels, own, west)?,
            (None, None, Some(under)) if west.is_none() || under.columns_round().is_some() => {
                Self::on_globe(pixels, under.for_picture(size), west)?
            }
            (None, None, _) => Self::on_globe(pixels, Area::globe(-180.0, size), west)?,
        };
        Ok((map, folder.used))
    }

    fn on_globe(mut pixels: Pixels, mut area: Area, west: Option<f64>) -> Result<Self, MapError> {
        if !area.is_in_degrees() {
            let degrees = area.in_degrees()?;
            let degrees = degrees.with_size(degrees.size.map(|side| side.min(LARGEST)));
            (pixels, area) = (moved(&pixels, &area, &degrees), degrees);
        }
        area.wrap(&mut pixels, west);
        let whole = DVec2::new(360.0, 180.0);
        let mut extent = area.extent() / whole;
        if area.columns_round().is_some() {
            extent.x = 1.0;
        }
        let mut corner = DVec2::new(area.corner.x, 90.0 - area.corner.y) / whole;
        if area.is_globe() {
            (corner.y, extent.y) = (0.0, 1.0);
        }
        Ok(Self::new(&pixels, area.size, true, corner, extent))
    }

    /// Lays pixels that cover `own` on a tile that covers `under`, and is `extent` metres in size.
    fn on_tile(pixels: Pixels, own: &Area, under: &Area, extent: DVec2) -> Result<Self, MapError> {
        let agrees = own.crs.agrees_with(&under.crs);
        if !(agrees || (own.crs.has_degrees() && under.crs.has_degrees())) {
            refuse!(
                "its coordinate system ({}) cannot be matched with the elevation map's ({}); warp one to the other",
                own.crs.method,
                under.crs.method
            );
        }
        let share = own.extent() / under.extent();
        let map = if agrees && share.max_element() < MUCH_WIDER {
            let middle = under.pixel(own.at(own.pixels() / 2.0)) / under.pixels() - 0.5;
            Self::new(&pixels, own.size, false, (middle - share / 2.0) * extent, share * extent)
        } else {
            let area = under.with_size(own.size.map(|side| side.clamp(256, LARGEST)));
            Self::new(&moved(&pixels, own, &area), area.size, false, -extent / 2.0, extent)
        };
        let overlaps =
            (map.corner + map.extent / 2.0).abs().cmplt((map.extent + extent) / 2.0).all();
        if !overlaps || map.picture.pixels().all(|pixel| pixel[3] == 0) {
            log::warn!(
                "the colour map does not reach the elevation map, so it colours none of that"
            );
        }
        Ok(map)
    }

    pub(super) fn new(
        pixels: &[[u8; 4]],
        size: [u32; 2],
        is_on_globe: bool,
        corner: DVec2,
        extent: DVec2,
    ) -> Self {
        let [width, height] = size.map(|side| side.next_power_of_two().min(LARGEST));
        let whole = image::ImageBuffer::<image::Rgba<u8>, _>::from_raw(
            size[0],
            size[1],
            pixels.as_flattened(),
        );
        let shrunk = whole.map_or(RgbaImage::new(1, 1), |whole| {
            imageops::thumbnail(&whole, width.min(size[0]), height.min(size[1]))
        });
        let picture = imageops::resize(&shrunk, width, height, FilterType::Triangle);
        Self { picture, is_on_globe, corner, extent }
    }

    /// The sRGB colour over `point`, unless that is off the map. `color_map.wgsl` does the same.
    pub(crate) fn at(&self, point: DVec3) -> Option<[u8; 3]> {
        let from_corner = if self.is_on_globe {
            DVec2::new(
                (point.x.atan2(point.z) / TAU - self.corner.x).rem_euclid(1.0),
                point.xz().length().atan2(point.y) / PI - self.corner.y,
            )
        } else {
            point.xz() - self.corner
        };
        let [u, v] = (from_corner / self.extent).as_vec2().into();
        let [red, green, blue, alpha] = imageops::sample_bilinear(&self.picture, u, v)?.0;
        (alpha >= 128).then_some([red, green, blue])
    }
}

/// The pixels of the area `to`, each the nearest of those that cover `from`, or else transparent.
fn moved(pixels: &[[u8; 4]], from: &Area, to: &Area) -> Pixels {
    let nearest = |at: DVec2| {
        let is_inside = at.cmpge(DVec2::ZERO).all() && at.cmplt(from.pixels()).all();
        is_inside.then(|| pixels[at.y as usize * from.size[0] as usize + at.x as usize])
    };
    to.pixels_in(from).map(|at| nearest(at).unwrap_or_default()).collect()
}
