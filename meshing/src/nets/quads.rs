//! Quads: one for each edge whose ends differ in sign.
//!
//! The quad of the edge from sample `p − e_a` to `p` has corners in cells `p`, `p + e_u`,
//! `p + e_u + e_v` and `p + e_v`. It is always split from the first to the third, so that a fully
//! morphed mesh is its parent's, triangle for triangle.

use std::hint::select_unpredictable;

use fearless_simd::{Simd, mask32x16, prelude::*, u32x16};
use terrella_sdf::CHUNK_CELLS;

use super::solve::{Corners, LANES};
use super::vertices::Indices;
use super::{Cell, Vertices};
use crate::axis::Axis;

/// A quad, without its axis: its first cell in the low 16 bits, and two flags above them.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(crate) struct Quad(u32);

impl Quad {
    /// Set if the air is on the low side.
    const FACES_BACK: u32 = 1 << 16;
    /// Set if the quad has no area when fully morphed, because two of its corners share a parent.
    const COLLAPSES: u32 = 1 << 17;

    pub(crate) fn new(first: Cell, faces_back: bool) -> Self {
        Self(u32::from(first.0) | if faces_back { Self::FACES_BACK } else { 0 })
    }

    /// The corners, anticlockwise from the air, of a quad across `axis` with sides of `size` cells.
    #[inline(always)]
    pub(crate) fn corners(self, axis: Axis, size: usize) -> [Cell; 4] {
        let [u, v] = axis.across().map(|across| (Cell::stride(across) * size) as u16);
        let second = if self.0 & Self::FACES_BACK == 0 { u } else { v };
        [0, second, u + v, u + v - second].map(|step| Cell((self.0 as u16).wrapping_add(step)))
    }

    /// Its two triangles, given what [`Vertices::indices_round`] gives for its axis and size.
    #[inline(always)]
    fn triangles(self, tables: [&Indices; 4]) -> [u16; 6] {
        let [a, u, c, v] = tables.map(|table| u32::from(table[usize::from(self.0 as u16)]));
        let b = select_unpredictable(self.0 & Self::FACES_BACK == 0, u, v);
        [a, b, c, a, c, u ^ v ^ b].map(|index| index as u16)
    }
}

/// Appends two triangles for each of `quads`, and returns the number of indices there now are.
#[inline]
pub(super) fn push(
    quads: &[Quad],
    axis: Axis,
    size: usize,
    vertices: &Vertices,
    indices: &mut Vec<[u16; 6]>,
) -> u32 {
    let tables = vertices.indices_round(axis, size);
    indices.extend(quads.iter().map(move |quad| quad.triangles(tables)));
    indices.as_flattened().len() as u32
}

/// Like [`push`], but in POP order: the quads that keep their area when fully morphed come first.
/// Returns the number of indices up to the end of those, and up to the end of all.
pub(super) fn push_sorted(
    lists: &[(&[Quad], Axis)],
    vertices: &Vertices,
    indices: &mut Vec<[u16; 6]>,
) -> [u32; 2] {
    let (start, count) = (indices.len(), lists.iter().map(|(quads, _)| quads.len()).sum::<usize>());
    let collapses = |quad: &Quad| usize::from(quad.0 & Quad::COLLAPSES != 0);
    let surviving = count
        - lists.iter().map(|(quads, _)| quads.iter().map(collapses).sum::<usize>()).sum::<usize>();
    indices.resize(start + count, [0; 6]);
    let (mut first, mut second) = (start, start + surviving);
    for &(quads, axis) in lists {
        let tables = vertices.indices_round(axis, 1);
        for quad in quads {
            let is_second = collapses(quad);
            indices[first + (second - first) * is_second] = quad.triangles(tables);
            (first, second) = (first + 1 - is_second, second + is_second);
        }
    }
    [first, second].map(|quads| 6 * quads as u32)
}

/// A chunk's quads across each axis: those of its body, and those that reach out of its low face.
#[derive(Debug, Default)]
pub(crate) struct QuadLists {
    body: [QuadList; 3],
    low_face: [QuadList; 3],
}

impl QuadLists {
    pub(super) fn body(&self, axis: Axis) -> &[Quad] {
        self.body[axis as usize].as_slice()
    }

    pub(super) fn low_face(&self, axis: Axis) -> &[Quad] {
        self.low_face[axis as usize].as_slice()
    }

    /// Empties the lists, and makes room for the quads of this many cells.
    pub(super) fn reset(&mut self, cells: usize) {
        for list in self.body.iter_mut().chain(&mut self.low_face) {
            list.len = 0;
            if list.slots.len() < cells {
                list.slots.resize(cells, 0);
            }
        }
    }

    /// Lists the quads of the three edges that end at each cell's highest corner.
    #[inline(always)]
    pub(super) fn push_crossed<S: Simd>(
        &mut self,
        offsets: u32x16<S>,
        q: [u32x16<S>; 3],
        corners: &Corners<S>,
    ) {
        const HIGHEST: usize = 7;
        let owned = (q[0] | q[1] | q[2]).simd_lt(CHUNK_CELLS as u32);
        let solid = corners.is_solid(HIGHEST);
        let quads = solid.select(offsets | Quad::FACES_BACK, offsets);
        for (axis, (body, low_face)) in self.body.iter_mut().zip(&mut self.low_face).enumerate() {
            let crossed = owned & (solid ^ corners.is_solid(HIGHEST ^ 1 << axis));
            let low = crossed & q[axis].simd_eq(0);
            let [u, v] = Axis::ALL[axis].across();
            let quads = quads | ((q[u as usize] | q[v as usize]) & 1) << Quad::COLLAPSES.ilog2();
            body.push(quads, crossed ^ low);
            if low.any_true() {
                low_face.push(quads, low);
            }
        }
    }
}

/// A list with room past its end, so that a whole vector can be written there.
#[derive(Debug, Default)]
struct QuadList {
    slots: Vec<u32>,
    len: usize,
}

impl QuadList {
    #[inline(always)]
    fn push<S: Simd>(&mut self, quads: u32x16<S>, chosen: mask32x16<S>) {
        quads.compress(chosen).store_slice(&mut self.slots[self.len..][..LANES]);
        self.len += chosen.to_bitmask().count_ones() as usize;
    }

    fn as_slice(&self) -> &[Quad] {
        bytemuck::cast_slice(&self.slots[..self.len])
    }
}
