use glam::DVec3;

use super::Tags;
use crate::aabb::Aabb;
use crate::brick::MaterialId;
use crate::field::{Batch, Field, Plane, Points, Sphere};
use crate::interval::Interval;
use crate::lattice::Lattice;
use crate::occupancy::Occupancy;

/// The metres by which a range of values is widened before samples are skipped by it. It covers
/// rounding, and the nudge in [`Brush::within_bounds`].
const TOLERANCE: f64 = 1e-4;
/// A sample within this many voxels of a brush's surface counts as lying on it.
const ON_SURFACE: f64 = 1e-3;
/// Such a sample is inside if the point this many voxels from it is. The step is not along any
/// diagonal, so that it leaves a face at 45° too.
const TIE_BREAK: DVec3 = DVec3::new(0.02, 0.016, 0.012);

/// A surface that ground can be levelled to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Grade {
    /// Solid behind the plane.
    Plane(Plane),
    /// Solid inside the sphere, which follows a planet's curve.
    Sphere(Sphere),
}

impl Grade {
    pub(crate) fn field(&self) -> &dyn Field {
        match self {
            Self::Plane(plane) => plane,
            Self::Sphere(sphere) => sphere,
        }
    }

    /// The direction of the air, near `point`.
    pub(crate) fn up(self, point: DVec3) -> DVec3 {
        match self {
            Self::Plane(plane) => plane.normal(),
            Self::Sphere(sphere) => (point - sphere.center).normalize_or(DVec3::Y),
        }
    }
}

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
    /// Cuts the ground down to the plane, and fills from the ground up to it.
    Flatten(Plane),
    /// Moves the ground towards a surface by this share, from 0 to 1. At 1 it is a flatten.
    Level(Grade, f64),
    /// Moves the surface towards a blurred copy of itself, by this share, from 0 to 1.
    Smooth(f64),
}

impl Action {
    /// The material that it leaves, if it names one.
    pub fn material(self) -> Option<MaterialId> {
        match self {
            Self::Add(material) => material,
            Self::Paint(material) => Some(material),
            Self::Dig | Self::Flatten(_) | Self::Level(..) | Self::Smooth(_) => None,
        }
    }

    fn tags(self) -> Tags {
        match self {
            Self::Dig => Tags::MAKES_AIR,
            Self::Add(_) => Tags::MAKES_SOLID | Tags::PAINTS,
            Self::Paint(_) => Tags::PAINTS | Tags::ONLY_PAINTS,
            Self::Flatten(_) | Self::Level(..) | Self::Smooth(_) => Tags::RESHAPES,
        }
    }

