//! Wavefront OBJ, as text.

use std::io::{self, Write};

use crate::export::mesh::{Mesh, Vertex};

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    for Vertex { position, normal, .. } in &mesh.vertices {
        writeln!(out, "v {} {} {}", position.x, position.y, position.z)?;
        writeln!(out, "vn {:.5} {:.5} {:.5}", normal.x, normal.y, normal.z)?;
    }
    mesh.triangles
        .iter()
        .map(|triangle| triangle.map(|corner| corner + 1))
        .try_for_each(|[a, b, c]| writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}"))
}
