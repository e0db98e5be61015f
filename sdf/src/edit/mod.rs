//! Brushes, what each does to distances and samples, and the list of those that have been applied.
//!
//! Every brush but paint clamps the field between two values that depend only on the position.
//! Clamping commutes with the rounding of samples, so a brick that is edited in place, at any
//! level, is exactly the brick that sampling the edited field would give.
//!
//! A brush of a new shape needs nothing here: give any [`Field`] to [`Brush::new`]. To add a brush
//! with a new action:
//!
//! 1. Add a variant to [`Action`], and say in [`Action::material`] whether it has a material.
//! 2. Give its two clamp values in `Change::limits`. Outside the shape, the lower must be at most
//!    `-shape` and the upper at least `shape`, so that distant samples do not change.
//! 3. Say in `Change::paint` what material it leaves, and in `Change::effect_on` what it can put in
//!    a region. `Occupancy::Mixed` is always safe.
//! 4. If it reads the terrain, as smoothing does, read it once in `Volume::apply` and keep the
//!    result in the [`Change`]. See `smoothing.rs`.
//! 5. To offer it in edit lists and saves, add an `Op` and an `Edit` constructor in the engine's
//!    `edit` folder. Then add it to `tests/tests/dense_model.rs` and `docs/edits.md`.
//!
//! May use `aabb`, `brick`, `field`, `lattice`, `occupancy`, `patch`, `sample` and `simd`.

mod revision;
mod smoothing;

use glam::DVec3;

pub use revision::Revision;
pub(crate) use smoothing::SmoothedField;

use crate::aabb::Aabb;
use crate::brick::{Brick, EditMark, MaterialId};
use crate::field::{BATCH, Field, Plane, Points};
use crate::lattice::Grid;
use crate::occupancy::Occupancy;
use crate::sample::Sample;
use crate::simd::InstructionSet;

/// What a [`Brush`] does inside its shape.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Action {
    /// Leaves air.
    Dig,
    /// Leaves solid of this material. With `None`, the world's rules choose the material.
    Add(Option<MaterialId>),
    /// Changes the material and not the shape.
    Paint(MaterialId),
    /// Leaves solid below the plane and air above it.
    Flatten(Plane),
    /// Moves the surface towards a blurred copy of itself, by this share, from 0 to 1.
    Smooth(f64),
}

impl Action {
    /// The material that it leaves, if it names one.
    pub fn material(self) -> Option<MaterialId> {
        match self {
            Self::Add(material) => material,
            Self::Paint(material) => Some(material),
            Self::Dig | Self::Flatten(_) | Self::Smooth(_) => None,
        }
    }
}

type Painter = dyn Fn(DVec3) -> Option<MaterialId> + Send + Sync;

/// An action, and the shape that it works in.
pub struct Brush {
    action: Action,
    shape: Box<dyn Field>,
    bounds: Aabb,
    /// The material at each point, for a brush that has more than one.
    painter: Option<Box<Painter>>,
}

impl Brush {
    /// A brush that works wherever `shape` is solid within `bounds`.
    pub fn new(action: Action, shape: impl Field + 'static, bounds: Aabb) -> Self {
        Self { action, shape: Box::new(shape), bounds, painter: None }
    }

    /// A brush that adds `shape`, in whichever opaque material `painter` names at each point.
    pub fn stamp(
        shape: impl Field + 'static,
        bounds: Aabb,
        painter: impl Fn(DVec3) -> Option<MaterialId> + Send + Sync + 'static,
    ) -> Self {
        Self { painter: Some(Box::new(painter)), ..Self::new(Action::Add(None), shape, bounds) }
    }

    /// What it does.
    pub fn action(&self) -> Action {
        self.action
    }

    /// The box outside which it turns no solid to air and no air to solid.
    pub fn bounds(&self) -> Aabb {
        self.bounds
    }

