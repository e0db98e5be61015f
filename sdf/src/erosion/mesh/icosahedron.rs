//! The twenty faces of a globe, and the map between directions and places on them.
//!
//! Faces `2c` and `2c + 1` are the halves of chart `c`, below and above its diagonal. A place on a
//! face is three weights, one for each of its corners.

use std::sync::LazyLock;

use glam::{DMat3, DVec3};

pub(super) const FACES: usize = 20;

#[derive(Clone, Copy)]
pub(super) struct Face {
    /// The icosahedron's corners that it has, by number.
    pub(super) corners: [u8; 3],
    /// The directions of those corners, as columns.
    from_weights: DMat3,
    to_weights: DMat3,
    middle: DVec3,
}

pub(super) static ALL: LazyLock<[Face; FACES]> = LazyLock::new(|| std::array::from_fn(Face::new));

/// Corners 0 to 4 are the northern ring, 5 to 9 the southern, and 10 and 11 the poles.
fn corner(number: u8) -> DVec3 {
    let root = 5_f64.sqrt();
    let (cos, sin) = ((root - 1.0) / 4.0, ((5.0 + root) / 8.0).sqrt());
    let turn = |at: DVec3, _| DVec3::new(at.x * cos + at.z * sin, at.y, at.z * cos - at.x * sin);
    let northern = |turns: u8| (0..turns).fold(DVec3::new(0.0, 1.0, 2.0) / root, turn);
    match number {
        0..5 => northern(number),
        5..10 => -northern((number + 3).rem_euclid(5)),
        10 => DVec3::Y,
        _ => DVec3::NEG_Y,
    }
}

impl Face {
    fn new(number: usize) -> Self {
        let (this, next) = ((number / 4) as u8, (number / 4 + 1).rem_euclid(5) as u8);
        // The chart's corners at (0, 0), (1, 0), (1, 1) and (0, 1).
        let [first, below, last, above] = if number & 2 == 0 {
            [this, this + 5, next, 10]
        } else {
            [this + 5, 11, next + 5, next]
        };
        let corners = [first, if number & 1 == 0 { below } else { above }, last];
        let [a, b, c] = corners.map(corner);
        let from_weights = DMat3::from_cols(a, b, c);
        Self { corners, from_weights, to_weights: from_weights.inverse(), middle: a + b + c }
    }

    /// The weights of `point`, and whether it lies over this face and not so near an edge that
    /// rounding could matter. The weights sum to 1.
    #[inline(always)]
    pub(super) fn weights(&self, point: DVec3) -> (DVec3, bool) {
        let projected = self.to_weights * point;
        let least = 1e-9 * projected.element_sum().abs();
        (evened(projected), (projected.x > least) & (projected.y > least) & (projected.z > least))
    }

    /// The unit vector that has these weights, to within `tolerance` of them.
    pub(super) fn direction(&self, weights: DVec3, tolerance: f64) -> DVec3 {
        let mut projected = weights;
        for _ in 0..64 {
            let error = weights - evened(projected);
            if error.abs().max_element() < tolerance {
                break;
            }
            projected += error * 0.9;
        }
        (self.from_weights * projected).normalize()
    }
}

/// The face that `point` lies over.
pub(super) fn face_under(point: DVec3) -> usize {
    let nearness = |face: usize| ALL[face].middle.dot(point);
    (1..FACES).fold(0, |best, face| if nearness(face) > nearness(best) { face } else { best })
}

/// Moves projected weights so that the lattice's triangles are nearly equilateral on the sphere.
///
/// A plain projection stretches them one way by up to 26%, which would show as a grain in the
/// slopes. These numbers were fitted to keep that under 5% over nine tenths of the globe. A weight
/// of 0 stays 0, so two faces agree along their edge.
#[inline(always)]
fn evened(weights: DVec3) -> DVec3 {
    let turned = |all: DVec3| (DVec3::new(all.y, all.z, all.x), DVec3::new(all.z, all.x, all.y));
    let (sum, (next, last)) = (weights.element_sum(), turned(weights));
    let from_corner = next * next + last * last + next * last * 2.6 + 0.045 * sum * sum;
    // With a sum of 1, this is `weights * (1 + 0.2 * weights - 0.016 / from_corner)`, over a common
    // denominator.
    let (next, last) = turned(from_corner);
    let moved =
        weights * ((sum + weights * 0.2) * from_corner - 0.016 * sum * sum * sum) * next * last;
    moved * (1.0 / moved.element_sum())
}

/// The same vertex on the face across the edge opposite corner `slot`. Its weights are whole
/// numbers, and that corner's is not positive.
pub(super) fn across(face: usize, weights: [i32; 3], slot: usize) -> (usize, [i32; 3]) {
    let (corners, beyond) = (ALL[face].corners, weights[slot]);
    let shares_edge = |&other: &usize| {
        other != face && (0..3).all(|at| at == slot || ALL[other].corners.contains(&corners[at]))
    };
    let other = (0..FACES).find(shares_edge).unwrap_or(face);
    let weight = |corner| match corners.iter().position(|&own| own == corner) {
        Some(at) => weights[at] + beyond,
        None => -beyond,
    };
    (other, ALL[other].corners.map(weight))
}

/// The same vertex on the first face that has it. None of its weights may be negative.
pub(super) fn first_face(face: usize, weights: [i32; 3]) -> (usize, [i32; 3]) {
    if weights.iter().all(|&weight| weight > 0) {
        return (face, weights);
    }
    let weight = |corner| {
        ALL[face].corners.iter().position(|&own| own == corner).map_or(0, |at| weights[at])
    };
    let whole: i32 = weights.iter().sum();
    let mut all = (0..FACES).map(|other| (other, ALL[other].corners.map(weight)));
    all.find(|(_, weights)| weights.iter().sum::<i32>() == whole).unwrap_or((face, weights))
}
