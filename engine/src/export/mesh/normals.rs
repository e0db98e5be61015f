//! The normals of a solid, from its triangles.

use glam::{DVec3, Vec3};
use terrella_meshing::solid::Solid;

/// Faces that are farther apart than this cosine, of 35°, are not shaded as one.
const CREASE: f64 = 0.82;

/// The normal of each triangle, with a length of twice its area.
fn areas(solid: &Solid) -> Vec<DVec3> {
    let corners =
        solid.triangles.iter().map(|corners| corners.map(|at| solid.positions[at as usize]));
    corners.map(|[a, b, c]| (b - a).cross(c - a)).collect()
}

fn unit(sum: DVec3) -> Vec3 {
    sum.normalize_or(DVec3::Y).as_vec3()
}

pub(super) fn of_faces(solid: &Solid) -> Vec<Vec3> {
    areas(solid).into_iter().map(unit).collect()
}

pub(super) fn of_vertices(solid: &Solid) -> Vec<Vec3> {
    let mut sums = vec![DVec3::ZERO; solid.positions.len()];
    for (corners, area) in solid.triangles.iter().zip(areas(solid)) {
        corners.iter().for_each(|&at| sums[at as usize] += area);
    }
    sums.into_iter().map(unit).collect()
}

/// A normal for each corner of each triangle, from those faces round it that are on its side of any crease.
pub(super) fn of_corners(solid: &Solid) -> Vec<[Vec3; 3]> {
    let (areas, mut around) = (areas(solid), vec![Vec::new(); solid.positions.len()]);
    for (face, corners) in (0_u32..).zip(&solid.triangles) {
        corners.iter().for_each(|&at| around[at as usize].push(face));
    }
    let normals = |(corners, own): (&[u32; 3], &DVec3)| {
        corners.map(|at| {
            let faces = around[at as usize].iter().map(|&face| areas[face as usize]);
            unit(
                faces
                    .filter(|other| other.dot(*own) >= CREASE * other.length() * own.length())
                    .sum(),
            )
        })
    };
    solid.triangles.iter().zip(&areas).map(normals).collect()
}
