//! Solids whose value is the true distance to their surface.

use glam::{DVec2, DVec3};

use super::{Batch, Field, Points};
use crate::aabb::Aabb;
use crate::interval::Interval;

/// Bounds for a field that is a true distance, and so changes by at most a metre for each metre
/// moved.
fn true_distance_bounds(field: &impl Field, region: Aabb) -> Interval {
    Interval::around(field.distance(region.center()), region.half_size().length())
}

/// A ball.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sphere {
    /// The middle.
    pub center: DVec3,
    /// The distance from the middle to the surface.
    pub radius: f64,
}

impl Sphere {
    /// The ball of `radius` metres round `center`.
    pub const fn new(center: DVec3, radius: f64) -> Self {
        Self { center, radius }
    }
}

impl Field for Sphere {
    #[inline]
    fn distance(&self, point: DVec3) -> f64 {
        point.distance(self.center) - self.radius
    }

    fn bounds(&self, region: Aabb) -> Interval {
        let nearest = region.gap_to(self.center);
        let farthest = (region.max - self.center).max(self.center - region.min);
        Interval::new(nearest.length() - self.radius, farthest.length() - self.radius)
    }

    fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
        centers.map(
            #[inline(always)]
            |center| {
                let offset = (center - self.center).abs();
                let nearest = (offset - half_size).max(DVec3::ZERO);
                Interval::new(
                    nearest.length() - self.radius,
                    (offset + half_size).length() - self.radius,
                )
            },
        )
    }
}

/// Everything on one side of a plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    normal: DVec3,
    offset: f64,
}

impl Plane {
    /// Solid below Y = 0.
    pub const GROUND: Self = Self { normal: DVec3::Y, offset: 0.0 };

    /// The plane through `point` whose air lies towards `normal`, or upwards if that is zero.
    pub fn new(point: DVec3, normal: DVec3) -> Self {
        let normal = normal.normalize_or(DVec3::Y);
        Self { normal, offset: normal.dot(point) }
    }

    pub(crate) fn normal(self) -> DVec3 {
        self.normal
    }
}

impl Field for Plane {
    fn distance(&self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    fn bounds(&self, region: Aabb) -> Interval {
        Interval::around(self.distance(region.center()), self.normal.abs().dot(region.half_size()))
    }
}

/// A box with faces along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cuboid {
    /// The middle.
    pub center: DVec3,
    /// The distance from the middle to the faces, along each axis.
    pub half_size: DVec3,
}

impl Cuboid {
    /// The box that reaches `half_size` metres from `center` along each axis.
    pub const fn new(center: DVec3, half_size: DVec3) -> Self {
        Self { center, half_size }
    }

    /// The distance at `offset` from the middle. No component of `offset` may be negative.
    #[inline]
    fn distance_at_offset(&self, offset: DVec3) -> f64 {
        let outside = offset - self.half_size;
        outside.max(DVec3::ZERO).length() + outside.max_element().min(0.0)
    }
}

impl Field for Cuboid {
    #[inline]
    fn distance(&self, point: DVec3) -> f64 {
        self.distance_at_offset((point - self.center).abs())
    }

    fn bounds(&self, region: Aabb) -> Interval {
        let farthest = (region.max - self.center).max(self.center - region.min);
        Interval::new(
            self.distance_at_offset(region.gap_to(self.center)),
            self.distance_at_offset(farthest),
        )
    }
}

/// Everything within a radius of a line segment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Capsule {
    /// One end of the segment.
    pub from: DVec3,
    /// The other end.
    pub to: DVec3,
    /// The distance from the segment to the surface.
    pub radius: f64,
}

impl Capsule {
    /// The shape that a ball of `radius` metres sweeps between two points.
    pub const fn new(from: DVec3, to: DVec3, radius: f64) -> Self {
        Self { from, to, radius }
    }
}

impl Field for Capsule {
    fn distance(&self, point: DVec3) -> f64 {
        let (axis, offset) = (self.to - self.from, point - self.from);
        let along = offset.dot(axis) / axis.length_squared().max(f64::MIN_POSITIVE);
        (offset - axis * along.clamp(0.0, 1.0)).length() - self.radius
    }

    fn bounds(&self, region: Aabb) -> Interval {
        true_distance_bounds(self, region)
    }
}

/// A ring round the Y axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Torus {
    /// The middle of the hole.
    pub center: DVec3,
    /// The distance from there to the middle of the tube.
    pub radius: f64,
    /// The radius of the tube.
    pub tube_radius: f64,
}

impl Torus {
    /// A tube of `tube_radius` metres bent into a circle of `radius` metres.
    pub const fn new(center: DVec3, radius: f64, tube_radius: f64) -> Self {
        Self { center, radius, tube_radius }
    }
}

impl Field for Torus {
    fn distance(&self, point: DVec3) -> f64 {
        let offset = point - self.center;
        let from_circle = DVec2::new(offset.with_y(0.0).length() - self.radius, offset.y);
        from_circle.length() - self.tube_radius
    }

    fn bounds(&self, region: Aabb) -> Interval {
        true_distance_bounds(self, region)
    }
}
