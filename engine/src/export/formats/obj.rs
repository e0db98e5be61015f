//! Wavefront OBJ, as text.

use std::io::{self, Write};

use hashbrown::HashMap;

use crate::export::mesh::{Mesh, Vertex};

/// Each position is written once, so that a modeller need not weld them.
pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let (mut known, mut numbers) = (HashMap::new(), Vec::new());
    for Vertex { position, normal, .. } in &mesh.vertices {
        let next = known.len() + 1;
        let number = *known.entry(position.to_array().map(f64::to_bits)).or_insert(next);
        if number == next {
            writeln!(out, "v {} {} {}", position.x, position.y, position.z)?;
        }
        writeln!(out, "vn {:.5} {:.5} {:.5}", normal.x, normal.y, normal.z)?;
        numbers.push(number);
    }
    for triangle in &mesh.triangles {
        write!(out, "f")?;
        triangle.iter().try_for_each(|&at| write!(out, " {}//{}", numbers[at as usize], at + 1))?;
        writeln!(out)?;
    }
    Ok(())
}
