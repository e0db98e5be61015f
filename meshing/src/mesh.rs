use std::ops::Range;

use crate::{BlockMesh, Stitch, Vertex};

/// The parts of a mesh, in the order of its indices: the body, 3 low faces and 6 rings.
pub(crate) const PARTS: usize = 10;

/// The mesh of one chunk, in either style.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChunkMesh {
    /// Surface nets.
    Smooth(SmoothMesh),
    /// Greedy blocks.
    Blocky(Box<BlockMesh>),
}

impl ChunkMesh {
    /// The smooth mesh, if that is its style.
    pub fn smooth(&self) -> Option<&SmoothMesh> {
        if let Self::Smooth(mesh) = self { Some(mesh) } else { None }
    }

    /// The blocky mesh, if that is its style.
    pub fn blocky(&self) -> Option<&BlockMesh> {
        if let Self::Blocky(mesh) = self { Some(mesh) } else { None }
    }

    /// What a GPU needs of it: vertices and then indices, or quads alone.
    pub fn bytes(&self) -> [&[u8]; 2] {
        match self {
            Self::Smooth(mesh) => {
                [bytemuck::cast_slice(&mesh.vertices), bytemuck::cast_slice(&mesh.indices)]
            }
            Self::Blocky(mesh) => [bytemuck::cast_slice(mesh.quads()), &[]],
        }
    }

    /// The number of those bytes.
    pub fn size(&self) -> usize {
        self.bytes().iter().map(|piece| piece.len()).sum()
    }

    /// Whether it has nothing to draw, whatever its neighbours.
    pub fn is_empty(&self) -> bool {
        self.bytes()[0].is_empty()
    }
}

/// Those of a mesh's `parts` that `stitch` draws, joined where they meet.
pub(crate) fn join<I: Iterator<Item = Range<u32>>>(
    parts: I,
    stitch: &Stitch,
) -> impl Iterator<Item = Range<u32>> + use<I> {
    let mut parts = parts
        .zip(stitch.parts)
        .filter(|(part, drawn)| *drawn && !part.is_empty())
        .map(|(part, _)| part)
        .peekable();
    std::iter::from_fn(move || {
        let mut range = parts.next()?;
        while let Some(next) = parts.next_if(|next| next.start == range.end) {
            range.end = next.end;
        }
        Some(range)
    })
}

/// The smooth surface in one chunk, with every part that any neighbours could call for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SmoothMesh {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) indices: Vec<u16>,
    /// For each part, the index at which the quads that outlast morphing end, and at which all do.
    pub(crate) part_ends: [[u32; 2]; PARTS],
}

impl SmoothMesh {
    /// The vertices of every part.
    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// The triangles of every part, anticlockwise from the air. Each two make a quad.
    pub fn indices(&self) -> &[u16] {
        &self.indices
    }

    /// The stretches of [`SmoothMesh::indices`] to draw beside these neighbours, joined where they meet.
    ///
    /// A chunk that has morphed all the way draws only a prefix of each part: about a quarter.
    pub fn ranges(&self, stitch: &Stitch) -> impl Iterator<Item = Range<u32>> + use<> {
        let starts = std::iter::once(0).chain(self.part_ends.map(|[_, end]| end));
        let which = usize::from(stitch.least_weight() < 1.0);
        join(starts.zip(self.part_ends).map(move |(start, ends)| start..ends[which]), stitch)
    }

    /// The triangles to draw beside these neighbours.
    pub fn triangles(&self, stitch: &Stitch) -> impl Iterator<Item = [u16; 3]> + use<'_> {
        self.ranges(stitch).flat_map(|range| {
            self.indices[range.start as usize..range.end as usize].as_chunks().0.iter().copied()
        })
    }
}
