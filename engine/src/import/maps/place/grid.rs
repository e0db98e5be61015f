//! The grid of a map's pixels as its file states it, and how to turn that north up.

use glam::DVec2;

use super::{Area, Crs, Method};

/// With no coordinate system, pixels that are closer than this are taken to be in degrees.
const FINEST_METRES: f64 = 0.1;

/// How to reorder stored pixels so that north is at the top and east on the right.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Turn {
    /// Whether stored rows become columns.
    pub(crate) transpose: bool,
    /// Whether, after that, the columns and the rows are in reverse order.
    pub(crate) reverse: [bool; 2],
}

impl Turn {
    /// What TIFF and Exif mean by an orientation from 1 to 8.
    pub(crate) fn from_exif(number: u8) -> Self {
        let reverse = [[2, 3, 6, 7], [3, 4, 7, 8]].map(|numbers| numbers.contains(&number));
        Self { transpose: (5..=8).contains(&number), reverse }
    }

    /// Reorders `pixels`, whose columns and rows are `size`, and returns their new size.
    pub(crate) fn apply<T: Copy>(self, pixels: &mut Vec<T>, mut size: [u32; 2]) -> [u32; 2] {
        if self.transpose {
            let (columns, stored) = (size[0] as usize, &*pixels);
            *pixels =
                (0..columns).flat_map(|at| stored[at..].iter().step_by(columns)).copied().collect();
            size.reverse();
        }
        if self.reverse[1] {
            pixels.reverse();
        }
        if self.reverse[0] != self.reverse[1] {
            pixels.chunks_exact_mut(size[0] as usize).for_each(<[T]>::reverse);
        }
        size
    }
}

/// Where pixels lie, in the file's own units.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    /// The outer corner of the first pixel.
    pub(crate) corner: DVec2,
    /// From one column to the next.
    pub(crate) across: DVec2,
    /// From one row to the next.
    pub(crate) down: DVec2,
    pub(crate) crs: Crs,
}

impl Grid {
    /// A grid whose columns run east and whose rows run south, each `step` apart.
    pub(crate) fn north_up(corner: DVec2, step: DVec2, crs: Crs) -> Self {
        Self { corner, across: DVec2::X * step.x, down: DVec2::NEG_Y * step.y, crs }
    }

    /// The area that `size` pixels cover once they are turned, or why they cannot be placed.
    pub(crate) fn area(self, size: [u32; 2]) -> Result<(Area, Turn), String> {
        let (mut crs, pixels) = (self.crs, DVec2::from(size.map(f64::from)));
        let unit = if crs.is_reversed { -crs.unit } else { crs.unit };
        let [first, across, down] = [self.corner, self.across, self.down].map(|it| it * unit);
        let last = first + across * pixels.x + down * pixels.y;
        let transpose = across.y.abs() > across.x.abs();
        let (east, south, pixels) = if transpose {
            (down, across, DVec2::new(pixels.y, pixels.x))
        } else {
            (across, down, pixels)
        };
        let mut step = DVec2::new(east.x, south.y).abs();
        if !(last.is_finite() && step.min_element() > 1e-12) {
            return Err(format!("its pixels are {:?} by {:?}, which is no size", step.x, step.y));
        }
        if (DVec2::new(south.x, east.y).abs() / step * DVec2::new(pixels.y, pixels.x)).max_element()
            > 0.05
        {
            let angle = east.y.atan2(east.x).to_degrees();
            return Err(format!(
                "its grid is rotated or sheared, by {angle:.2}°; warp it north up"
            ));
        }
        if crs.radius.is_some_and(|radius| !(1e-3..1e12).contains(&radius)) {
            return Err(format!("its body has a radius of {:?} m", crs.radius.unwrap_or(0.0)));
        }
        let mut corner = DVec2::new(first.x.min(last.x), first.y.max(last.y));
        if crs.method == Method::Equirectangular {
            let north_west = crs.unproject(corner);
            step = (crs.unproject(corner + step * pixels * DVec2::new(1.0, -1.0)) - north_west)
                .abs()
                / pixels;
            (corner, crs.method) = (north_west, Method::Degrees);
        } else if crs.method == Method::Degrees {
            corner.x += crs.prime_meridian;
        }
        let area = Area { corner, step, size: pixels.to_array().map(|it| it as u32), crs };
        if area.crs.method == Method::Degrees && !area.fits_degrees() {
            let (corner, far) = (area.corner, area.at(pixels));
            return Err(format!(
                "it runs from longitude {} to {} and from latitude {} to {}, which no globe has",
                corner.x, far.x, corner.y, far.y
            ));
        }
        Ok((area, Turn { transpose, reverse: [east.x < 0.0, south.y > 0.0] }))
    }
}

impl Area {
    fn fits_degrees(&self) -> bool {
        let (inner, last) = (self.at(DVec2::splat(0.51)), self.at(self.pixels() - 0.51));
        inner.y <= 90.0
            && last.y >= -90.0
            && inner.x >= -360.0
            && last.x <= 720.0
            && last.x - inner.x < 370.0
            && self.step.max_element() <= 360.0
            && self.step.min_element() > 1e-12
    }

    /// If no coordinate system is stated, decides whether the numbers are degrees, and says so.
    pub(crate) fn guess_unit(&mut self, is_globe: bool, name: &str) {
        if self.crs.method != Method::Unstated || self.crs.unit != 1.0 || !self.fits_degrees() {
            return;
        }
        let step = self.step.max_element();
        let is_whole = (self.extent() - DVec2::new(360.0, 180.0)).abs().max_element() < 1.5 * step;
        if is_globe || is_whole || step < FINEST_METRES {
            self.crs.method = Method::Degrees;
            if !is_whole {
                log::warn!(
                    "{name} names no coordinate system, and its pixels of {step} are taken to be in degrees; if they are not, give `spacing` on a flat world"
                );
            }
        } else if step < 1.0 {
            log::warn!(
                "{name} names no coordinate system, and its pixels of {step} are taken to be in metres; if they are degrees, give `spacing` in metres"
            );
        }
    }
}
