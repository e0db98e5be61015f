//! Measures what an edit turned from solid to air, or from air to solid.
//!
//! Its bounds are halved again and again, keeping only the boxes in which something may have turned.
//! Each box that is left is measured at 4³ points, one at a scattered place in each of its cells. So
//! the work follows the volume that turned, and not the size of the bounds.

use glam::{DVec3, IVec3};

use super::Volume;
use crate::aabb::Aabb;
use crate::brick::MaterialId;
use crate::edit::{Change, Effect, Tags};
use crate::field::Points;
use crate::lattice::indices_between;
use crate::occupancy::Occupancy;
use crate::store::EDITS_PER_BAKE;

/// The points along each edge of a box.
const POINTS_ACROSS: i32 = 4;
/// Boxes are halved while there are fewer than this, and those that hold a surface while there are
/// fewer than the second.
const ENOUGH_BOXES: usize = 512;
const MAX_BOXES: usize = 2048;

/// The solid that an edit took out of one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RemovedCell {
    /// A point in the cell.
    pub position: DVec3,
    /// In cubic metres.
    pub volume: f64,
    /// The paint that it had.
    pub paint: Option<MaterialId>,
}

struct Measure<'a> {
    before: Volume,
    change: &'a Change,
    /// Whether it measures what is now solid, or what is now air.
    is_of_solid: bool,
    /// Whether to count whole blocks, each by its sample.
    counts_blocks: bool,
}

impl Volume {
    /// What the newest edit turned from solid to air, cell by cell.
    pub fn removed_by_last_edit(&self) -> Vec<RemovedCell> {
        let mut removed = Vec::new();
        self.visit_turned(Occupancy::Air, false, |_, cells| removed.extend_from_slice(cells));
        removed
    }

    /// What the newest edit turned `into` air or solid, a few cells at a time, with the volume in which they are
    /// solid. If it `counts_blocks`, each cell is at a sample, and stands for a whole number of blocks.
    #[doc(hidden)]
    pub fn visit_turned(
        &self,
        into: Occupancy,
        counts_blocks: bool,
        mut visit: impl FnMut(&Self, &[RemovedCell]),
    ) {
        let Some(last) = self.revision.in_force().end().checked_sub(1) else { return };
        let Some(change) = self.revision.change(last) else { return };
        let after = self.for_region(change.brush.bounds()).into_owned();
        let before = Self { revision: self.revision.before(last), ..after.clone() };
        let is_of_solid = into == Occupancy::Solid;
        let measure = Measure { before, change: &change, is_of_solid, counts_blocks };
        let solid = if is_of_solid { &after } else { &measure.before };
        for (corner, width) in measure.boxes() {
            visit(solid, &measure.measure(corner, width));
        }
    }
}

