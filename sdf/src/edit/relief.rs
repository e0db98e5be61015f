use glam::DVec3;

use super::Brush;
use crate::volume::Patch;
use crate::{Sample, Volume};

/// The most cells across which a brush is smoothed. A larger brush works on a coarser level.
const CELLS_ACROSS: f64 = 16.0;
/// The width, in those cells, over which smoothing fades out towards the brush's rim.
const FADE: f64 = 1.5;

/// The smoothed terrain inside a brush.
///
/// Smoothing reads a sample's neighbours, which differ from level to level and chunk to chunk. So it
/// is done once, when the edit is made, and the result is a field of its own that every level takes.
#[derive(Debug)]
pub(crate) struct Relief(Patch<Sample>);

impl Relief {
    pub(crate) fn capture(volume: &Volume, brush: &Brush, strength: f64) -> Self {
        let before = volume.patch(brush.bounds, CELLS_ACROSS, 1, |brick, index| brick.at(index));
        let fade = FADE * before.cell_size();
        let blurred = before.map(|sample, _| sample.cells()).blurred();
        Self(before.map(|sample, index| {
            let share = strength * (-brush.distance(before.position(index)) / fade).clamp(0.0, 1.0);
            Sample::from_cells(sample.cells() + (blurred.at(index) - sample.cells()) * share)
        }))
    }

    /// The smoothed value in metres.
    pub(super) fn at(&self, point: DVec3) -> f64 {
        self.0.interpolate(point, Sample::cells) * self.0.cell_size()
    }

    /// How far the field may stay from that value, `shape` metres from the brush's surface. It lets
    /// detail that is finer than the relief come back towards the rim.
    pub(super) fn slack(&self, shape: f64) -> f64 {
        (shape + FADE * self.0.cell_size()).max(0.0)
    }
}
