use glam::{DVec3, IVec3};

use crate::aabb::Aabb;
use crate::field::{Field, Points};
use crate::interval::Interval;
use crate::simd::InstructionSet;

/// What a region is known to hold. It is worked out from the field's bounds, because samples can
/// miss a thin feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occupancy {
    /// Only air.
    Air,
    /// Only solid.
    Solid,
    /// There may be surface.
    Mixed,
}

impl Occupancy {
    /// What a region holds if the field's values in it lie in `bounds`. NaN is air.
    pub(crate) fn from_bounds(bounds: Interval) -> Self {
        if bounds.high < 0.0 {
            Self::Solid
        } else if bounds.low < 0.0 {
            Self::Mixed
        } else {
            Self::Air
        }
    }

    /// What `field` puts in `region`. If the bounds over all of it allow both signs, it is
    /// subdivided, because smaller boxes have tighter bounds.
    pub(crate) fn of_field(field: &dyn Field, region: Aabb, instructions: InstructionSet) -> Self {
        match Self::from_bounds(field.bounds(region)) {
            Self::Mixed => Self::of_parts(field, region, instructions, 2),
            certain => certain,
        }
    }

    /// Cuts `region` into 4³ parts, and recurses into those that may be mixed, `depth` levels in
    /// all.
    fn of_parts(field: &dyn Field, region: Aabb, instructions: InstructionSet, depth: u32) -> Self {
        let half_size = region.half_size() / 4.0;
        let center = |part: i32| -> DVec3 {
            let index = IVec3::new(part, part >> 2, part >> 4) & 3;
            region.min + (index * 2 + 1).as_dvec3() * half_size
        };
        let centers = Points::new((0..64).map(center), instructions);
        let parts = field.bounds_around(&centers, half_size).map(Self::from_bounds);
        if parts.contains(&Self::Air) && parts.contains(&Self::Solid) {
            return Self::Mixed;
        }
        let mut resolved = (0..64).zip(parts).map(|(part, occupancy)| match occupancy {
            Self::Mixed if depth > 1 => Self::of_parts(
                field,
                Aabb::around(center(part), half_size),
                instructions,
                depth - 1,
            ),
            other => other,
        });
        match resolved.next() {
            Some(first) if first != Self::Mixed && resolved.all(|part| part == first) => first,
            _ => Self::Mixed,
        }
    }
}
