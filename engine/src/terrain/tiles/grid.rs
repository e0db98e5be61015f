//! Where the texels of a picture lie.
//!
//! Points are projected from the planet's centre onto one of 98 planes that touch the datum. Each
//! plane has one endless grid for each level, so most neighbouring chunks share their texels.

use std::ops::Range;

use glam::{DMat2, DVec2, DVec3, DVec4, I64Vec2, UVec2};
use terrella_sdf::{ChunkKey, Land, Volume};

use super::footprint::rows_round;
use super::outline::{Outline, range_of};
use crate::base::Datum;

/// Every this many texels along each axis is a node, at which the ground is found exactly.
pub(super) const NODE_STEP: u32 = 4;
/// The width of the rim, in texels.
pub(super) const RIM: u32 = 2;
/// The texels along a cell on the plane, for each density from 1. They are narrower on the ground, wherever the
/// plane does not touch it.
const TEXELS: [f64; 4] = [1.0, 1.6, 2.6, 3.6];
/// The most cells along a side. Only a chunk near the planet's centre needs more.
const MOST_CELLS: f64 = 96.0;

/// The texels beyond the mesh that `with_parallax` in `tiles.wgsl` may read. Coarse texels are too wide to
/// show parallax.
pub(super) fn parallax_margin(density: u8) -> u32 {
    if density >= 3 { 3 } else { 0 }
}

/// A line that runs straight up from the datum.
#[derive(Clone, Copy)]
pub(super) struct Column {
    foot: DVec3,
    pub(super) up: DVec3,
}

impl Column {
    #[inline]
    pub(super) fn at(self, height: f64) -> DVec3 {
        self.foot + self.up * height
    }
}

/// A rectangle of texels. Its outermost ones are a rim, which serves only to find slopes.
pub(super) struct Grid {
    pub(super) datum: Datum,
    normal: DVec3,
    across: [DVec3; 2],
    /// The metres between texels, on the plane.
    pub(super) texel: f64,
    /// The spacing that eroded land is read at.
    pub(super) land_spacing: f64,
    /// The height from which the ground is searched for.
    pub(super) start: f64,
    /// The index of the first texel in the endless grid.
    first: I64Vec2,
    pub(super) size: UVec2,
    /// The texels of each row that the mesh needs. The others are left blank.
    pub(super) rows: Vec<Range<u32>>,
}

impl Grid {
    /// The texels of chunk `key`, at `density` to a cell, that lie over `outline`.
    pub(super) fn over(
        outline: &Outline,
        datum: Datum,
        volume: &Volume,
        key: ChunkKey,
        density: u8,
    ) -> Option<Self> {
        let (bounds, cell_size) =
            (volume.lattice().chunk_bounds(key), volume.lattice().cell_size(key.level));
        let (up, height) = (datum.up(bounds.center()), datum.height(bounds.center()));
        let normal = (2.0 * up / up.abs().max_element()).round().normalize();
        // With one side along the chunk's edges, a picture has few texels to spare.
        let first_axis = DVec3::AXES[normal.abs().min_position()].reject_from(normal).normalize();
        let spacing = cell_size / f64::from(density);
        let mut grid = Self {
            datum,
            normal,
            across: [first_axis, normal.cross(first_axis)],
            texel: (cell_size / TEXELS[usize::from(density) - 1])
                .max(volume.land().map_or(0.0, |land| land.finest_spacing() / 2.0)),
            // At its least, a picture needs no tile of eroded land that the mesh did not.
            land_spacing: if density == 1 { Land::spacing_for_mesh(cell_size) } else { spacing },
            start: if height.abs() < bounds.width() { 0.0 } else { height },
            first: I64Vec2::ZERO,
            size: UVec2::ZERO,
            rows: Vec::new(),
        };
        // Places are counted from a texel near them, so that they fit an `f32`.
        grid.first = grid.project(outline.points().next()?).floor().as_i64vec2();
        let [u, v, divisor] = grid.planes(outline.origin, outline.cell_size);
        let places = [u, v].map(|plane| outline.ratios(plane, divisor));
        let [x, y] = places.each_ref().map(|axis| range_of(axis, [f32::MAX, f32::MIN]));
        let [low, high] = [0, 1].map(|end| DVec2::new(x[end].into(), y[end].into()));
        if (high - low).max_element() * grid.texel > MOST_CELLS * cell_size {
            return None;
        }
        let margin = RIM + parallax_margin(density);
        let first = low.floor() - f64::from(margin);
        grid.first += first.as_i64vec2() + i64::from(RIM);
        grid.size = (high.floor() + f64::from(2 + margin) - first).as_uvec2();
        grid.rows = rows_round([&places[0], &places[1]], -first.as_vec2(), grid.size, margin);
        Some(grid)
    }

    /// The texels that are needed, row by row.
    pub(super) fn texels(&self) -> impl Iterator<Item = UVec2> {
        self.rows.iter().zip(0..).flat_map(|(row, y)| row.clone().map(move |x| UVec2::new(x, y)))
    }

    /// Where a texel is in a list of the whole rectangle.
    pub(super) fn place(&self, texel: UVec2) -> usize {
        (texel.y * self.size.x + texel.x) as usize
    }