impl Measure<'_> {
    fn in_metres(&self, corner: DVec3, width: f64) -> Aabb {
        let voxel_size = self.before.lattice.voxel_size();
        Aabb { min: corner * voxel_size, max: (corner + width) * voxel_size }
    }

    /// The lowest corner and the width of each box to measure, in voxels.
    fn boxes(&self) -> Vec<(DVec3, f64)> {
        let (bounds, voxel_size) = (self.change.brush.bounds(), self.before.lattice.voxel_size());
        let mut width =
            ((bounds.width() / voxel_size) as u64 + 2).next_power_of_two().max(4) as f64;
        let (mut corners, mut done) = (vec![(bounds.min / voxel_size).floor()], Vec::new());
        let mut is_fine_enough = false;
        while !corners.is_empty() {
            let classify =
                |&corner| Some((corner, self.holds_surface(self.in_metres(corner, width))?));
            let kept: Vec<_> = corners.iter().filter_map(classify).collect();
            let (count, with_surface) = (kept.len(), kept.iter().filter(|kept| kept.1).count());
            let is_finest =
                width <= if self.counts_blocks { f64::from(POINTS_ACROSS) } else { 0.5 };
            is_fine_enough |= !self.counts_blocks && width <= 2.0 && count >= 48;
            let all = !is_fine_enough
                && count < if self.counts_blocks { MAX_BOXES } else { ENOUGH_BOXES };
            let surfaces = !is_fine_enough && width > 4.0 && with_surface < MAX_BOXES;
            is_fine_enough |= !(all || surfaces);

            let mut halved = Vec::new();
            for (corner, has_surface) in kept {
                let has_detail =
                    || halved.len() < 8 * MAX_BOXES && self.holds_detail(corner, width);
                if !is_finest && (all || (surfaces && has_surface) || has_detail()) {
                    let octants = indices_between(IVec3::ZERO, IVec3::ONE);
                    halved.extend(octants.map(|octant| corner + octant.as_dvec3() * width / 2.0));
                } else {
                    done.push((corner, width));
                }
            }
            (corners, width) = (halved, width / 2.0);
        }
        done
    }

    /// `None` if nothing in `region` turned, and otherwise whether only part of it may have.
    fn holds_surface(&self, region: Aabb) -> Option<bool> {
        let into = if self.is_of_solid { Occupancy::Solid } else { Occupancy::Air };
        let is_covered = match self.change.effect_on(region) {
            Effect::Replaces(put) if put == into => true,
            Effect::Touches(put) if put == into || put == Occupancy::Mixed => false,
            _ => return None,
        };
        match self.before.occupancy_of_region(region) {
            held if held == into => None,
            held => Some(!is_covered || held == Occupancy::Mixed),
        }
    }

    /// Whether something was built or painted in a box that is too small for its points to measure.
    fn holds_detail(&self, corner: DVec3, width: f64) -> bool {
        let region = self.in_metres(corner, width);
        let edits = self.before.revision.newest_in(region, 0, Tags::PAINTS);
        width > 1.0
            && edits.take(EDITS_PER_BAKE).any(|edit| {
                let thickness = 2.0 * edit.bounds.half_size().min_element();
                region.width() > (edit.width / 4.0).min(2.0 * thickness)
            })
    }

    fn measure(&self, corner: DVec3, width: f64) -> Vec<RemovedCell> {
        let Self { before, change, is_of_solid, counts_blocks } = self;
        let (voxel_size, step) = (before.lattice.voxel_size(), width / f64::from(POINTS_ACROSS));
        let points = indices_between(IVec3::ZERO, IVec3::splat(POINTS_ACROSS - 1)).map(|cell| {
            let cell = corner + cell.as_dvec3() * step;
            let offset = scatter(cell) * step;
            (cell + if *counts_blocks { offset.floor() } else { offset }) * voxel_size
        });
        let opposite = if *is_of_solid { 1.0 } else { -1.0 };
        let turns =
            |&point: &DVec3| (change.apply_to_distance(point, opposite) < 0.0) == *is_of_solid;
        let points = Points::new(points.filter(turns), before.instructions);

        let edits = before.revision.newest_in(self.in_metres(corner, width), 0, Tags::ANY);
        let changes: Vec<_> = before.revision.changes(edits.take(EDITS_PER_BAKE)).collect();
        let untouched = before.field.distances(&points);
        let removed = (0..points.len()).filter_map(|at| {
            let position = points.get(at);
            let paint = if changes.len() < EDITS_PER_BAKE {
                let oldest_first = changes.iter().rev();
                let value = oldest_first
                    .fold(untouched[at], |it, change| change.apply_to_distance(position, it));
                ((value < 0.0) != *is_of_solid)
                    .then(|| changes.iter().find_map(|change| change.paint_at(position)).flatten())
            } else {
                (before.is_solid(position) != *is_of_solid).then(|| before.paint(position))
            }?;
            let paint = change.paint_at(position).filter(|_| *is_of_solid).unwrap_or(paint);
            Some(RemovedCell { position, volume: (step * voxel_size).powi(3), paint })
        });
        removed.collect()
    }
}

/// A point of the unit cube that depends on `cell` alone, and looks random.
fn scatter(cell: DVec3) -> DVec3 {
    let mix = |hash: u64, part: f64| {
        let hash = (hash ^ (part * 8.0) as i64 as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (hash ^ hash >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9)
    };
    let hash = cell.to_array().into_iter().fold(1, mix);
    DVec3::from([48, 32, 16].map(|shift| (f64::from((hash >> shift) as u16) + 0.5) / 65_536.0))
}
