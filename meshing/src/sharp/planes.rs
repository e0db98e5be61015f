//! The point of a cell that is nearest to some planes.

use glam::{BVec3, DMat3, DVec3};

/// How strongly the point is drawn to the mean of the crossings, which decides where it lies along an edge.
const PULL: f64 = 2e-3;

/// The sum of the squared distances to the planes, as `x·(matrix x) − 2 x·vector` and a constant.
pub(crate) struct Planes {
    matrix: DMat3,
    vector: DVec3,
}

impl Planes {
    /// The planes through each point with its normal. `mean` is that of the points.
    pub(crate) fn through(crossings: &[(DVec3, DVec3)], mean: DVec3) -> Self {
        let mut planes = Self { matrix: DMat3::IDENTITY * PULL, vector: mean * PULL };
        for &(point, normal) in crossings {
            planes.matrix +=
                DMat3::from_cols_array_2d(&normal.to_array().map(|it| (normal * it).into()));
            planes.vector += normal * normal.dot(point);
        }
        planes
    }

    /// The point of the unit cube with the least error.
    pub(crate) fn meeting(&self) -> DVec3 {
        let is_inside = |point: &DVec3| point.min_element() >= 0.0 && point.max_element() <= 1.0;
        let free = self.matrix.inverse() * self.vector;
        if is_inside(&free) {
            return free;
        }
        // It is then on a face, an edge or a corner of the cube, beyond one of whose planes the free point lies.
        let (beyond, nearest) = (free.cmpgt(DVec3::ONE), free.clamp(DVec3::ZERO, DVec3::ONE));
        let is_out = beyond | free.cmplt(DVec3::ZERO);
        let parts = terrella_sdf::indices_between(glam::IVec3::NEG_ONE, glam::IVec3::ONE);
        let parts = parts.map(|part| (part.cmpge(glam::IVec3::ZERO), part.as_dvec3()));
        let candidates = parts
            .filter(|&(is_held, held)| (is_held & is_out & held.cmpeq(nearest)).any())
            .map(|(is_held, held)| self.least_with(is_held, held));
        let error = |point: DVec3| point.dot(self.matrix * point - 2.0 * self.vector);
        candidates
            .filter(is_inside)
            .fold(nearest, |best, it| if error(it) < error(best) { it } else { best })
    }

    /// The point with the least error, of those that equal `held` on the axes that are `is_held`.
    fn least_with(&self, is_held: BVec3, held: DVec3) -> DVec3 {
        let row = |axis| if is_held.test(axis) { DVec3::AXES[axis] } else { self.matrix.row(axis) };
        let rows = DMat3::from_cols(row(0), row(1), row(2)).transpose();
        DVec3::select(is_held, held, rows.inverse() * DVec3::select(is_held, held, self.vector))
    }
}
