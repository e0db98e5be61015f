use glam::DVec3;

use super::{Batch, Field, Points, single_point_methods};
use crate::interval::Interval;

#[derive(Clone, Copy, Debug)]
pub(super) enum Operator {
    Union,
    Intersection,
    Difference,
}

/// The union, intersection or difference of two fields. See [`FieldExt`](crate::FieldExt).
#[derive(Clone, Debug)]
pub struct Combined<A, B> {
    operator: Operator,
    first: A,
    second: B,
    smoothing: f64,
}

impl<A, B> Combined<A, B> {
    pub(super) fn new(operator: Operator, first: A, second: B) -> Self {
        Self { operator, first, second, smoothing: 0.0 }
    }

    /// Rounds the crease between the fields, wherever their values are within `width` metres.
    #[must_use]
    pub fn smooth(self, width: f64) -> Self {
        Self { smoothing: width, ..self }
    }

    fn combine(&self, a: f64, b: f64) -> f64 {
        match self.operator {
            Operator::Union => smooth_min(a, b, self.smoothing),
            Operator::Intersection => -smooth_min(-a, -b, self.smoothing),
            Operator::Difference => -smooth_min(-a, b, self.smoothing),
        }
    }
}

/// The quadratic smooth minimum, which rounds off where `a` and `b` are within `width`. It never
/// falls as either rises, which `bounds_around` relies on.
fn smooth_min(a: f64, b: f64, width: f64) -> f64 {
    let overlap = width - (a - b).abs();
    if overlap > 0.0 { a.min(b) - overlap * overlap / (4.0 * width) } else { a.min(b) }
}

impl<A: Field, B: Field> Field for Combined<A, B> {
    single_point_methods!();

    fn distances(&self, points: &Points) -> Batch<f64> {
        let (a, b) = (self.first.distances(points), self.second.distances(points));
        points.each(|i| self.combine(a[i], b[i]))
    }

    fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
        let a = self.first.bounds_around(centers, half_size);
        let b = self.second.bounds_around(centers, half_size);
        centers.each(|i| {
            let (for_low, for_high) = match self.operator {
                Operator::Union | Operator::Intersection => (b[i].low, b[i].high),
                Operator::Difference => (b[i].high, b[i].low),
            };
            Interval::new(self.combine(a[i].low, for_low), self.combine(a[i].high, for_high))
        })
    }
}
