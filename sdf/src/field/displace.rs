//! Fields that use another field as a number: a height, a mask or an offset.

use glam::DVec3;

use super::{BATCH, Batch, Field, Points, single_point_methods, smoothstep};
use crate::interval::Interval;

/// A field whose surface is raised by a height. See
/// [`FieldExt::displace`](crate::FieldExt::displace).
#[derive(Clone, Debug)]
pub struct Displaced<F, H> {
    pub(super) base: F,
    pub(super) height: H,
}

impl<F: Field, H: Field> Field for Displaced<F, H> {
    single_point_methods!();

    fn distances(&self, points: &Points) -> Batch<f64> {
        let (base, height) = (self.base.distances(points), self.height.distances(points));
        points.each(|i| base[i] - height[i])
    }

    fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
        let base = self.base.bounds_around(centers, half_size);
        let height = self.height.bounds_around(centers, half_size);
        centers.each(|i| base[i] - height[i])
    }
}

/// A field that fades to zero in places. See [`FieldExt::mask`](crate::FieldExt::mask).
#[derive(Clone, Debug)]
pub struct Masked<F, M> {
    pub(super) field: F,
    pub(super) mask: M,
}

impl<F: Field, M: Field> Field for Masked<F, M> {
    single_point_methods!();

    fn distances(&self, points: &Points) -> Batch<f64> {
        let mask = self.mask.distances(points);
        if mask[..points.len()].iter().all(|&mask| mask <= 0.0) {
            return [0.0; BATCH];
        }
        let values = self.field.distances(points);
        // Adding zero turns -0 into +0, which the early return gives. A value's bits must not
        // depend on the other points of its batch.
        points.each(|i| values[i] * smoothstep(mask[i]) + 0.0)
    }

    fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
        let mask = self.mask.bounds_around(centers, half_size);
        if mask[..centers.len()].iter().all(|mask| mask.high <= 0.0) {
            return [Interval::default(); BATCH];
        }
        let values = self.field.bounds_around(centers, half_size);
        centers.each(|i| values[i] * mask[i].map_rising(smoothstep))
    }
}

/// A field that is read at shifted points. See [`FieldExt::warp`](crate::FieldExt::warp).
#[derive(Clone, Debug)]
pub struct Warped<F, W> {
    pub(super) field: F,
    pub(super) offsets: [W; 3],
}

impl<F: Field, W: Field> Field for Warped<F, W> {
    single_point_methods!();

    fn distances(&self, points: &Points) -> Batch<f64> {
        let [x, y, z] = self.offsets.each_ref().map(|offset| offset.distances(points));
        self.field.distances(&points.moved(|i, point| point + DVec3::new(x[i], y[i], z[i])))
    }

    fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
        let offsets = self.offsets.each_ref().map(|axis| axis.bounds_around(centers, half_size));
        let shift = |i: usize| DVec3::from(offsets.each_ref().map(|axis| axis[i].middle()));
        let spread = offsets.each_ref().map(|axis| {
            axis[..centers.len()].iter().map(|offset| offset.reach()).fold(0.0, f64::max)
        });
        let moved = centers.moved(|i, center| center + shift(i));
        self.field.bounds_around(&moved, half_size + DVec3::from(spread))
    }
}

/// A height with another on top. See [`FieldExt::layer`](crate::FieldExt::layer).
#[derive(Clone, Debug)]
pub struct Layered<H, L> {
    pub(super) below: H,
    pub(super) layer: L,
    pub(super) fade: Option<[f64; 2]>,
}

impl<H, L> Layered<H, L> {
    /// Fades the layer in by the height under it: absent where that is `from`, and at full strength
    /// where it is `to`.
    #[must_use]
    pub fn between(self, from: f64, to: f64) -> Self {
        Self { fade: Some([from, if to == from { from + 1e-6 } else { to }]), ..self }
    }
}

/// The weight of a layer, from 0 to 1, as a function of the height under it.
#[inline]
fn share([from, to]: [f64; 2]) -> impl Fn(f64) -> f64 {
    let per_metre = 1.0 / (to - from);
    move |height| smoothstep((height - from) * per_metre)
}

impl<H: Field, L: Field> Field for Layered<H, L> {
    single_point_methods!();

    fn distances(&self, points: &Points) -> Batch<f64> {
        let below = self.below.distances(points);
        let Some(share) = self.fade.map(share) else {
            let layer = self.layer.distances(points);
            return points.each(|i| below[i] + (layer[i] + 0.0));
        };
        let shares = points.each(|i| share(below[i]));
        let is_absent = shares.iter().all(|&share| share == 0.0);
        let layer = if is_absent { [0.0; BATCH] } else { self.layer.distances(points) };
        points.each(|i| below[i] + (layer[i] * shares[i] + 0.0))
    }

    fn bounds_around(&self, centers: &Points, half_size: DVec3) -> Batch<Interval> {
        let below = self.below.bounds_around(centers, half_size);
        let Some(share) = self.fade.map(share) else {
            let layer = self.layer.bounds_around(centers, half_size);
            return centers.each(|i| below[i] + layer[i]);
        };
        let shares = centers.each(|i| Interval::between(share(below[i].low), share(below[i].high)));
        if shares.iter().all(|share| share.high == 0.0) {
            return below;
        }
        let layer = self.layer.bounds_around(centers, half_size);
        centers.each(|i| below[i] + layer[i] * shares[i])
    }
}
