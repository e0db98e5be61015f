//! Measures what an edit took away.

use glam::{DVec3, IVec3};

use super::Volume;
use crate::brick::{Brick, MaterialId};
use crate::patch::Patch;
use crate::sample::Sample;

/// The most cells across which an edit is measured. A larger one is measured on a coarser level.
const CELLS_ACROSS: f64 = 32.0;

/// The solid that an edit took out of one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RemovedCell {
    /// The middle of the cell.
    pub position: DVec3,
    /// In cubic metres.
    pub volume: f64,
    /// The paint that it had.
    pub paint: Option<MaterialId>,
}

impl Volume {
    /// What the newest edit turned from solid to air, cell by cell.
    pub fn removed_by_last_edit(&self) -> Vec<RemovedCell> {
        let Some(last) = self.revision.in_force().end().checked_sub(1) else { return Vec::new() };
        let Some(change) = self.revision.change(last) else { return Vec::new() };
        let (region, lattice) = (change.brush.bounds(), self.lattice);
        let earlier = Self { revision: self.revision.before(last), ..self.clone() };
        let before = earlier
            .filled(Patch::over(region, CELLS_ACROSS, 0, lattice), |brick, index| {
                (brick.at(index), brick.mark(index))
            });
        let after = self.filled(Patch::over(region, CELLS_ACROSS, 0, lattice), Brick::at);

        let filled = |sample: Sample| (0.5 - sample.cells()).clamp(0.0, 1.0);
        let cells = before.indices().map(|index| {
            let (sample, mark) = before.at(index);
            let volume = (filled(sample) - filled(after.at(index))) * before.cell_size().powi(3);
            // The cell of an air sample beside a painted solid is partly filled by that solid, but
            // the sample is not painted. Take the paint from its most solid neighbour.
            let nearest_solid = || {
                let around = IVec3::AXES.into_iter().flat_map(|step| [index - step, index + step]);
                around
                    .map(|index| before.at(index))
                    .min_by_key(|&(sample, _)| sample)
                    .map_or(mark, |(_, mark)| mark)
            };
            let mark = if sample.is_solid() || volume <= 0.0 { mark } else { nearest_solid() };
            RemovedCell { position: before.position(index), volume, paint: mark.paint() }
        });
        cells.filter(|cell| cell.volume > 0.0).collect()
    }
}
