//! The [`Field`] trait, the simple shapes, and the operators that build one field from others.
//! Fields that need noise or random numbers belong in the `landform` folder.
//!
//! May use `aabb`, `interval`, `lattice` and `simd`.

mod combine;
mod displace;
mod points;
mod shapes;
mod transform;

use std::sync::Arc;

use glam::{DQuat, DVec3};

pub use combine::Combined;
use combine::Operator;
pub use displace::{Displaced, Layered, Masked, Warped};
pub use points::{BATCH, Batch, Points};
pub use shapes::{Capsule, Cuboid, Plane, Sphere, Torus};
pub use transform::Transformed;

use crate::aabb::Aabb;
use crate::interval::Interval;

/// A value in metres at every point of space: negative in solid, zero or positive in air.
///
/// It need not be the true distance to the surface, but it should change by about a metre per
/// metre there, because samples are stored to three cells either side of zero.
///
/// ```
/// use glam::DVec3;
/// use terrella_sdf::{Aabb, Field, Interval};
///
/// /// An endless upright pillar.
/// struct Pillar(f64);
///
/// impl Field for Pillar {
///     fn distance(&self, point: DVec3) -> f64 {
///         point.with_y(0.0).length() - self.0
///     }
///
///     fn bounds(&self, region: Aabb) -> Interval {
///         // A true distance changes no faster than the point moves.
///         Interval::around(self.distance(region.center()), region.half_size().length())
///     }
/// }
///
/// assert_eq!(Pillar(2.0).distance(DVec3::new(3.0, 9.0, 4.0)), 3.0);
/// ```
pub trait Field: Send + Sync {
    /// The value at `point`. It must depend on nothing else.
    fn distance(&self, point: DVec3) -> f64;

    /// A range that holds every value in `region`.
    ///
    /// Too wide a range only costs time. Too narrow a range leaves holes in the terrain.
    fn bounds(&self, region: Aabb) -> Interval;

    /// [`Field::distance`] for many points, to the same bits. Override it for speed.
    fn distances(&self, points: &Points) -> Batch<f64> {
        points.map(|point| self.distance(point))
    }

    /// [`Field::bounds`] for many boxes of one size. Override it for speed.
    fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
        centers.map(|center| self.bounds(Aabb::around(center, half_size)))
    }
}

/// Implements the two single-point methods of [`Field`] through its two batch methods.
macro_rules! single_point_methods {
    () => {
        fn distance(&self, point: glam::DVec3) -> f64 {
            self.distances(&$crate::field::Points::one(point))[0]
        }

        fn bounds(&self, region: $crate::aabb::Aabb) -> $crate::interval::Interval {
            self.bounds_around(&$crate::field::Points::one(region.center()), region.half_size())[0]
        }
    };
}
pub(crate) use single_point_methods;

macro_rules! forward_field {
    ($($pointer:ty),*) => {$(
        impl<F: Field + ?Sized> Field for $pointer {
            fn distance(&self, point: DVec3) -> f64 {
                (**self).distance(point)
            }

            fn bounds(&self, region: Aabb) -> Interval {
                (**self).bounds(region)
            }

            fn distances(&self, points: &Points) -> Batch<f64> {
                (**self).distances(points)
            }

            fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
                (**self).bounds_around(centers, half_size)
            }
        }
    )*};
}
forward_field!(&F, Box<F>, Arc<F>);

/// Builds fields from other fields. Every [`Field`] has these methods.
pub trait FieldExt: Field + Sized {
    /// Solid where either field is. Round the join with [`Combined::smooth`].
    fn union<F: Field>(self, other: F) -> Combined<Self, F> {
        Combined::new(Operator::Union, self, other)
    }

    /// Solid where both fields are.
    fn intersection<F: Field>(self, other: F) -> Combined<Self, F> {
        Combined::new(Operator::Intersection, self, other)
    }

    /// Solid where this field is and `other` is not.
    fn difference<F: Field>(self, other: F) -> Combined<Self, F> {
        Combined::new(Operator::Difference, self, other)
    }

    /// Moves the field by `offset` metres.
    fn translate(self, offset: DVec3) -> Transformed<Self> {
        Transformed::new(self, offset, DQuat::IDENTITY, 1.0)
    }

    /// Turns the field about the origin.
    fn rotate(self, rotation: DQuat) -> Transformed<Self> {
        Transformed::new(self, DVec3::ZERO, rotation, 1.0)
    }

    /// Enlarges the field about the origin by a positive `factor`.
    fn scale(self, factor: f64) -> Transformed<Self> {
        Transformed::new(self, DVec3::ZERO, DQuat::IDENTITY, factor)
    }

    /// Scales, then rotates, then translates, in one step.
    fn transform(self, scale: f64, rotation: DQuat, offset: DVec3) -> Transformed<Self> {
        Transformed::new(self, offset, rotation, scale)
    }

    /// Raises the surface by the value of `height`, such as noise or an elevation map.
    fn displace<H: Field>(self, height: H) -> Displaced<Self, H> {
        Displaced { base: self, height }
    }

    /// Adds `layer` to this height. Use [`Layered::between`] to add it only to high ground, or only
    /// to low.
    fn layer<L: Field>(self, layer: L) -> Layered<Self, L> {
        Layered { below: self, layer, fade: None }
    }

    /// Multiplies the value by a factor that rises smoothly from 0, where `mask` is 0 or less, to
    /// 1, where it is 1 or more.
    fn mask<M: Field>(self, mask: M) -> Masked<Self, M> {
        Masked { field: self, mask }
    }

    /// Reads the field at points moved along X, Y and Z by the values of `offsets`.
    fn warp<W: Field>(self, offsets: [W; 3]) -> Warped<Self, W> {
        Warped { field: self, offsets }
    }
}

impl<F: Field> FieldExt for F {}

/// A plain number is the field with that value everywhere.
impl Field for f64 {
    fn distance(&self, _: DVec3) -> f64 {
        *self
    }

    fn bounds(&self, _: Aabb) -> Interval {
        Interval::new(*self, *self)
    }

    fn distances(&self, _: &Points) -> Batch<f64> {
        [*self; BATCH]
    }

    fn bounds_around(&self, _: &Points, _: DVec3) -> Batch<Interval> {
        [Interval::new(*self, *self); BATCH]
    }
}

/// Rises smoothly from 0 at `t = 0` to 1 at `t = 1`, and is flat beyond.
#[inline]
pub(crate) fn smoothstep(t: f64) -> f64 {
    let t = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
