use std::ops::Range;

use crate::blocks::BlockMesh;
use crate::stitch::{PARTS, Stitch, join};
use crate::vertex::Vertex;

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

    /// The bytes to upload to a GPU: the vertices and the indices of a smooth mesh, or the quads of
    /// a blocky one and an empty slice.
    pub fn bytes(&self) -> [&[u8]; 2] {
        match self {
            Self::Smooth(mesh) => {
                [bytemuck::cast_slice(&mesh.vertices), bytemuck::cast_slice(&mesh.indices)]
            }
            Self::Blocky(mesh) => [bytemuck::cast_slice(mesh.quads()), &[]],
        }
    }

    /// The total length of [`ChunkMesh::bytes`].
    pub fn size(&self) -> usize {
        self.bytes().iter().map(|piece| piece.len()).sum()
    }

    /// Whether it has nothing to draw, whatever its neighbours.
    pub fn is_empty(&self) -> bool {
        self.bytes()[0].is_empty()
    }
}

/// The smooth surface in one chunk, with every part that any neighbours could call for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SmoothMesh {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) indices: Vec<u16>,
    /// For each part, two positions in `indices`: the end of the quads that keep their area when
    /// fully morphed, and the end of the part.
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

    /// The ranges of [`SmoothMesh::indices`] to draw with this stitch. Adjacent ranges are joined.
    ///
    /// A chunk that has morphed all the way draws only a prefix of each part: about a quarter.
    pub fn ranges(&self, stitch: &Stitch) -> impl Iterator<Item = Range<u32>> + use<> {
        let starts = std::iter::once(0).chain(self.part_ends.map(|[_, end]| end));
        let which = usize::from(stitch.min_weight() < 1.0);
        join(starts.zip(self.part_ends).map(move |(start, ends)| start..ends[which]), stitch)
    }

    /// The triangles to draw with this stitch.
    pub fn triangles(&self, stitch: &Stitch) -> impl Iterator<Item = [u16; 3]> + use<'_> {
        self.ranges(stitch).flat_map(|range| {
            self.indices[range.start as usize..range.end as usize].as_chunks().0.iter().copied()
        })
    }
}
