//! A min-max pyramid, which bounds the heights and slopes of any part of a height map in constant
//! time.

use glam::DVec2;

use super::HeightMap;
use super::spline::Spline;
use crate::interval::Interval;

/// The base-2 logarithm of the width of the finest tiles, in pixels.
const TILE_BITS: u32 = 2;

/// What is known of the pixels that the spline reads over some area.
#[derive(Clone, Copy, Debug)]
pub(super) struct Summary {
    lowest: f32,
    highest: f32,
    /// The largest differences between neighbouring columns and between neighbouring rows.
    steps: [f32; 2],
}

impl Summary {
    const NOTHING: Self = Self { lowest: f32::MAX, highest: f32::MIN, steps: [0.0; 2] };

    fn merge(self, other: Self) -> Self {
        Self {
            lowest: self.lowest.min(other.lowest),
            highest: self.highest.max(other.highest),
            steps: [0, 1].map(|axis| self.steps[axis].max(other.steps[axis])),
        }
    }

    /// The values that the spline can take.
    pub(super) fn heights(&self, spline: Spline) -> Interval {
        let pixels = Interval::new(self.lowest.into(), self.highest.into());
        pixels + Interval::around(0.0, 2.0 * pixels.reach() * spline.overshoot())
    }

    /// The most that the spline can change within `reach` columns and rows.
    pub(super) fn most_change(&self, reach: DVec2, spline: Spline) -> f64 {
        reach.dot(self.steps.map(f64::from).into()) * spline.slope_per_step()
    }
}

/// A few tiles of one layer that cover an area. The columns wrap if the first is the greater.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Tiles {
    layer: usize,
    columns: [usize; 2],
    rows: [usize; 2],
}

#[derive(Debug)]
struct Layer {
    columns: usize,
    tiles: Vec<Summary>,
}

impl Layer {
    fn new([columns, rows]: [usize; 2], tile: impl Fn(usize, usize) -> Summary) -> Self {
        Self {
            columns,
            tiles: (0..columns * rows).map(|at| tile(at % columns, at / columns)).collect(),
        }
    }

    fn rows(&self) -> usize {
        self.tiles.len() / self.columns
    }

    fn merged(&self, columns: impl Iterator<Item = usize>, rows: [usize; 2]) -> Summary {
        columns
            .flat_map(|column| (rows[0]..=rows[1]).map(move |row| row * self.columns + column))
            .fold(Summary::NOTHING, |sum, at| sum.merge(self.tiles[at]))
    }

    fn halved(&self) -> Self {
        Self::new([self.columns.div_ceil(2), self.rows().div_ceil(2)], |column, row| {
            let columns = 2 * column..(2 * column + 2).min(self.columns);
            self.merged(columns, [2 * row, (2 * row + 1).min(self.rows() - 1)])
        })
    }
}

/// Summaries of a map's tiles, in layers whose tiles double in size up to the whole map.
#[derive(Debug)]
pub(super) struct SummaryPyramid {
    size: [usize; 2],
    layers: Vec<Layer>,
}

impl SummaryPyramid {
    pub(super) fn new(map: &HeightMap) -> Self {
        let size = [map.columns(), map.rows()];
        let finest =
            Layer::new(size.map(|pixels| pixels.div_ceil(1 << TILE_BITS)), |column, row| {
                summarise_tile(map, [column, row].map(|tile| (tile << TILE_BITS) as isize))
            });
        let layers = std::iter::successors(Some(finest), |last| {
            (last.tiles.len() > 1).then(|| last.halved())
        });
        Self { size, layers: layers.collect() }
    }

    /// The summary of everything within `reach` columns and rows of `pixel`.
    pub(super) fn over(&self, pixel: DVec2, reach: DVec2) -> Summary {
        self.of(self.tiles(pixel, reach))
    }

    /// The tiles that cover everything within `reach` columns and rows of `pixel`.
    pub(super) fn tiles(&self, pixel: DVec2, reach: DVec2) -> Tiles {
        let [columns, rows] = self.size;
        // Near a pole an area spans far more columns than rows. Columns count for a sixteenth in
        // choosing the layer, so that its tiles do not take in many rows outside the area.
        let span = (reach.x / 16.0).max(reach.y) as usize >> TILE_BITS;
        let layer = ((usize::BITS - span.leading_zeros()) as usize).min(self.layers.len() - 1);
        let shift = TILE_BITS as usize + layer;
        let (first, last) = ((pixel - reach).floor(), (pixel + reach).floor());
        let all_round = last.x - first.x + (1 << shift) as f64 >= columns as f64;
        let columns = if all_round {
            [0, columns - 1]
        } else {
            [first.x, last.x].map(|column| (column as isize).rem_euclid(columns as isize) as usize)
        };
        let rows = [first.y, last.y].map(|row| (row as usize).min(rows - 1));
        Tiles { layer, columns: columns.map(|at| at >> shift), rows: rows.map(|at| at >> shift) }
    }

    pub(super) fn of(&self, Tiles { layer, columns: [first, last], rows }: Tiles) -> Summary {
        let layer = &self.layers[layer];
        if first <= last {
            layer.merged(first..=last, rows)
        } else {
            layer.merged((first..layer.columns).chain(0..=last), rows)
        }
    }
}

/// Summarises the tile that starts at a column and row, with the pixels round it that the spline
/// reads.
fn summarise_tile(map: &HeightMap, [left, top]: [isize; 2]) -> Summary {
    const READ: usize = (1 << TILE_BITS) + 3;
    let columns: [usize; READ] = std::array::from_fn(|step| map.wrap(left - 1 + step as isize));
    let mut summary = Summary::NOTHING;
    let mut above = columns.map(|column| map.row(top - 1)[column]);
    for row in top - 1..top - 1 + READ as isize {
        let heights = columns.map(|column| map.row(row)[column]);
        for (at, &height) in heights.iter().enumerate() {
            let steps =
                [heights[at.saturating_sub(1)], above[at]].map(|next| (height - next).abs());
            summary = summary.merge(Summary { lowest: height, highest: height, steps });
        }
        above = heights;
    }
    summary
}
