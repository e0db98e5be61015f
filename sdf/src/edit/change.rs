//! A brush that has been applied, and what it does to a point and to a box.

use glam::DVec3;

use super::brush::TOLERANCE;
use super::{Action, Brush, SmoothedField};
use crate::aabb::Aabb;
use crate::brick::MaterialId;
use crate::field::{BATCH, Batch, Field, Points};
use crate::interval::Interval;
use crate::lattice::{Grid, Lattice};
use crate::occupancy::Occupancy;
use crate::sample::Sample;

/// A brush that has been applied.
#[derive(Debug)]
pub struct Change {
    pub(crate) brush: Brush,
    /// For a smoothing brush, the smoothed terrain, worked out when the brush was applied.
    pub(crate) smoothed: Option<SmoothedField>,
    /// The caller's text for this edit. See [`Revision::labels`](crate::Revision::labels).
    pub(crate) label: Box<str>,
}

/// What a change does to the occupancy of a region.
pub(crate) enum Effect {
    Nothing,
    /// The brush covers the whole region, which now holds this whatever it held before.
    Replaces(Occupancy),
    /// The brush may cover part of the region, and puts this there.
    Touches(Occupancy),
}

/// The limits of a brush that keeps the field within `slack` of `target`, at signed distance `shape`
/// from its surface.
#[inline(always)]
fn limits_round(target: f64, slack: f64, shape: f64) -> (f64, f64) {
    ((target - slack).min(-shape), (target + slack).max(shape))
}

impl Change {
    /// Makes a change again from its parts. `relief` is what [`Change::relief`] gave. Returns
    /// `None` if it does not fit the brush, or the brush does not fit the lattice.
    pub fn restore(brush: Brush, relief: &[Sample], label: &str, lattice: Lattice) -> Option<Self> {
        if !brush.fits(lattice) {
            return None;
        }
        let smoothed = match brush.action {
            Action::Smooth(_) => Some(SmoothedField::restore(brush.bounds, relief, lattice)?),
            _ if relief.is_empty() => None,
            _ => return None,
        };
        Some(Self { brush, smoothed, label: label.into() })
    }

    /// The brush.
    pub fn brush(&self) -> &Brush {
        &self.brush
    }

    /// The smoothed terrain that a smoothing brush captured. Other brushes have none.
    pub fn relief(&self) -> &[Sample] {
        self.smoothed.as_ref().map_or(&[], SmoothedField::samples)
    }

    /// The range to which the change clamps the field at `point`. `shape` is the signed distance
    /// from there to the brush's surface.
    #[inline]
    fn limits(&self, point: DVec3, shape: f64) -> (f64, f64) {
        let (target, slack) = match (self.brush.action, &self.smoothed) {
            (Action::Dig, _) => (f64::INFINITY, 0.0),
            (Action::Add(_), _) => (f64::NEG_INFINITY, 0.0),
            (Action::Flatten(plane), _) => (plane.distance(point), 0.0),
            (_, Some(smoothed)) => (smoothed.at(point), smoothed.slack(shape)),
            (_, None) => return (f64::NEG_INFINITY, f64::INFINITY),
        };
        limits_round(target, slack, shape)
    }

    /// [`Change::limits`] as samples of `grid`, for many points. Those that are `reach` or more
    /// outside the shape may be left out.
    pub(super) fn sample_limits(
        &self,
        points: &Points,
        shapes: &Batch<f64>,
        grid: Grid,
        reach: f64,
    ) -> (Batch<Sample>, Batch<Sample>) {
        // Digging and adding are most edits, and each has one limit, whose loop is vectorised.
        match self.brush.action {
            Action::Dig => {
                let least =
                    points.each(|at| grid.sample(limits_round(f64::INFINITY, 0.0, shapes[at]).0));
                (least, [Sample::AIR; BATCH])
            }
            Action::Add(_) => {
                let greatest = points
                    .each(|at| grid.sample(limits_round(f64::NEG_INFINITY, 0.0, shapes[at]).1));
                ([Sample::SOLID; BATCH], greatest)
            }
            _ => {
                let mut samples = ([Sample::SOLID; BATCH], [Sample::AIR; BATCH]);
                for at in (0..points.len()).filter(|&at| shapes[at] < reach) {
                    let (least, greatest) = self.limits(points.get(at), shapes[at]);
                    (samples.0[at], samples.1[at]) = (grid.sample(least), grid.sample(greatest));
                }
                samples
            }
        }
    }

