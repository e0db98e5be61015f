//! A brush that has been applied, and what it does to a point and to a box.

use glam::DVec3;

use super::columns::Above;
use super::{Action, Brush, Relief, Tags};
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
    /// What it read from the terrain when it was applied.
    relief: Relief,
    /// The tags of the paint that it takes from the terrain.
    inherited: Tags,
    voxel_size: f64,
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

const INFINITY: f64 = f64::INFINITY;

/// The limits of a brush that keeps the field between two `targets`, at signed distance `shape` from
/// its surface. Outside it they part, so that distant samples do not change.
#[inline(always)]
fn limits_of((low, high): (f64, f64), shape: f64) -> (f64, f64) {
    (low.min(-shape), high.max(shape))
}

fn least(a: Interval, b: Interval) -> Interval {
    Interval::new(a.low.min(b.low), a.high.min(b.high))
}

fn greatest(a: Interval, b: Interval) -> Interval {
    Interval::new(a.low.max(b.low), a.high.max(b.high))
}

/// A value of [`Relief::Spared`] in metres. Away from hard ground it sets no limit.
fn spared(cells: f64, cell_size: f64) -> f64 {
    if cells < Sample::CLAMP { cells * cell_size } else { INFINITY }
}

impl Change {
    /// `brush` must be one that [`Brush::on`] gave.
    pub(crate) fn new(
        brush: Brush,
        (relief, inherited): (Relief, Tags),
        label: Box<str>,
        lattice: Lattice,
    ) -> Self {
        Self { brush, relief, inherited, label, voxel_size: lattice.voxel_size() }
    }

    /// Makes a change again from its parts. `relief` is what [`Change::relief`] gave. Returns
    /// `None` if it does not fit the brush, or the brush does not fit the lattice.
    pub fn restore(brush: Brush, relief: &[u8], label: &str, lattice: Lattice) -> Option<Self> {
        let brush = brush.on(lattice)?;
        let relief = Relief::from_bytes(relief, &brush, lattice)?;
        Some(Self::new(brush, relief, label.into(), lattice))
    }

    /// The brush.
    pub fn brush(&self) -> &Brush {
        &self.brush
    }

    /// What it read from the terrain, as bytes. Most brushes read nothing.
    pub fn relief(&self) -> Vec<u8> {
        self.relief.to_bytes(self.brush.version(), self.inherited)
    }

    /// About how many bytes its relief takes in memory.
    pub fn relief_size(&self) -> usize {
        self.relief.size()
    }

    pub(crate) fn tags(&self) -> Tags {
        self.brush.tags() | self.inherited
    }

    /// Whether it does nothing, because its strength is 0.
    pub(super) fn is_idle(&self) -> bool {
        let is_unread = matches!(self.relief, Relief::None);
        is_unread && matches!(self.brush.action, Action::Smooth(_) | Action::Level(_, ..1.0))
    }

    /// The two values that the change keeps the field between at `point`, deep in its shape.
    #[inline]
    fn targets(&self, point: DVec3, shape: f64) -> (f64, f64) {
        let (action, filling) = (self.brush.action, self.brush.filling.as_ref());
        if let Some((grade, 1.0..)) = action.grade() {
            let height = grade.field().distance(point);
            let height = if self.brush.is_tie(point, height) { 0.0 } else { height };
            let Relief::Columns(columns) = &self.relief else { return (height, height) };
            return (height, height.max(-columns.above(point).bottom));
        }
        match (&self.relief, action) {
            (Relief::Smoothed(smoothed, _), _) => {
                let (target, slack) = (smoothed.at(point), smoothed.slack(shape));
                (target - slack, target + slack)
            }
            (Relief::Columns(columns), _) => {
                let Above { ceiling, roof, floor, bottom, .. } = columns.above(point);
                (ceiling.min(-roof), floor.max(-bottom))
            }
            (Relief::Spared(hard), _) => {
                (spared(hard.interpolate(point, Sample::cells), hard.cell_size()), INFINITY)
            }
            (Relief::None, Action::Dig) => (INFINITY, INFINITY),
            (Relief::None, Action::Add(_)) => {
                let target =
                    filling.map_or(-INFINITY, |filling| self.brush.tied(&**filling, point));
                (target, target)
            }
            (Relief::None, _) => (-INFINITY, INFINITY),
        }
    }