    /// The nodes round the texels that are needed.
    pub(super) fn nodes(&self) -> impl Iterator<Item = UVec2> {
        let offset = self.node_offset();
        (0..self.node_count().y).flat_map(move |y| {
            let [first, end] = [y * NODE_STEP, (y + 2) * NODE_STEP]
                .map(|row| row.saturating_sub(NODE_STEP + offset.y).min(self.size.y) as usize);
            let rows = self.rows[first..end].iter().filter(|row| !row.is_empty());
            let nodes = rows.map(|row| {
                (row.start + offset.x) / NODE_STEP..(row.end - 1 + offset.x) / NODE_STEP + 2
            });
            let nodes = nodes.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
            nodes.unwrap_or_default().map(move |x| UVec2::new(x, y))
        })
    }

    /// The place of `point`, in texels of the endless grid.
    #[inline]
    fn project(&self, point: DVec3) -> DVec2 {
        let shrink = |radius: f64| (self.normal.dot(point) / radius).max(1e-6);
        DVec2::from(self.across.map(|axis| axis.dot(point)))
            * (1.0 / (self.texel * self.datum.radius().map_or(1.0, shrink)))
    }

    /// The column through `at`, which is in texels from the first.
    #[inline]
    pub(super) fn column(&self, at: DVec2) -> Column {
        let metres = (self.first.as_dvec2() + at) * self.texel;
        let level = self.across[0] * metres.x + self.across[1] * metres.y;
        let Some(radius) = self.datum.radius() else {
            return Column { foot: level, up: self.normal };
        };
        let up = (level + self.normal * radius).normalize();
        Column { foot: up * radius, up }
    }

    /// Adds the coordinates of the points at `heights` in the columns of a row of texels, which starts at `first`.
    /// It overwrites `heights`. Each loop is simple enough to be vectorised.
    pub(super) fn extend_along_row(
        &self,
        axes: &mut [Vec<f64>; 3],
        first: UVec2,
        heights: &mut [f64],
    ) {
        let (metres, texel) =
            ((self.first + first.as_i64vec2()).as_dvec2() * self.texel, self.texel);
        let along = |x: usize| metres.x + texel * f64::from(x as i32);
        let Some(radius) = self.datum.radius() else {
            for (axis, values) in axes.iter_mut().enumerate() {
                let [u, v, up] = [self.across[0], self.across[1], self.normal].map(|it| it[axis]);
                values.extend(
                    heights.iter().enumerate().map(|(x, it)| u * along(x) + v * metres.y + up * it),
                );
            }
            return;
        };
        // Each height becomes the factor that takes its texel on the plane to its point.
        let least = metres.y * metres.y + radius * radius;
        for (x, height) in heights.iter_mut().enumerate() {
            *height = (radius + *height) / (along(x) * along(x) + least).sqrt();
        }
        let start = self.across[1] * metres.y + self.normal * radius;
        for (axis, values) in axes.iter_mut().enumerate() {
            let (start, step) = (start[axis], self.across[0][axis]);
            values.extend(
                heights.iter().enumerate().map(|(x, factor)| (start + step * along(x)) * factor),
            );
        }
    }

    pub(super) fn first_axis(&self) -> DVec3 {
        self.across[0]
    }

    /// How many texels the first node lies before the first texel.
    pub(super) fn node_offset(&self) -> UVec2 {
        self.offset_in_blocks_of(NODE_STEP)
    }

    /// Where the first texel lies in its block, if the endless grid is cut into blocks this wide.
    pub(super) fn offset_in_blocks_of(&self, texels: u32) -> UVec2 {
        self.first.rem_euclid(I64Vec2::splat(texels.into())).as_uvec2()
    }

    /// The nodes along each axis, which reach beyond every texel.
    pub(super) fn node_count(&self) -> UVec2 {
        (self.node_offset() + self.size - 1) / NODE_STEP + 2
    }

    pub(super) fn node_spacing(&self) -> f64 {
        self.texel * f64::from(NODE_STEP)
    }

    /// From the rise over a texel along each axis, at `at` and `height`, to the slope along `axis` and
    /// across it.
    pub(super) fn slopes_from_rises(&self, at: DVec2, height: f64, axis: DVec3) -> DMat2 {
        let column = self.column(at);
        let along = axis.reject_from_normalized(column.up).normalize();
        let run = |step: DVec2| {
            let run = self.column(at + step).at(height) - column.at(height);
            DVec2::new(run.dot(along), run.dot(column.up.cross(along)))
        };
        DMat2::from_cols(run(DVec2::X), run(DVec2::Y)).transpose().inverse()
    }

    /// Three planes, which take a point in cells from `origin` to homogeneous coordinates in texels
    /// from the first that is inside the rim.
    pub(super) fn planes(&self, origin: DVec3, cell_size: f64) -> [DVec4; 3] {
        let plane = |axis: DVec3| (axis * cell_size).extend(axis.dot(origin));
        let divisor = self.datum.radius().map_or(DVec4::W, |radius| plane(self.normal) / radius);
        let [u, v] = [0, 1].map(|axis| {
            plane(self.across[axis]) / self.texel
                - divisor * (self.first[axis] + i64::from(RIM)) as f64
        });
        [u, v, divisor]
    }
}

/// Every index below `size`, row by row.
pub(super) fn indices(size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| UVec2::new(x, y)))
}
