use glam::{DMat3, DQuat, DVec3};

use super::{Batch, Field, Points};
use crate::aabb::Aabb;
use crate::interval::Interval;

/// A field that is moved, turned or enlarged. See [`FieldExt`](crate::FieldExt).
#[derive(Clone, Debug)]
pub struct Transformed<F> {
    field: F,
    offset: DVec3,
    to_local: DMat3,
    scale: f64,
}

impl<F> Transformed<F> {
    pub(super) fn new(field: F, offset: DVec3, rotation: DQuat, scale: f64) -> Self {
        let to_local = DMat3::from_quat(rotation.normalize()).transpose() / scale;
        Self { field, offset, to_local, scale }
    }

    fn local(&self, points: &Points) -> Points {
        points.moved(|_, point| self.to_local * (point - self.offset))
    }
}

impl<F: Field> Field for Transformed<F> {
    fn distance(&self, point: DVec3) -> f64 {
        self.field.distance(self.to_local * (point - self.offset)) * self.scale
    }

    fn bounds(&self, region: Aabb) -> Interval {
        self.bounds_around(&Points::one(region.center()), region.half_size())[0]
    }

    fn distances(&self, points: &Points) -> Batch<f64> {
        self.field.distances(&self.local(points)).map(|distance| distance * self.scale)
    }

    fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
        self.field
            .bounds_around(&self.local(centers), self.to_local.abs() * half_size)
            .map(|bounds| bounds * self.scale)
    }
}