    /// Ranges that hold the two [`Change::targets`] in `region`.
    fn targets_in(&self, region: Aabb, shape: Interval) -> (Interval, Interval) {
        let (action, filling) = (self.brush.action, self.brush.filling.as_ref());
        let exactly = |value| Interval::new(value, value);
        if let Some((grade, 1.0..)) = action.grade() {
            let height = grade.field().bounds(region);
            let Relief::Columns(columns) = &self.relief else { return (height, height) };
            return (height, greatest(height, -columns.above_in(region).bottom));
        }
        match (&self.relief, action) {
            (Relief::Smoothed(smoothed, _), _) => {
                let slack = Interval::new(smoothed.slack(shape.low), smoothed.slack(shape.high));
                let target = smoothed.bounds(region);
                (target - slack, target + slack)
            }
            (Relief::Columns(columns), _) => {
                let Above { ceiling, roof, floor, bottom, .. } = columns.above_in(region);
                (least(ceiling, -roof), greatest(floor, -bottom))
            }
            (Relief::Spared(hard), _) => {
                // Rounding may take a value that is nearly at the clamp to either side of it.
                let Interval { low, high } = hard.interpolated_range(region, Sample::cells);
                let low = low.min(Sample::CLAMP) * hard.cell_size();
                (Interval::new(low, spared(high + 1e-6, hard.cell_size())), exactly(INFINITY))
            }
            (Relief::None, Action::Dig) => (exactly(INFINITY), exactly(INFINITY)),
            (Relief::None, Action::Add(_)) => {
                let target = filling.map_or(exactly(-INFINITY), |filling| filling.bounds(region));
                (target, target)
            }
            (Relief::None, _) => (exactly(-INFINITY), exactly(INFINITY)),
        }
    }

    /// The range to which the change clamps the field at `point`. `shape` is the signed distance
    /// from there to the brush's surface.
    #[inline]
    fn limits(&self, point: DVec3, shape: f64) -> (f64, f64) {
        limits_of(self.targets(point, shape), shape)
    }

    /// The action, if it does the same all through the shape.
    fn plain_action(&self) -> Option<Action> {
        (matches!(self.relief, Relief::None) && self.brush.filling.is_none())
            .then_some(self.brush.action)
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
        match self.plain_action() {
            Some(Action::Dig) => {
                let low =
                    points.each(|at| grid.sample(limits_of((INFINITY, INFINITY), shapes[at]).0));
                (low, [Sample::AIR; BATCH])
            }
            Some(Action::Add(_)) => {
                let high =
                    points.each(|at| grid.sample(limits_of((-INFINITY, -INFINITY), shapes[at]).1));
                ([Sample::SOLID; BATCH], high)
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
        let (low, high) = self.targets_in(region, shape);
        (least(self.brush.widened(low), -shape), greatest(self.brush.widened(high), shape))
    }

    /// Whether the change can move a value at `point` that is within `reach` of zero.
    pub(crate) fn comes_near(&self, point: DVec3, reach: f64) -> bool {
        let (least, greatest) = self.limits(point, self.brush.distance(point));
        least > -reach || greatest < reach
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
        match (self.brush.action, &self.relief) {
            (Action::Add(material), _) => {
                Some(self.brush.painter.as_ref().map_or(material, |painter| painter(point)))
            }
            (Action::Paint(material), _) => Some(Some(material)),
            _ if !self.inherited.intersects(Tags::PAINTS) => None,
            (_, Relief::Smoothed(_, Some(coats))) => coats.nearest(point).paint(),
            (_, Relief::Columns(columns)) => columns.coat(point, self.voxel_size).paint(),
            _ => None,
        }
    }

    /// Whether [`Change::paint`] differs from point to point.
    pub(super) fn has_painter(&self) -> bool {
        self.brush.painter.is_some() || self.inherited.intersects(Tags::PAINTS)
    }

    pub(crate) fn effect_on(&self, region: Aabb) -> Effect {
        let occupancy = match self.plain_action() {
            Some(Action::Paint(_)) => return Effect::Nothing,
            Some(Action::Dig) => Occupancy::Air,
            Some(Action::Add(_)) => Occupancy::Solid,
            _ => return self.effect_of_limits(region),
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
