use glam::DVec3;

use super::Brush;
use crate::aabb::Aabb;
use crate::interval::Interval;
use crate::lattice::Lattice;
use crate::patch::Patch;
use crate::sample::Sample;

/// The width, in cells of the patch, over which smoothing fades out towards the brush's rim.
const FADE: f64 = 1.5;

/// The smoothed terrain inside a brush.
///
/// Smoothing reads a sample's neighbours, which differ from level to level and chunk to chunk. So
/// it is done once, when the edit is made, and the result is kept as a small field to which every
/// level is clamped.
#[derive(Debug)]
pub(crate) struct SmoothedField(pub(super) Patch<Sample>);

impl SmoothedField {
    /// The most cells across which a brush is smoothed. A larger brush works on columns, or in
    /// version 1 on a coarser level.
    pub(crate) const CELLS_ACROSS: f64 = 16.0;

    /// A blank patch of the samples that a brush with these `bounds` reads: those in it, and one
    /// more on each side.
    pub(crate) fn patch_for<T: Copy + Default>(bounds: Aabb, lattice: Lattice) -> Patch<T> {
        Patch::over(bounds, Self::CELLS_ACROSS, 1, lattice)
    }

    /// Smooths `before`, which is the brush's patch filled with the terrain.
    pub(crate) fn new(before: &Patch<Sample>, brush: &Brush, strength: f64) -> Self {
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

    /// A range that holds the smoothed values in `region`.
    pub(super) fn bounds(&self, region: Aabb) -> Interval {
        let Interval { low, high } = self.0.interpolated_range(region, Sample::cells);
        Interval::new(low * self.0.cell_size(), high * self.0.cell_size())
    }

    /// How far the field may differ from the smoothed value, at signed distance `shape` from the
    /// brush's surface. It is zero deep inside and grows towards the rim, so that detail finer than
    /// the patch's cells fades back in.
    pub(super) fn slack(&self, shape: f64) -> f64 {
        (shape + FADE * self.0.cell_size()).max(0.0)
    }
}
