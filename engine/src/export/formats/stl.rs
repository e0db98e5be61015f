//! Binary STL.

use std::io::{self, Write};

use glam::DVec3;

use super::write_floats;
use crate::export::mesh::Mesh;

/// Within this many metres of the world's origin, an `f32` is good to a millimetre. Cells under a metre need
/// it to be better, in proportion.
const PRECISE_IN_F32: f64 = 16_384.0;

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let is_near = mesh.origin.abs().max_element() < PRECISE_IN_F32 * mesh.cell_size.min(1.0);
    let origin = if is_near { DVec3::ZERO } else { mesh.origin };
    write!(
        out,
        "{:<80.80}",
        format!("Terrella, metres from {} {} {}", origin.x, origin.y, origin.z)
    )?;
    out.write_all(&u32::try_from(mesh.triangles.len()).map_err(io::Error::other)?.to_le_bytes())?;
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|corner| mesh.vertices[corner as usize].position - origin);
        [(b - a).cross(c - a).normalize_or_zero(), a, b, c]
            .iter()
            .try_for_each(|vector| write_floats(out, vector.as_vec3()))?;
        out.write_all(&[0; 2])?;
    }
    Ok(())
}
