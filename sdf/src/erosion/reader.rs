//! Finds the triangles under many places, of which most share a tile.

use std::sync::Arc;

use glam::{DVec2, IVec2, IVec3};

use super::land::Land;
use super::mesh::{Place, WHOLE_CELL};
use super::model::vertex::Vertex;
use super::tile::{CORE, Tile, TileKey};
use crate::interval::Interval;
use crate::simd::InstructionSet;

pub(super) struct Reader<'a> {
    land: &'a Land,
    instructions: InstructionSet,
    /// The last one used comes first.
    recent: [Option<Arc<Tile>>; 4],
}

/// A place in a tile.
#[derive(Clone, Copy)]
pub(super) struct InTile<'a> {
    pub(super) tile: &'a Tile,
    /// Its cell, counted from the core's first.
    pub(super) cell: IVec2,
    within: IVec2,
}

impl<'a> Reader<'a> {
    pub(super) fn new(land: &'a Land, instructions: InstructionSet) -> Self {
        Self { land, instructions, recent: Default::default() }
    }

    /// `place` in the tile of `stage` whose core holds it.
    #[inline(always)]
    pub(super) fn find(&mut self, stage: usize, place: Place) -> InTile<'_> {
        let (cell, within) = place.in_stage(stage);
        let key = TileKey { chart: place.chart, stage, index: cell >> CORE.ilog2() };
        if self.recent[0].as_ref().is_none_or(|tile| tile.key != key) {
            self.bring_forward(key);
        }
        let (land, instructions) = (self.land, self.instructions);
        let tile = self.recent[0].get_or_insert_with(|| land.tile(key, instructions));
        InTile { tile, cell: cell & (CORE - 1), within }
    }

    /// Puts the tile at `key` first if it is among the recent, and otherwise leaves room for it.
    #[cold]
    fn bring_forward(&mut self, key: TileKey) {
        let found =
            self.recent.iter().position(|tile| tile.as_ref().is_some_and(|it| it.key == key));
        self.recent[..=found.unwrap_or(3)].rotate_right(1);
        self.recent[0].take_if(|_| found.is_none());
    }
}

impl<'a> InTile<'a> {
    /// In cells from the core's first vertex.
    #[inline(always)]
    pub(super) fn position(self) -> DVec2 {
        self.cell.as_dvec2() + self.within.as_dvec2() / f64::from(WHOLE_CELL)
    }

    /// The corners of the triangle that holds it, and the weight of each.
    #[inline(always)]
    fn corners(self) -> ([IVec2; 3], [i32; 3]) {
        let Self { cell, within, .. } = self;
        let is_below = i32::from(within.x >= within.y);
        let (most, least) = (within.max_element(), within.min_element());
        let side = cell + IVec2::new(is_below, 1 - is_below);
        ([cell, side, cell + 1], [WHOLE_CELL - most, most - least, least])
    }

    /// Bounds on the ground within `reach` cells of it on each axis, which must be less than the
    /// tile's margin.
    #[inline(always)]
    pub(super) fn range(self, reach: f64) -> Interval {
        let reach = (reach * f64::from(WHOLE_CELL)) as i32 + 1;
        let cell = |within: IVec2| self.cell + (within >> WHOLE_CELL.ilog2());
        let [low, high] = self.tile.range(cell(self.within - reach), cell(self.within + reach));
        Interval::new(low.into(), high.into())
    }

    /// [`InTile::range`] for a `reach` of under half a cell, from the slopes round the place. It is
    /// far tighter.
    #[inline(always)]
    pub(super) fn near_range(self, reach: f64) -> Interval {
        // The square lies within the four cells round the nearest vertex.
        let nearest = self.cell + ((self.within + WHOLE_CELL / 2) >> WHOLE_CELL.ilog2());
        let row = |y: i32| {
            let at = |x: i32| self.tile.ground(nearest + IVec2::new(x, y));
            IVec3::new(at(-1), at(0), at(1))
        };
        let (low, middle, high) = (row(-1), row(0), row(1));
        let along = |row: IVec3| row.x.abs_diff(row.y).max(row.y.abs_diff(row.z));
        let across = (middle - low).abs().max((high - middle).abs()).max_element();
        let steepest =
            f64::from(along(low).max(along(middle)).max(along(high))) + f64::from(across);
        Interval::around(self.ground(), steepest * (reach + 2.0 / f64::from(WHOLE_CELL)))
    }

    /// The height of the ground there, in the units of a `Height`.
    #[inline(always)]
    pub(super) fn ground(self) -> f64 {
        let (corners, weights) = self.corners();
        mean(|at| self.tile.ground(corners[at]), weights)
    }

    #[inline(always)]
    pub(super) fn triangle(self) -> Triangle<'a> {
        let ([a, b, c], weights) = self.corners();
        Triangle { corners: [self.tile.at(a), self.tile.at(b), self.tile.at(c)], weights }
    }
}

/// The triangle that holds a place, and the weight of each corner there.
pub(super) struct Triangle<'a> {
    pub(super) corners: [&'a Vertex; 3],
    weights: [i32; 3],
}

impl Triangle<'_> {
    /// A quantity of the corners, interpolated at the place.
    #[inline(always)]
    pub(super) fn mean(&self, of: impl Fn(&Vertex) -> i32) -> f64 {
        mean(|at| of(self.corners[at]), self.weights)
    }
}

#[inline(always)]
fn mean(corner: impl Fn(usize) -> i32, weights: [i32; 3]) -> f64 {
    let term = |at: usize| i64::from(corner(at)).wrapping_mul(weights[at].into());
    term(0).wrapping_add(term(1)).wrapping_add(term(2)) as f64 / f64::from(WHOLE_CELL)
}
