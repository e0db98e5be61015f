use std::io::{self, BufWriter, Write};
use std::path::Path;

use glam::DVec3;

use super::{Mesh, Vertex, glb};

/// Within this many metres of the world's origin, an `f32` is good to a millimetre.
const PRECISE_IN_F32: f64 = 16_384.0;

/// A kind of mesh file. All are in metres, with the world's axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Wavefront OBJ: normals, and world coordinates that read back to the same `f64`.
    Obj,
    /// Binary glTF: normals and colours. Positions count from the viewer, where the one node is placed.
    Glb,
    /// Binary PLY: normals, colours and world coordinates in `f64`.
    Ply,
    /// Binary STL. Beyond 16 km from the origin, positions count from the point in its header.
    Stl,
}

impl Format {
    /// The format that a file's extension names, in any letter case.
    pub fn of_path(path: &Path) -> Option<Self> {
        let formats =
            [("obj", Self::Obj), ("glb", Self::Glb), ("ply", Self::Ply), ("stl", Self::Stl)];
        formats
            .into_iter()
            .find(|(name, _)| {
                path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(name))
            })
            .map(|(_, format)| format)
    }
}

impl Mesh {
    /// Writes a whole file.
    ///
    /// # Errors
    /// If `out` fails, or the mesh is empty or too large for the format.
    pub fn write(&self, format: Format, out: impl Write) -> io::Result<()> {
        if self.triangles.is_empty() {
            return Err(io::Error::other("there is no surface to write"));
        }
        let mut out = BufWriter::with_capacity(1 << 16, out);
        match format {
            Format::Obj => self.write_obj(&mut out),
            Format::Glb => glb::write(self, &mut out),
            Format::Ply => self.write_ply(&mut out),
            Format::Stl => self.write_stl(&mut out),
        }?;
        out.flush()
    }

    fn write_obj(&self, out: &mut impl Write) -> io::Result<()> {
        for Vertex { position, normal, .. } in &self.vertices {
            writeln!(out, "v {} {} {}", position.x, position.y, position.z)?;
            writeln!(out, "vn {:.5} {:.5} {:.5}", normal.x, normal.y, normal.z)?;
        }
        self.triangles
            .iter()
            .map(|triangle| triangle.map(|corner| corner + 1))
            .try_for_each(|[a, b, c]| writeln!(out, "f {a}//{a} {b}//{b} {c}//{c}"))
    }

    fn write_ply(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(
            out,
            "ply\nformat binary_little_endian 1.0\nelement vertex {}",
            self.vertices.len()
        )?;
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
            self.triangles.len()
        )?;
        for vertex in &self.vertices {
            out.write_all(vertex.position.to_array().map(f64::to_le_bytes).as_flattened())?;
            write_floats(out, vertex.normal)?;
            out.write_all(&vertex.color)?;
        }
        self.triangles.iter().try_for_each(|triangle| {
            out.write_all(&[3])?;
            out.write_all(triangle.map(u32::to_le_bytes).as_flattened())
        })
    }

    fn write_stl(&self, out: &mut impl Write) -> io::Result<()> {
        let origin = if self.origin.abs().max_element() < PRECISE_IN_F32 {
            DVec3::ZERO
        } else {
            self.origin
        };
        write!(
            out,
            "{:<80.80}",
            format!("Terrella, metres from {} {} {}", origin.x, origin.y, origin.z)
        )?;
        out.write_all(
            &u32::try_from(self.triangles.len()).map_err(io::Error::other)?.to_le_bytes(),
        )?;
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|corner| self.vertices[corner as usize].position - origin);
            [(b - a).cross(c - a).normalize_or_zero(), a, b, c]
                .iter()
                .try_for_each(|vector| write_floats(out, vector.as_vec3()))?;
            out.write_all(&[0; 2])?;
        }
        Ok(())
    }
}

pub(super) fn write_floats(out: &mut impl Write, vector: glam::Vec3) -> io::Result<()> {
    out.write_all(vector.to_array().map(f32::to_le_bytes).as_flattened())
}
