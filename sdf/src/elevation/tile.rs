use glam::{DVec2, DVec3, Vec3Swizzles};

use super::HeightMap;
use super::summary::SummaryPyramid;
use crate::aabb::Aabb;
use crate::field::Field;
use crate::interval::Interval;

/// The height of a map that lies flat, with its middle at the origin and its top towards −Z.
/// Displace a plane by it.
///
/// Heights are exact at pixel centres and follow a spline between them. Beyond its
/// edges the map eases down to its lowest height, which goes on for ever.
#[derive(Debug)]
pub struct Tile {
    map: HeightMap,
    summaries: SummaryPyramid,
    pixels_per_metre: DVec2,
}

impl Tile {
    /// Lays `map` out with `spacing` metres between its columns, and between its rows.
    pub fn new(map: &HeightMap, spacing: DVec2) -> Self {
        let map = map.padded([map.margin(); 2], map.margin());
        Self { summaries: SummaryPyramid::new(&map), map, pixels_per_metre: spacing.recip() }
    }

    fn pixel(&self, point: DVec3) -> DVec2 {
        let last = DVec2::new(self.map.columns() as f64, self.map.rows() as f64) - 1.0;
        (point.xz() * self.pixels_per_metre + last / 2.0).max(DVec2::ZERO).min(last)
    }
}

impl Field for Tile {
    fn distance(&self, point: DVec3) -> f64 {
        self.map.interpolate(self.pixel(point))
    }

    fn bounds(&self, region: Aabb) -> Interval {
        let (first, last) = (self.pixel(region.min), self.pixel(region.max));
        let (pixel, reach) = (first.midpoint(last), (last - first).abs() / 2.0);
        let (summary, spline) = (self.summaries.over(pixel, reach), self.map.spline());
        Interval::around(self.map.interpolate(pixel), summary.most_change(reach, spline))
            .intersection(summary.heights(spline))
    }
}
