//! Readers of triangle meshes: STL, OBJ, PLY and glTF.
//!
//! To add a format, write a module whose `read` gives its [`Part`]s, and list it in `reader_of`. Add a small file of it
//! to `tests/src/meshes.rs`, which the tests of round trips and of damaged files read.
//!
//! May use `base`, `import::folder` and `import::gltf`.

mod gltf;
mod obj;
mod part;
mod ply;
mod stl;
mod words;

use std::path::Path;

pub(super) use part::Part;

use crate::base::{MapError, refuse};

const MOST_TRIANGLES: usize = 4_000_000;
/// The most bytes in a mesh's file, with all that it names.
const MOST_BYTES: u64 = 512 << 20;
/// The most texels in all the textures of a mesh.
const MOST_TEXELS: usize = 1 << 27;

type Reader = fn(&Path) -> Result<Vec<Part>, MapError>;

fn reader_of(path: &Path) -> Option<Reader> {
    match &*path.extension()?.to_str()?.to_ascii_lowercase() {
        "stl" => Some(stl::read),
        "obj" => Some(obj::read),
        "ply" => Some(ply::read),
        "glb" | "gltf" => Some(gltf::read),
        _ => None,
    }
}

/// Whether the name is that of a mesh.
pub(super) fn is_mesh(path: &Path) -> bool {
    reader_of(path).is_some()
}

/// The parts of the mesh at `path`. Each has triangles, whose corners are finite and among its vertices.
pub(super) fn read(path: &Path) -> Result<Vec<Part>, MapError> {
    let Some(read) = reader_of(path) else { refuse!("it is not an STL, OBJ, PLY or glTF file") };
    let mut parts = read(path)?;
    parts.retain(|part| !part.triangles.is_empty());
    check_count(parts.iter().map(|part| part.triangles.len()).sum())?;
    if parts.is_empty() {
        refuse!("it has no triangles; it may be of another format, or have only points and lines");
    }
    for Part { positions, triangles, .. } in &parts {
        for &corner in triangles.as_flattened() {
            match positions.get(corner as usize) {
                Some(position) if position.is_finite() => {}
                Some(position) => refuse!("it has a vertex at {position}, which is not finite"),
                None => refuse!(
                    "a face has a corner that is not among its {} vertices",
                    positions.len()
                ),
            }
        }
    }
    Ok(parts)
}

fn check_count(triangles: usize) -> Result<(), MapError> {
    if triangles > MOST_TRIANGLES {
        refuse!(
            "a mesh has at most {MOST_TRIANGLES} triangles, and three times as many vertices; simplify it"
        );
    }
    Ok(())
}
