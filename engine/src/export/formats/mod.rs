//! The mesh file formats, one to a file.
//!
//! To add one, write its `write` function in a new file, and add it to `Format`, `Format::of_path`
//! and `Mesh::write`. Then add its extension to the help and the error in
//! `planet-demo/src/commands/export.rs` and to `docs/commands.md`, and test it in
//! `tests/tests/files/exports.rs`.
//!
//! May use `base` and `export::mesh`.

mod glb;
mod obj;
mod ply;
mod stl;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::export::mesh::Mesh;

/// A kind of mesh file. All are in metres, with the mesh's axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Wavefront OBJ: normals, and world coordinates that read back to the same `f64`.
    Obj,
    /// Binary glTF: normals, colours, glass and glow. Positions count from the viewer, where the one node is placed.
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

    /// Whether its files hold colours.
    pub fn has_colors(self) -> bool {
        matches!(self, Self::Glb | Self::Ply)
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
            Format::Obj => obj::write(self, &mut out),
            Format::Glb => glb::write(self, &mut out),
            Format::Ply => ply::write(self, &mut out),
            Format::Stl => stl::write(self, &mut out),
        }?;
        out.flush()
    }
}

fn write_floats(out: &mut impl Write, vector: glam::Vec3) -> io::Result<()> {
    out.write_all(vector.to_array().map(f32::to_le_bytes).as_flattened())
}