    /// The surface that it levels to, and by what share.
    pub(crate) fn grade(self) -> Option<(Grade, f64)> {
        match self {
            Self::Flatten(plane) => Some((Grade::Plane(plane), 1.0)),
            Self::Level(grade, strength) => Some((grade, strength)),
            _ => None,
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
    /// For a stamp that clears its rooms: what is solid inside the shape. The rest is air.
    pub(super) filling: Option<Box<dyn Field>>,
    tags: Tags,
    version: u16,
    /// The lattice's voxel size once a brush of version 2 is applied, and otherwise 0.
    voxel_size: f64,
}

impl Brush {
    /// The version of new brushes. Version 1 is that of the first release, and its saves.
    #[doc(hidden)]
    pub const VERSION: u16 = 2;

    /// A brush that works wherever `shape` is solid within `bounds`.
    pub fn new(action: Action, shape: impl Field + 'static, bounds: Aabb) -> Self {
        let palette = action.material().into_iter().collect();
        Self {
            action,
            shape: Box::new(shape),
            bounds,
            painter: None,
            palette,
            filling: None,
            tags: action.tags(),
            version: Self::VERSION,
            voxel_size: 0.0,
        }
    }

    /// A brush that adds `shape`, in whichever material `painter` names at each point.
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

    /// Makes a stamp leave `filling` solid in its shape, and air in the rest of it.
    #[doc(hidden)]
    #[must_use]
    pub fn with_filling(self, filling: impl Field + 'static) -> Self {
        Self { filling: Some(Box::new(filling)), ..self.with_tags(Tags::MAKES_AIR) }
    }

    /// Makes it work as brushes of an earlier version did.
    #[doc(hidden)]
    #[must_use]
    pub fn with_version(self, version: u16) -> Self {
        Self { version, ..self }
    }

    /// Its version.
    #[doc(hidden)]
    pub fn version(&self) -> u16 {
        self.version
    }

    /// The brush, ready to apply on `lattice`, if its bounds are a box inside that.
    pub(crate) fn on(self, lattice: Lattice) -> Option<Self> {
        let (Aabb { min, max }, voxel_size) = (self.bounds, lattice.voxel_size());
        if !(min.cmple(max).all() && lattice.bounds().encloses(self.bounds)) {
            return None;
        } else if self.version == 1 {
            return Some(self);
        }
        // Rounding must not leave a sample that lies on a face outside the bounds.
        let [low, high] = [min, max].map(|corner| {
            let sample = (corner / voxel_size).round() * voxel_size;
            DVec3::select(
                (sample - corner).abs().cmplt(DVec3::splat(ON_SURFACE * voxel_size)),
                sample,
                corner,
            )
        });
        let bounds = Aabb { min: min.min(low), max: max.max(high) };
        let reshapes = self.tags.intersects(Tags::RESHAPES);
        Some(Self {
            bounds,
            voxel_size,
            ..if reshapes { self.with_tags(Tags::SAMPLED) } else { self }
        })
    }

    /// Whether `point` is a sample, and `value` so near zero that it lies on the surface.
    #[inline]
    pub(super) fn is_tie(&self, point: DVec3, value: f64) -> bool {
        let is_sample = || {
            let voxels = point / self.voxel_size;
            (voxels - voxels.round()).abs().max_element() < 1e-6
        };
        value.abs() < ON_SURFACE * self.voxel_size && is_sample()
    }

    /// `values`, widened by all that rounding and ties can move them.
    pub(super) fn widened(&self, values: Interval) -> Interval {
        let tolerance = TOLERANCE + 2.0 * ON_SURFACE * self.voxel_size;
        Interval::new(values.low - tolerance, values.high + tolerance)
    }

    pub(crate) fn tags(&self) -> Tags {
        self.tags
    }

    /// Clips the shape to the brush's bounds, given the shape's `value` at `point`.
    ///
    /// A point on the shape's surface takes the sign of a point slightly further along +X,
    /// +Y and +Z. A box whose faces lie on samples thus covers as many samples as it is cells wide,
    /// and two boxes that touch leave no gap.
    #[inline]
    fn within_bounds(&self, point: DVec3, value: f64) -> f64 {
        self.clipped(point, self.nudged(&*self.shape, point, value))
    }

    #[inline]
    fn nudged(&self, field: &dyn Field, point: DVec3, value: f64) -> f64 {
        if self.is_tie(point, value) {
            let beside = field.distance(point + TIE_BREAK * self.voxel_size);
            self.voxel_size * if beside < 0.0 { -1e-6 } else { 1e-6 }
        } else if value == 0.0 {
            field.distance(point + 1e-6)
        } else {
            value
        }
    }

    /// The value of `field` at `point`, with a tie broken as for the shape.
    pub(super) fn tied(&self, field: &dyn Field, point: DVec3) -> f64 {
        self.nudged(field, point, field.distance(point))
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
            *value = self.nudged(&*self.shape, points.get(at), *value);
        }
        points.each(
            #[inline(always)]
            |at| self.clipped(points.get(at), values[at]),
        )
    }

    pub(crate) fn distance(&self, point: DVec3) -> f64 {
        self.within_bounds(point, self.shape.distance(point))
    }

    /// A range that holds every value of [`Brush::distance`] in `region`.
    pub(super) fn distances_in(&self, region: Aabb) -> Interval {
        let Interval { low, high } = self.shape.bounds(region);
        let (low, high) = if low <= high { (low, high) } else { (f64::MIN, f64::MAX) };
        let is_clipped = !self.bounds.encloses(region);
        self.widened(Interval::new(low, if is_clipped { f64::MAX } else { high }))
    }

    pub(super) fn occupancy(&self, region: Aabb) -> Occupancy {
        let values = self.distances_in(region);
        if values.low > 0.0 {
            Occupancy::Air
        } else if values.high < 0.0 {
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
