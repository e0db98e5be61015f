//! Binary PLY, little-endian.

use std::io::{self, Write};

use super::write_floats;
use crate::export::mesh::Mesh;

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "ply\nformat binary_little_endian 1.0\nelement vertex {}", mesh.vertices.len())?;
    for (kind, names) in [
        ("double", ["x", "y", "z"]),
        ("float", ["nx", "ny", "nz"]),
        ("uchar", ["red", "green", "blue"]),
    ] {
        names.iter().try_for_each(|name| writeln!(out, "property {kind} {name}"))?;
    }
    writeln!(
        out,
        "element face {}\nproperty list uchar uint vertex_indices\nend_header",
        mesh.triangles.len()
    )?;
    for vertex in &mesh.vertices {
        out.write_all(vertex.position.to_array().map(f64::to_le_bytes).as_flattened())?;
        write_floats(out, vertex.normal)?;
        out.write_all(&vertex.look.color)?;
    }
    mesh.triangles.iter().try_for_each(|triangle| {
        out.write_all(&[3])?;
        out.write_all(triangle.map(u32::to_le_bytes).as_flattened())
    })
}
