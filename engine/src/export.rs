//! Writes the terrain out as a mesh.

use std::io::{self, Write};

use crate::{Morphed, Terrain};

/// Writes the whole surface, as it is drawn now, as Wavefront OBJ. Returns the number of triangles.
///
/// Morphing is applied and nothing is culled. Positions are world coordinates that read back to the
/// same `f64`, so the vertices that chunks share weld by equality. Triangles that morphing has
/// closed up to a line are left out.
///
/// # Errors
/// If `out` fails.
pub fn write_obj(terrain: &Terrain, out: impl Write) -> io::Result<usize> {
    let mut out = io::BufWriter::new(out);
    let mut chunks: Vec<_> = terrain.chunks().collect();
    chunks.sort_unstable_by_key(|chunk| (chunk.key().level, chunk.key().index.to_array()));
    let (mut written_vertices, mut written_triangles) = (0, 0);
    for chunk in chunks {
        let Morphed { positions, normals, triangles } = chunk.morphed();
        let mut numbers = vec![None; positions.len()];
        for triangle in triangles {
            let corners = triangle.map(|corner| corner as usize);
            let positions @ [a, b, c] = corners.map(|corner| positions[corner]);
            if a == b || b == c || c == a {
                continue;
            }
            let mut face = [0; 3];
            for ((number, corner), at) in face.iter_mut().zip(corners).zip(positions) {
                if numbers[corner].is_none() {
                    let normal = normals[corner];
                    writeln!(out, "v {} {} {}", at.x, at.y, at.z)?;
                    writeln!(out, "vn {:.5} {:.5} {:.5}", normal.x, normal.y, normal.z)?;
                    written_vertices += 1;
                }
                *number = *numbers[corner].get_or_insert(written_vertices);
            }
            let [a, b, c] = face;
            writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}")?;
            written_triangles += 1;
        }
    }
    out.flush()?;
    Ok(written_triangles)
}
