//! The point of a triangle that is nearest to another.

use glam::DVec3;

/// The barycentric weights of the point of a triangle that is nearest to `point`. The triangle may have no area.
#[inline]
pub(crate) fn nearest_weights(corners @ [a, b, c]: [DVec3; 3], point: DVec3) -> DVec3 {
    let normal = (b - a).cross(c - a);
    let [to_a, to_b, to_c] = corners.map(|corner| corner - point);
    let areas = DVec3::new(
        to_b.cross(to_c).dot(normal),
        to_c.cross(to_a).dot(normal),
        to_a.cross(to_b).dot(normal),
    );
    if areas.min_element() > 0.0 {
        return areas / areas.element_sum();
    }
    let mut nearest = (f64::INFINITY, DVec3::X);
    for (from, to, opposite) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
        if areas[opposite] <= 0.0 {
            let along = corners[to] - corners[from];
            let share = ((point - corners[from]).dot(along) / along.length_squared().max(1e-300))
                .clamp(0.0, 1.0);
            let gap = (corners[from] + along * share).distance_squared(point);
            if gap < nearest.0 {
                nearest = (gap, DVec3::AXES[from].lerp(DVec3::AXES[to], share));
            }
        }
    }
    nearest.1
}

/// The sum of three `values`, each times its weight.
#[inline]
pub(crate) fn blend([a, b, c]: [DVec3; 3], weights: DVec3) -> DVec3 {
    a * weights.x + b * weights.y + c * weights.z
}
