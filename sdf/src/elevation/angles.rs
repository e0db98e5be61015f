//! An arctangent built from basic arithmetic. The platform's `atan2` gives different bits on
//! different systems, and terrain must be the same on all of them.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

const TAN_PI_8: f64 = 0.414_213_562_373_095_1;
/// Enough terms of the Taylor series for a few micrometres at Earth's radius.
const TERMS: i32 = 14;

/// The angle of `(x, y)` from the X axis, from −π to π.
#[inline]
pub(super) fn atan2(y: f64, x: f64) -> f64 {
    let (near, far) = (x.abs().min(y.abs()), x.abs().max(y.abs()).max(f64::MIN_POSITIVE));
    let (base, tangent) = if near > far * TAN_PI_8 {
        (FRAC_PI_4, (near - far) / (near + far))
    } else {
        (0.0, near / far)
    };
    let in_octant = base + small_atan(tangent);
    let in_quadrant = if y.abs() > x.abs() { FRAC_PI_2 - in_octant } else { in_octant };
    (if x < 0.0 { PI - in_quadrant } else { in_quadrant }).copysign(y)
}

/// The Taylor series of the arctangent. Positive and negative terms are summed separately, which
/// halves the chain of dependent instructions.
#[inline]
fn small_atan(t: f64) -> f64 {
    let (t2, t4) = (t * t, t * t * (t * t));
    let (mut added, mut taken) = (0.0, 0.0);
    for pair in (0..TERMS / 2).rev() {
        added = added * t4 + 1.0 / f64::from(4 * pair + 1);
        taken = taken * t4 + 1.0 / f64::from(4 * pair + 3);
    }
    t * (added - taken * t2)
}

#[cfg(test)]
mod tests {
    #[test]
    fn agrees_with_the_standard_library_all_the_way_round() {
        for step in -3600..=3600 {
            let (y, x) = (f64::from(step) / 20.0).to_radians().sin_cos();
            assert!((super::atan2(y, x) - y.atan2(x)).abs() < 1e-12, "step {step}");
        }
        assert_eq!(super::atan2(0.0, 0.0), 0.0);
    }
}