    /// Clips the shape to the brush's bounds, given the shape's `value` at `point`.
    ///
    /// A point exactly on the shape's surface takes the value of a point slightly further along +X,
    /// +Y and +Z. A box whose faces lie on samples thus covers as many samples as it is cells wide,
    /// and two boxes that touch leave no gap.
    fn within_bounds(&self, point: DVec3, value: f64) -> f64 {
        let value = if value == 0.0 { self.shape.distance(point + 1e-6) } else { value };
        let outside = self.bounds.gap_to(point).max_element();
        if outside > 0.0 { value.max(outside) } else { value }
    }

    fn distance(&self, point: DVec3) -> f64 {
        self.within_bounds(point, self.shape.distance(point))
    }

    fn occupancy(&self, region: Aabb) -> Occupancy {
        let values = self.shape.bounds(region);
        if values.low > 0.0 {
            Occupancy::Air
        } else if values.high < 0.0
            && self.bounds.contains(region.min)
            && self.bounds.contains(region.max)
        {
            Occupancy::Solid
        } else {
            Occupancy::Mixed
        }
    }
}

impl std::fmt::Debug for Brush {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:?} in {:?}", self.action, self.bounds)
    }
}

/// A brush that has been applied.
#[derive(Debug)]
pub(crate) struct Change {
    pub(crate) brush: Brush,
    /// For a smoothing brush, the smoothed terrain, worked out when the brush was applied.
    pub(crate) smoothed: Option<SmoothedField>,
    /// The caller's text for this edit. See [`Revision::labels`].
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

impl Change {
    /// The range to which the change clamps the field at `point`. `shape` is the signed distance
    /// from there to the brush's surface.
    fn limits(&self, point: DVec3, shape: f64) -> (f64, f64) {
        let (target, slack) = match (self.brush.action, &self.smoothed) {
            (Action::Dig, _) => (f64::INFINITY, 0.0),
            (Action::Add(_), _) => (f64::NEG_INFINITY, 0.0),
            (Action::Flatten(plane), _) => (plane.distance(point), 0.0),
            (_, Some(smoothed)) => (smoothed.at(point), smoothed.slack(shape)),
            (_, None) => return (f64::NEG_INFINITY, f64::INFINITY),
        };
        ((target - slack).min(-shape), (target + slack).max(shape))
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

    fn paint(&self, point: DVec3) -> Option<Option<MaterialId>> {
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
            Action::Smooth(_) => Occupancy::Mixed,
        };
        match self.brush.occupancy(region) {
            Occupancy::Air => Effect::Nothing,
            Occupancy::Solid => Effect::Replaces(occupancy),
            Occupancy::Mixed => Effect::Touches(occupancy),
        }
    }

    pub(crate) fn apply_to_brick(
        &self,
        brick: &mut Brick,
        grid: Grid,
        instructions: InstructionSet,
    ) {
        let (first, last) =
            grid.samples_in(self.brush.bounds.grown(Sample::CLAMP * grid.cell_size));
        let indices: Vec<_> = Brick::indices(first, last).collect();
        let reshapes = !matches!(self.brush.action, Action::Paint(_));
        for indices in indices.chunks(BATCH) {
            let points = Points::new(
                indices.iter().map(|index| grid.position(index.as_dvec3())),
                instructions,
            );
            for (at, (&index, shape)) in
                indices.iter().zip(self.brush.shape.distances(&points)).enumerate()
            {
                let shape = self.brush.within_bounds(points.get(at), shape);
                if shape >= Sample::CLAMP * grid.cell_size {
                    continue;
                }
                let (least, greatest) = self.limits(points.get(at), shape);
                let sample = brick.at_mut(index);
                *sample = (*sample).max(grid.sample(least)).min(grid.sample(greatest));
                // A sample exactly on the surface of a dig turns to air, so it too is reshaped.
                if shape < 0.0 || (reshapes && shape == 0.0) {
                    let old = brick.mark(index);
                    let paint =
                        self.paint(points.get(at)).filter(|_| shape < 0.0).unwrap_or(old.paint());
                    brick.set_mark(index, EditMark::new(paint, reshapes || old.is_reshaped()));
                }
            }
        }
    }
}
