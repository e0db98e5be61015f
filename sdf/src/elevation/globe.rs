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
/// a spline between them, across the date line too. In the last half pixel before a
/// pole they ease to the mean of the nearest row, so that the pole has one height.
#[derive(Debug)]
pub struct Globe {
    map: HeightMap,
    summaries: SummaryPyramid,
    /// The longitude at which columns start again, in turns.
    seam: f64,
    /// The column of the seam, and the row of the north pole.
    origin: DVec2,
    /// Pixels per radian of longitude and of latitude.
    resolution: DVec2,
    /// Whether the columns go all the way round. If not, the outermost go on up to the seam.
    wraps: bool,
    /// The row of the south pole.
    last_row: f64,
    /// The heights of the north and south poles.
    poles: [f64; 2],
}

impl Globe {
    /// Wraps `map` round a globe, north at the top, its left edge at longitude `west` degrees.
    pub fn new(map: HeightMap, west: f64) -> Self {
        let (columns, rows) = (map.columns() as f64, map.rows() as f64);
        Self {
            summaries: SummaryPyramid::new(&map),
            seam: west / 360.0,
            origin: DVec2::splat(-0.5),
            resolution: DVec2::new(columns / TAU, rows / PI),
            wraps: true,
            last_row: rows - 0.5,
            poles: [0, map.rows() - 1].map(|row| map.mean_of_row(row)),
            map,
        }
    }

    /// Lays `map` on any part of a globe. `corner` is the longitude and latitude of its top left
    /// corner, and `step` the degrees between its columns and between its rows, which must be
    /// positive. Beyond its edges it eases down to its lowest height.
    pub fn covering(map: HeightMap, corner: DVec2, step: DVec2) -> Self {
        let (margin, whole) = (map.margin(), DVec2::new(360.0, 180.0) / step);
        let spare = (whole.x.round() as usize).saturating_sub(map.columns());
        let wraps = spare <= 2 * margin;
        let sides = if wraps { [spare / 2, spare - spare / 2] } else { [margin; 2] };
        let above = (90.0 - corner.y) / step.y;
        let reaches_poles = above < 0.5 && whole.y - above < map.rows() as f64 + 0.5;
        let rows = if reaches_poles { 0 } else { margin };
        let map = if spare + rows == 0 { map } else { map.padded(sides, rows) };

        let columns = map.columns() as f64;
        let round = if wraps { columns } else { whole.x };
        // The seam lies opposite the map's middle, this many columns before its left edge.
        let before = (round - columns) / 2.0;
        let origin = -DVec2::new(before, above - rows as f64) - 0.5;
        let last_row = origin.y + whole.y;
        Self {
            summaries: SummaryPyramid::new(&map),
            seam: (corner.x - (sides[0] as f64 + before) * step.x) / 360.0,
            origin,
            resolution: DVec2::new(round / TAU, whole.y / PI),
            wraps,
            last_row,
            poles: [origin.y + 0.75, last_row + 0.25]
                .map(|row| map.mean_of_row((row as usize).min(map.rows() - 1))),
            map,
        }
    }

    /// The column and row under `point`. Whole numbers are pixel centres.
    fn pixel(&self, point: DVec3) -> DVec2 {
        let turns = angles::atan2(point.x, point.z) / TAU - self.seam;
        let from_north = angles::atan2(point.with_y(0.0).length(), point.y);
        DVec2::new((turns - turns.floor()) * TAU, from_north) * self.resolution + self.origin
    }

    /// The nearest column to `column` that the map has.
    fn within_map(&self, column: f64) -> f64 {
        if self.wraps { column } else { column.max(0.0).min(self.map.columns() as f64 - 1.0) }
    }

    /// The middle of the pixels under a ball, and how many columns and rows they reach from there.
    fn pixels_under(&self, center: DVec3, radius: f64) -> (DVec2, DVec2) {
        let (pixel, reach) = (self.pixel(center), self.footprint(center, radius));
        if self.wraps {
            return (pixel, reach);
        }
        let (first, last) = (pixel.x - reach.x, pixel.x + reach.x);
        let crosses_seam = first < self.origin.x || last > self.origin.x + TAU * self.resolution.x;
        let [first, last] = if crosses_seam { [f64::MIN, f64::MAX] } else { [first, last] }
            .map(|column| self.within_map(column));
        (pixel.with_x(first.midpoint(last)), reach.with_x((last - first) / 2.0))
    }

    /// The nearer pole's height, and the weight of the map against it at `row`: 0 at the pole, and
    /// 1 from half a pixel away.
    fn pole_blend(&self, row: f64) -> (f64, f64) {
        let (from_north, from_south) = (row - self.origin.y, self.last_row - row);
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
        DVec2::new(angle(center.with_y(0.0).length()), angle(center.length())) * self.resolution
    }

    /// The heights within `reach` of `pixel`, given a summary of at least that area.
    fn heights_near(&self, pixel: DVec2, reach: DVec2, summary: &Summary) -> Interval {
        let spline = self.map.spline();
        let by_slope =
            Interval::around(self.map.interpolate(pixel), summary.most_change(reach, spline));
        let heights = by_slope.intersection(summary.heights(spline));
        let (top, bottom) = (pixel.y - reach.y, pixel.y + reach.y);
        let equator = self.origin.y.midpoint(self.last_row);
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
        let height = self.map.interpolate(pixel.with_x(self.within_map(pixel.x)));
        let (pole, kept) = self.pole_blend(pixel.y);
        pole + (height - pole) * kept
    }

    fn bounds(&self, region: Aabb) -> Interval {
        let (pixel, reach) = self.pixels_under(region.center(), region.half_size().length());
        self.heights_near(pixel, reach, &self.summaries.over(pixel, reach))
    }

    fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
        // Boxes of one batch mostly lie under the same few pixels, and so share one summary.
        let mut last: Option<(Tiles, Summary)> = None;
        centers.map(|center| {
            let (pixel, reach) = self.pixels_under(center, half_size.length());
            let tiles = self.summaries.tiles(pixel, reach);
            let summary = match last {
                Some((same, summary)) if same == tiles => summary,
                _ => last.insert((tiles, self.summaries.of(tiles))).1,
            };
            self.heights_near(pixel, reach, &summary)
        })
    }
}
