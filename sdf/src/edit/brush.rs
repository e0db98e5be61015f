use glam::DVec3;

use super::Tags;
use crate::aabb::Aabb;
use crate::brick::MaterialId;
use crate::field::{Batch, Field, Plane, Points};
use crate::interval::Interval;
use crate::lattice::Lattice;
use crate::occupancy::Occupancy;

/// The metres by which a range of values is widened before samples are skipped by it. It covers
/// rounding, and the nudge in [`Brush::within_bounds`].
pub(super) const TOLERANCE: f64 = 1e-4;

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

    fn tags(self) -> Tags {
        match self {
            Self::Dig => Tags::MAKES_AIR,
            Self::Add(_) => Tags::MAKES_SOLID | Tags::PAINTS,
            Self::Paint(_) => Tags::PAINTS | Tags::ONLY_PAINTS,
            Self::Flatten(_) | Self::Smooth(_) => Tags::RESHAPES,
        }
    }
}

type Painter = dyn Fn(DVec3) -> Option<MaterialId> + Send + Sync;

/// An action, and the shape that it works in.
pub struct Brush {
    pub(super) action: Action,
    pub(super) shape: Box<dyn Field>,
    pub(super) bounds: Aabb,
    /// The material at each point, for a brush that has more than one.
    pub(super) painter: Option<Box<Painter>>,
    /// Every material that it can leave.
    palette: Box<[MaterialId]>,
    tags: Tags,
}

impl Brush {
    /// A brush that works wherever `shape` is solid within `bounds`.
    pub fn new(action: Action, shape: impl Field + 'static, bounds: Aabb) -> Self {
        let palette = action.material().into_iter().collect();
        Self { action, shape: Box::new(shape), bounds, painter: None, palette, tags: action.tags() }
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

    /// Says which materials a stamp's painter can name.
    #[doc(hidden)]
    #[must_use]
    pub fn with_palette(self, palette: &[MaterialId]) -> Self {
        Self { palette: palette.into(), ..self }
    }

    /// Every material that it can leave.
    #[doc(hidden)]
    pub fn palette(&self) -> &[MaterialId] {
        &self.palette
    }

    /// Adds tags by which its edit can be found.
    #[doc(hidden)]
    #[must_use]
    pub fn with_tags(self, tags: Tags) -> Self {
        Self { tags: self.tags | tags, ..self }
    }

    /// Whether its bounds are a box inside the lattice.
    pub(crate) fn fits(&self, lattice: Lattice) -> bool {
        self.bounds.min.cmple(self.bounds.max).all() && lattice.bounds().encloses(self.bounds)
    }

    pub(crate) fn tags(&self) -> Tags {
        self.tags
    }

    /// Clips the shape to the brush's bounds, given the shape's `value` at `point`.
    ///
    /// A point exactly on the shape's surface takes the value of a point slightly further along +X,
    /// +Y and +Z. A box whose faces lie on samples thus covers as many samples as it is cells wide,
    /// and two boxes that touch leave no gap.
    fn within_bounds(&self, point: DVec3, value: f64) -> f64 {
        self.clipped(point, self.nudged(point, value))
    }

    #[inline]
    fn nudged(&self, point: DVec3, value: f64) -> f64 {
        if value == 0.0 { self.shape.distance(point + 1e-6) } else { value }
    }

    #[inline(always)]
    fn clipped(&self, point: DVec3, value: f64) -> f64 {
        let outside = self.bounds.gap_to(point).max_element();
        if outside > 0.0 { value.max(outside) } else { value }
    }

    /// [`Brush::distance`] for many points.
    pub(super) fn distances(&self, points: &Points) -> Batch<f64> {
        let mut values = self.shape.distances(points);
        for (at, value) in values[..points.len()].iter_mut().enumerate() {
            *value = self.nudged(points.get(at), *value);
        }
        points.each(
            #[inline(always)]
            |at| self.clipped(points.get(at), values[at]),
        )
    }

    pub(super) fn distance(&self, point: DVec3) -> f64 {
        self.within_bounds(point, self.shape.distance(point))
    }

    /// A range that holds every value of [`Brush::distance`] in `region`.
    pub(super) fn distances_in(&self, region: Aabb) -> Interval {
        let Interval { low, high } = self.shape.bounds(region);
        let (low, high) = if low <= high { (low, high) } else { (f64::MIN, f64::MAX) };
        let is_clipped = !self.bounds.encloses(region);
        Interval::new(low - TOLERANCE, if is_clipped { f64::MAX } else { high + TOLERANCE })
    }

    pub(super) fn occupancy(&self, region: Aabb) -> Occupancy {
        let values = self.shape.bounds(region);
        if values.low > 0.0 {
            Occupancy::Air
        } else if values.high < 0.0 && self.bounds.encloses(region) {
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