    /// Ranges that hold the two values of [`Change::limits`] in `region`, where the distance to the
    /// brush's surface lies in `shape`.
    pub(super) fn limits_in(&self, region: Aabb, shape: Interval) -> (Interval, Interval) {
        let exactly = |value| Interval::new(value, value);
        let (target, slack) = match (self.brush.action, &self.smoothed) {
            (Action::Dig, _) => (exactly(f64::INFINITY), exactly(0.0)),
            (Action::Add(_), _) => (exactly(f64::NEG_INFINITY), exactly(0.0)),
            (Action::Flatten(plane), _) => (plane.bounds(region), exactly(0.0)),
            (_, Some(smoothed)) => (
                smoothed.bounds(region),
                Interval::new(smoothed.slack(shape.low), smoothed.slack(shape.high)),
            ),
            (_, None) => return (exactly(f64::NEG_INFINITY), exactly(f64::INFINITY)),
        };
        let (low, high) = (target.low - TOLERANCE, target.high + TOLERANCE);
        (
            Interval::new((low - slack.high).min(-shape.high), (high - slack.low).min(-shape.low)),
            Interval::new((low + slack.low).max(shape.low), (high + slack.high).max(shape.high)),
        )
    }

    /// The value at `point` after the change, given the value before.
    pub(crate) fn apply_to_distance(&self, point: DVec3, before: f64) -> f64 {
        let (least, greatest) = self.limits(point, self.brush.distance(point));
        before.max(least).min(greatest)
    }

    /// Applies the change to `sample`, which lies at `point`.
    pub(crate) fn apply_to_sample(&self, sample: &mut Sample, point: DVec3, grid: Grid) {
        if self.brush.bounds.gap_to(point).max_element() < Sample::CLAMP * grid.cell_size {
            let (least, greatest) = self.limits(point, self.brush.distance(point));
            *sample = (*sample).max(grid.sample(least)).min(grid.sample(greatest));
        }
    }

    /// `None` if the change leaves the paint at `point` alone, `Some(None)` if it clears it, and
    /// otherwise the material that it paints.
    pub(crate) fn paint_at(&self, point: DVec3) -> Option<Option<MaterialId>> {
        self.paint(point).filter(|_| self.brush.distance(point) < 0.0)
    }

    /// [`Change::paint_at`], for a point that is known to be inside the shape.
    #[inline]
    pub(super) fn paint(&self, point: DVec3) -> Option<Option<MaterialId>> {
        match self.brush.action {
            Action::Add(material) => {
                Some(self.brush.painter.as_ref().map_or(material, |painter| painter(point)))
            }
            Action::Paint(material) => Some(Some(material)),
            Action::Dig | Action::Flatten(_) | Action::Smooth(_) => None,
        }
    }

    pub(crate) fn effect_on(&self, region: Aabb) -> Effect {
        let occupancy = match self.brush.action {
            Action::Paint(_) => return Effect::Nothing,
            Action::Dig => Occupancy::Air,
            Action::Add(_) => Occupancy::Solid,
            Action::Flatten(plane) => Occupancy::from_bounds(plane.bounds(region)),
            Action::Smooth(_) => return self.effect_of_limits(region),
        };
        match self.brush.occupancy(region) {
            Occupancy::Air => Effect::Nothing,
            Occupancy::Solid => Effect::Replaces(occupancy),
            Occupancy::Mixed => Effect::Touches(occupancy),
        }
    }

    /// The effect on `region`, from the signs that the limits can have there.
    fn effect_of_limits(&self, region: Aabb) -> Effect {
        let shape = self.brush.distances_in(region);
        if shape.low > 0.0 {
            return Effect::Nothing;
        }
        let (least, greatest) = self.limits_in(region, shape);
        match (least.high >= 0.0, greatest.low < 0.0) {
            _ if least.low >= 0.0 => Effect::Replaces(Occupancy::Air),
            _ if greatest.high < 0.0 => Effect::Replaces(Occupancy::Solid),
            (true, true) => Effect::Touches(Occupancy::Mixed),
            (true, false) => Effect::Touches(Occupancy::Air),
            (false, true) => Effect::Touches(Occupancy::Solid),
            (false, false) => Effect::Nothing,
        }
    }
}
