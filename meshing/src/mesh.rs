use std::ops::Range;

use crate::{Stitch, Vertex};

/// The parts of a mesh, in the order of its indices: the body, 3 low faces and 6 rings.
pub(crate) const PARTS: usize = 10;

/// The surface in one chunk, with every part that any neighbours could call for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ChunkMesh {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) indices: Vec<u16>,
    /// The index at which each part ends.
    pub(crate) part_ends: [u32; PARTS],
}

impl ChunkMesh {
    /// The vertices of every part.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// The triangles of every part, anticlockwise from the air. Each two make a quad.
    pub fn indices(&self) -> &[u16] {
        &self.indices
    }

    /// The stretches of [`ChunkMesh::indices`] to draw beside these neighbours, joined where they meet.
    pub fn ranges(&self, stitch: &Stitch) -> impl Iterator<Item = Range<u32>> + use<> {
        let (ends, drawn) = (self.part_ends, stitch.parts);
        let starts = std::iter::once(0).chain(ends);
        let mut parts = starts
            .zip(ends)
            .zip(drawn)
            .filter(|&((start, end), drawn)| drawn && start < end)
            .map(|((start, end), _)| start..end)
            .peekable();
        std::iter::from_fn(move || {
            let mut range = parts.next()?;
            while let Some(next) = parts.next_if(|next| next.start == range.end) {
                range.end = next.end;
            }
            Some(range)
        })
    }

    /// The triangles to draw beside these neighbours.
    pub fn triangles(&self, stitch: &Stitch) -> impl Iterator<Item = [u16; 3]> + use<'_> {
        self.ranges(stitch).flat_map(|range| {
            self.indices[range.start as usize..range.end as usize].as_chunks().0.iter().copied()
        })
    }
}
