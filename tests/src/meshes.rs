//! Meshes to stamp, a file of each format that holds them, and the distance between two.

use std::f64::consts::TAU;

use glam::{DVec3, DVec4};

use crate::art::glb;
use crate::files::words;

/// Corners, anticlockwise from outside.
pub type Triangle = [DVec3; 3];

/// The colour of the files that have one.
pub const ORANGE: [u8; 3] = [255, 128, 0];

/// A tilted ring of `2 × steps²` triangles, 21 units wide, whose tube swells from 2.2 to 3.8 units in radius.
pub fn ring(steps: u32) -> Vec<Triangle> {
    let corner = |i: u32, j: u32| {
        let [round, tube] = [i, j].map(|step| f64::from(step % steps) / f64::from(steps) * TAU);
        let radius = 3.0 + 0.8 * round.sin();
        let flat = DVec3::new(7.5 + radius * tube.cos(), radius * tube.sin(), 0.0).rotate_y(round);
        flat.rotate_x(0.4).as_vec3().as_dvec3()
    };
    let quads = (0..steps).flat_map(|i| (0..steps).map(move |j| (i, j)));
    let quads = quads
        .map(|(i, j)| [corner(i, j), corner(i + 1, j), corner(i + 1, j + 1), corner(i, j + 1)]);
    quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect()
}

/// The twelve triangles of a box.
pub fn cuboid(center: [f64; 3], size: [f64; 3]) -> Vec<Triangle> {
    let faces = (0..3).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]).flat_map(|(axis, sign)| {
        let [out, u, v] = [(0, sign), (1, sign), (2, 1.0)]
            .map(|(turn, sign)| DVec3::AXES[(axis + turn) % 3] * sign);
        [[out - u - v, out + u - v, out + u + v], [out - u - v, out + u + v, out - u + v]]
    });
    faces
        .map(|corners| corners.map(|it| DVec3::from(center) + it * DVec3::from(size) / 2.0))
        .collect()
}

fn floats(point: DVec3) -> Vec<u8> {
    point.as_vec3().to_array().map(f32::to_le_bytes).concat()
}

/// A binary STL file, whose header starts as a text one does.
pub fn stl(triangles: &[Triangle]) -> Vec<u8> {
    let mut file =
        [format!("{:80}", "solid ring").into(), words(&[triangles.len() as u32])].concat();
    for &[a, b, c] in triangles {
        file.extend([DVec3::ZERO, a, b, c].map(floats).concat());
        file.extend([0; 2]);
    }
    file
}

/// The same triangles in every format, each with a file name. Those whose names start with "orange" are [`ORANGE`].
pub fn in_every_format(triangles: &[Triangle]) -> Vec<(&'static str, Vec<u8>)> {
    let (corners, count) = (triangles.as_flattened(), triangles.len());
    let lines = |corners: &[DVec3], start: &str, end: &str| {
        corners
            .iter()
            .map(|DVec3 { x, y, z }| format!("{start}{x} {y} {z:e}{end}\n"))
            .collect::<String>()
    };
    let faces = |start: &str, first: usize| {
        (first..)
            .step_by(3)
            .take(count)
            .map(|at| format!("{start} {at} {} {}\n", at + 1, at + 2))
            .collect::<String>()
    };
    let facet = |it: &Triangle| {
        format!(
            "facet normal 0 0 0\n outer loop\n{} endloop\nendfacet\n",
            lines(it, "  vertex ", "")
        )
    };
    let text_stl = format!(
        "solid a vertex loop\n{}endsolid\n",
        triangles.iter().map(facet).collect::<String>()
    );

    let colors = "property uchar red\nproperty uchar green\nproperty uchar blue\n";
    let ply = |format: &str, of_vertices: &str, of_faces: &str| {
        format!(
            "ply\nformat {format} 1.0\ncomment caf\u{e9}\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\n{of_vertices}element face {count}\nproperty list uchar int vertex_indices\n{of_faces}end_header\n",
            corners.len()
        )
    };
    let binary_ply = |format, bytes: fn(u32) -> [u8; 4]| {
        let vertices = corners
            .iter()
            .flat_map(|it| it.as_vec3().to_array())
            .flat_map(|it| bytes(it.to_bits()));
        let face = |face: u32| {
            [&[3], [0, 1, 2].map(|at| bytes(3 * face + at)).as_flattened(), &ORANGE].concat()
        };
        ply(format, "", colors)
            .into_bytes()
            .into_iter()
            .chain(vertices)
            .chain((0..count as u32).flat_map(face))
            .collect()
    };

    // Its nodes undo what is done to its positions: a mirror, a scale and a move.
    let stored = triangles
        .iter()
        .flat_map(|&[a, b, c]| [a, c, b])
        .map(|it| (it - 8.0) * DVec3::new(-4.0, 4.0, 4.0));
    let json = format!(
        r#"{{"asset": {{"version": "2.0"}}, "scenes": [{{"nodes": [0]}}],
"nodes": [{{"children": [1], "translation": [8, 8, 8]}}, {{"mesh": 0, "scale": [-0.25, 0.25, 0.25]}}],
"meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}, "material": 0}}]}}],
"materials": [{{"pbrMetallicRoughness": {{"baseColorFactor": {}}}}}],
"buffers": [{{"byteLength": {bytes}}}], "bufferViews": [{{"buffer": 0, "byteLength": {bytes}}}],
"accessors": [{{"bufferView": 0, "componentType": 5126, "count": {}, "type": "VEC3", "min": [0, 0, 0], "max": [0, 0, 0]}}]}}"#,
        DVec4::new(1.0, 0.2159, 0.0, 1.0),
        corners.len(),
        bytes = 12 * corners.len()
    );
    vec![
        ("binary.stl", stl(triangles)),
        ("text.STL", text_stl.into()),
        ("orange.obj", (lines(corners, "v ", " 1 0.502 0") + &faces("f", 1)).into()),
        (
            "orange-text.ply",
            (ply("ascii", colors, "") + &lines(corners, "", " 255 128 0") + &faces("3", 0)).into(),
        ),
        ("orange-little.ply", binary_ply("binary_little_endian", u32::to_le_bytes)),
        ("orange-big.ply", binary_ply("binary_big_endian", u32::to_be_bytes)),
        ("orange.glb", glb(json, stored.flat_map(floats).collect())),
    ]
}

/// How far `point` is from the nearest of `triangles`.
pub fn gap(point: DVec3, triangles: &[Triangle]) -> f64 {
    let to_triangle = |&[a, b, c]: &Triangle| {
        let (normal, sides) = ((b - a).cross(c - a), [(a, b), (b, c), (c, a)]);
        if sides.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
            return (point - a).dot(normal.normalize()).abs();
        }
        let to_side = |(from, to): (DVec3, DVec3)| {
            point.distance(from.lerp(
                to,
                ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0),
            ))
        };
        sides.map(to_side).into_iter().fold(f64::INFINITY, f64::min)
    };
    triangles.iter().map(to_triangle).fold(f64::INFINITY, f64::min)
}

/// The farthest that the first corner or the middle of a triangle of either mesh is from the other mesh.
pub fn farthest(one: &[Triangle], other: &[Triangle]) -> f64 {
    let gaps = [(one, other), (other, one)].into_iter().flat_map(|(from, to)| {
        from.iter().flat_map(|&[a, b, c]| [a, (a + b + c) / 3.0]).map(move |point| gap(point, to))
    });
    gaps.fold(0.0, f64::max)
}
