//! The place of a map whose top is north, and how to lay its pixels on another.

use glam::DVec2;

use super::{Crs, Method};
use crate::base::{LatLon, MapError, refuse};

/// The rectangle that a map covers, in degrees or in a projection's metres.
#[derive(Clone, Debug)]
pub(crate) struct Area {
    /// The outer corner of the north-west pixel.
    pub(crate) corner: DVec2,
    /// The distances between columns and between rows. Both are positive.
    pub(crate) step: DVec2,
    /// Columns and rows.
    pub(crate) size: [u32; 2],
    pub(crate) crs: Crs,
}

impl Area {
    /// A whole globe, whose left edge is at longitude `west`.
    pub(crate) fn globe(west: f64, size: [u32; 2]) -> Self {
        let step = DVec2::new(360.0, 180.0) / DVec2::from(size.map(f64::from));
        Self { corner: DVec2::new(west, 90.0), step, size, crs: Crs::new(Method::Degrees) }
    }

    /// The same rectangle with other pixels.
    pub(crate) fn with_size(&self, size: [u32; 2]) -> Self {
        Self { step: self.extent() / DVec2::from(size.map(f64::from)), size, ..self.clone() }
    }

    pub(crate) fn pixels(&self) -> DVec2 {
        self.size.map(f64::from).into()
    }

    pub(crate) fn extent(&self) -> DVec2 {
        self.step * self.pixels()
    }

    /// The coordinates of a place that is so many columns and rows from the corner.
    pub(crate) fn at(&self, pixel: DVec2) -> DVec2 {
        self.corner + pixel * self.step * DVec2::new(1.0, -1.0)
    }

    /// How many columns and rows from the corner these coordinates are. Of the longitudes that
    /// mean the same, it takes the nearest to the middle.
    pub(crate) fn pixel(&self, mut coordinates: DVec2) -> DVec2 {
        if self.is_in_degrees() {
            coordinates.x = near(coordinates.x, self.at(self.pixels() / 2.0).x);
        }
        (coordinates - self.corner) / self.step * DVec2::new(1.0, -1.0)
    }

    pub(crate) fn is_in_degrees(&self) -> bool {
        self.crs.method == Method::Degrees
    }

    /// How many columns go once round the globe, if it has at least so many. A map with values on
    /// the nodes of its grid has its first column again at the end.
    pub(crate) fn columns_round(&self) -> Option<u32> {
        let round = (360.0 / self.step.x).round().max(1.0);
        (self.is_in_degrees() && round <= self.pixels().x).then_some(round as u32)
    }

    /// Fits it and its `pixels` to a globe, if it is in degrees: drops the columns that come round
    /// again, and moves the left edge to `west`.
    pub(crate) fn wrap<T>(&mut self, pixels: &mut Vec<T>, west: Option<f64>) {
        if !self.is_in_degrees() {
            return;
        }
        let (columns, kept) = (self.size[0], self.columns_round().unwrap_or(self.size[0]));
        // On a grid of nodes, the edge that a user means runs through the first of them.
        let outside = f64::from(columns - kept) / 2.0 * self.step.x;
        self.corner.x = west.map_or(self.corner.x, |west| west - outside);
        if kept < columns {
            let mut numbers = (0..columns).cycle();
            pixels.retain(|_| numbers.next() < Some(kept));
            self.size[0] = kept;
        }
    }

    /// The area of a picture of `size` that shows the same ground, and says nothing of its place.
    pub(crate) fn for_picture(&self, size: [u32; 2]) -> Self {
        let has_nodes_on_poles =
            self.columns_round().is_some() && self.extent().y > 180.0 + self.step.y / 2.0;
        if has_nodes_on_poles {
            Self::globe(self.corner.x + self.step.x / 2.0, size)
        } else {
            self.with_size(size)
        }
    }

    /// Whether its edges are the poles and one meridian, to within rounding.
    pub(crate) fn is_globe(&self) -> bool {
        let is_near = |latitude: f64, pole: f64| (latitude - pole).abs() < 0.25 * self.step.y;
        self.columns_round() == Some(self.size[0])
            && is_near(self.corner.y, 90.0)
            && is_near(self.at(self.pixels()).y, -90.0)
    }

