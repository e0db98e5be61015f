use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};

use super::summary::{Summary, SummaryPyramid, Tiles};
use super::{HeightMap, angles};
use crate::aabb::Aabb;
use crate::field::{Batch, Field, Points, smoothstep};
use crate::interval::Interval;

/// The height of a globe in the direction of a point, in metres. Displace a sphere by it.
///
/// +Y is the north pole, +Z is 0° E and +X is 90° E. Heights are exact at pixel centres and follow
/// a Catmull-Rom spline between them, across the date line too. In the last half pixel before a
/// pole they ease to the mean of the nearest row, so that the pole has one height.
#[derive(Debug)]
pub struct Globe {
    map: HeightMap,
    summaries: SummaryPyramid,
    /// The longitude of the map's left edge, in turns.
    west: f64,
    /// The heights of the north and south poles.
    poles: [f64; 2],
}

impl Globe {
    /// Wraps `map` round a globe, north at the top, its left edge at longitude `west` degrees.
    pub fn new(map: HeightMap, west: f64) -> Self {
        let poles = [0, map.rows() - 1].map(|row| map.mean_of_row(row));
        Self { summaries: SummaryPyramid::new(&map), map, west: west / 360.0, poles }
    }

    /// Pixels per radian of longitude and of latitude.
    fn resolution(&self) -> DVec2 {
        DVec2::new(self.map.columns() as f64 / TAU, self.map.rows() as f64 / PI)
    }

    /// The column and row under `point`. Whole numbers are pixel centres.
    fn pixel(&self, point: DVec3) -> DVec2 {
        let turns = angles::atan2(point.x, point.z) / TAU - self.west;
        let from_north = angles::atan2(point.with_y(0.0).length(), point.y);
        DVec2::new((turns - turns.floor()) * TAU, from_north) * self.resolution() - 0.5
    }

    /// The nearer pole's height, and the weight of the map against it at `row`: 0 at the pole, and
    /// 1 from the centres of the nearest pixels on.
    fn pole_blend(&self, row: f64) -> (f64, f64) {
        let (from_north, from_south) = (row + 0.5, self.map.rows() as f64 - 0.5 - row);
        let pole = self.poles[usize::from(from_south < from_north)];
        (pole, smoothstep(2.0 * from_north.min(from_south)))
    }

    /// How many columns and rows a ball of `radius` at `center` reaches from its middle.
    fn footprint(&self, center: DVec3, radius: f64) -> DVec2 {
        let angle = |distance: f64| {
            // The tangent of the ball's angular radius, which is an upper bound on that angle.
            if radius < distance * 0.9 {
                radius / (distance * distance - radius * radius).sqrt()
            } else {
                PI
            }
        };
        DVec2::new(angle(center.with_y(0.0).length()), angle(center.length())) * self.resolution()
    }

    /// The heights within `reach` of `pixel`, given a summary of at least that area.
    fn heights_near(&self, pixel: DVec2, reach: DVec2, summary: &Summary) -> Interval {
        let by_slope = Interval::around(self.map.interpolate(pixel), summary.most_change(reach));
        let heights = by_slope.intersection(summary.heights());
        let (top, bottom) = (pixel.y - reach.y, pixel.y + reach.y);
        let equator = (self.map.rows() - 1) as f64 / 2.0;
        // The map's weight rises from each pole to the equator, so it is least and greatest at
        // these three rows.
        [top, equator.max(top).min(bottom), bottom]
            .map(|row| self.pole_blend(row))
            .map(|(pole, kept)| heights.map_rising(|height| pole + (height - pole) * kept))
            .into_iter()
            .reduce(Interval::union)
            .unwrap_or(heights)
    }
}

impl Field for Globe {
    fn distance(&self, point: DVec3) -> f64 {
        let pixel = self.pixel(point);
        let height = self.map.interpolate(pixel);
        let (pole, kept) = self.pole_blend(pixel.y);
        pole + (height - pole) * kept
    }

    fn bounds(&self, region: Aabb) -> Interval {
        let pixel = self.pixel(region.center());
        let reach = self.footprint(region.center(), region.half_size().length());
        self.heights_near(pixel, reach, &self.summaries.over(pixel, reach))
    }

    fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
        // Boxes of one batch mostly lie under the same few pixels, and so share one summary.
        let mut last: Option<(Tiles, Summary)> = None;
        centers.map(|center| {
            let (pixel, reach) = (self.pixel(center), self.footprint(center, half_size.length()));
            let tiles = self.summaries.tiles(pixel, reach);
            let summary = match last {
                Some((same, summary)) if same == tiles => summary,
                _ => last.insert((tiles, self.summaries.of(tiles))).1,
            };
            self.heights_near(pixel, reach, &summary)
        })
    }
}
