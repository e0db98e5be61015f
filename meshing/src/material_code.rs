//! Materials as meshes hold them: 0 for none, and otherwise the index plus one.
//!
//! A vertex or a quad has room for only the first [`INLINE_MATERIALS`]. A mesh that shows a later
//! one keeps every code in a list beside them, and they hold a **stand-in** from the first.

use terrella_sdf::MaterialId;

/// How many materials fit in a [`Vertex`](crate::Vertex) or a [`BlockQuad`](crate::BlockQuad)
/// itself. See [`ChunkMesh::material_bytes`](crate::ChunkMesh::material_bytes) for the rest.
pub const INLINE_MATERIALS: usize = 126;

#[inline]
pub(crate) fn encode(material: Option<MaterialId>) -> u16 {
    material.map_or(0, |material| material.index() as u16 + 1)
}

#[inline]
pub(crate) fn decode(code: u16) -> Option<MaterialId> {
    MaterialId::new(usize::from(code).checked_sub(1)?)
}

#[inline]
pub(crate) fn fits_inline(code: u16) -> bool {
    usize::from(code) <= INLINE_MATERIALS
}

/// The code in seven bits. The first material stands in for one that does not fit.
#[inline]
pub(crate) fn inline(code: u16) -> u8 {
    if fits_inline(code) { code as u8 } else { 1 }
}