    /// The true metres between its columns and its rows, at its middle. With them comes the place
    /// there, if its columns follow meridians.
    pub(crate) fn on_a_plain(&self) -> (DVec2, Option<LatLon>) {
        if !matches!(self.crs.method, Method::Degrees | Method::Mercator) {
            return (self.step, None);
        }
        let degrees = |offset: f64| self.crs.unproject(self.at(self.pixels() / 2.0 + offset));
        let step =
            if self.is_in_degrees() { self.step } else { (degrees(0.5) - degrees(-0.5)).abs() };
        let middle = degrees(0.0);
        let center = LatLon::new(middle.y, near(middle.x, 0.0)).ok();
        (step * center.unwrap_or_default().metres_per_degree(self.crs.degree()), center)
    }

    /// A grid of longitudes and latitudes that holds it, with about as many pixels.
    pub(crate) fn in_degrees(&self) -> Result<Self, MapError> {
        match &self.crs.method {
            Method::Degrees => return Ok(self.clone()),
            Method::Unstated => refuse!(
                "it names no coordinate system, and its coordinates are not degrees, so it has no place on a globe: put shape = \"flat\" in place of `radius`, or give `west` if it is a whole globe"
            ),
            Method::Other(name) => refuse!(
                "its projection, {name}, cannot be laid on a globe: put shape = \"flat\" in place of `radius`, or warp it to degrees"
            ),
            _ => {}
        }
        let rim = (0..=32).map(|at| f64::from(at) / 32.0).flat_map(|share| {
            [[share, 0.0], [share, 1.0], [0.0, share], [1.0, share]].map(DVec2::from)
        });
        let rim: Vec<_> = rim.map(|at| self.crs.unproject(self.at(at * self.pixels()))).collect();
        let low = rim.iter().copied().fold(DVec2::MAX, DVec2::min);
        let high = rim.iter().copied().fold(DVec2::MIN, DVec2::max);
        let is_sane = rim.iter().all(|it| it.is_finite() && it.y.abs() <= 90.0);
        if !(is_sane && (high - low).min_element() > 1e-9 && high.x - low.x < 370.0) {
            refuse!("its coordinates lie outside its projection");
        }
        // A small map gets finer pixels, so that it is hardly blurred.
        let finer = if self.pixels().element_product() <= f64::from(1 << 22) { 3 } else { 1 };
        let size = self.size.map(|side| side * finer);
        Ok(Self {
            corner: DVec2::new(low.x, high.y),
            step: (high - low) / DVec2::from(size.map(f64::from)),
            size,
            crs: Crs { method: Method::Degrees, ..self.crs.clone() },
        })
    }

    /// For the middle of each pixel, row by row, its columns and rows from the corner of `source`.
    pub(crate) fn pixels_in<'a>(&'a self, source: &'a Self) -> impl Iterator<Item = DVec2> + 'a {
        /// Projections are slow and smooth, so only one column in this many is projected.
        const STRIDE: u32 = 16;
        let agrees = self.crs.agrees_with(&source.crs);
        let middle = source.crs.unproject(source.at(source.pixels() / 2.0)).x;
        let exact = move |column: u32, row: u32| {
            let own = self.at(DVec2::new(column.into(), row.into()) + 0.5);
            if agrees {
                return source.pixel(own);
            }
            let degrees = self.crs.unproject(own);
            source.pixel(source.crs.project(degrees.with_x(near(degrees.x, middle))))
        };
        let [columns, rows] = self.size;
        (0..rows).flat_map(move |row| {
            (0..columns).step_by(STRIDE as usize).flat_map(move |first| {
                let [start, half, end] = [0, STRIDE / 2, STRIDE].map(|it| exact(first + it, row));
                let is_straight = start.midpoint(end).distance_squared(half) < 1e-4;
                (0..STRIDE.min(columns - first)).map(move |step| match is_straight {
                    true => start.lerp(end, f64::from(step) / f64::from(STRIDE)),
                    false => exact(first + step, row),
                })
            })
        })
    }
}

/// The longitude that means the same as `longitude`, and is within half a turn of `middle`.
fn near(longitude: f64, middle: f64) -> f64 {
    longitude - ((longitude - middle) / 360.0).round() * 360.0
}
