//! Surface nets from sign bitmasks.
//!
//! A bitmask of signs, one bit for each sample, finds the cells that the surface crosses, a row at
//! a time. Their vertices are then placed sixteen at a time, and the same pass lists the edges that
//! need quads.
//!
//! May use `axis`, `sharp` and `vertex`.

mod cells;
mod quads;
mod solve;
mod vertices;

use terrella_sdf::{Brick, ChunkKey, InstructionSet, Volume};

pub(crate) use cells::{Cell, CellSet, solid_rows};
pub(crate) use quads::Quad;
use quads::QuadLists;
pub(crate) use vertices::Vertices;

use crate::axis::Axis;
use crate::vertex::PackedVertex;

/// Plain surface nets: positions, normals and indices, with no rings and no morph targets.
///
/// It keeps its buffers from one brick to the next.
#[derive(Debug, Default)]
pub struct SurfaceNets {
    pub(crate) instructions: InstructionSet,
    pub(crate) cells: CellSet,
    pub(crate) vertices: Vertices,
    quads: QuadLists,
    indices: Vec<[u16; 6]>,
}

impl SurfaceNets {
    /// Replaces the mesh with that of `brick`: one quad for each crossed edge that ends on one of
    /// the chunk's own samples.
    pub fn mesh(&mut self, brick: &Brick) {
        self.find_cells(brick);
        self.place_vertices(brick);
        for axis in Axis::ALL {
            for quads in [self.quads.body(axis), self.quads.low_face(axis)] {
                quads::push(quads, axis, 1, &self.vertices, &mut self.indices);
            }
        }
    }

    /// Moves the vertices onto the edges and corners of edits. `brick` is the one that was meshed, of chunk
    /// `key` of `volume`.
    #[doc(hidden)]
    pub fn sharpen(&mut self, volume: &Volume, key: ChunkKey, brick: &Brick) {
        crate::sharp::sharpen(self.vertices.all_mut(), volume, key, [brick; 2]);
    }

    /// One vertex for each cell that the surface crosses.
    pub fn vertices(&self) -> &[PackedVertex] {
        self.vertices.all()
    }

    /// The triangles, anticlockwise from the air. Each two make a quad.
    pub fn indices(&self) -> &[u16] {
        self.indices.as_flattened()
    }

    pub(crate) fn find_cells(&mut self, brick: &Brick) {
        self.cells.set_to_crossed(brick, self.instructions);
    }

    fn place_vertices(&mut self, brick: &Brick) {
        self.vertices.place(&self.cells, brick, self.instructions, Some(&mut self.quads));
        self.indices.clear();
    }

    /// Places the cells' vertices and builds their quads. For the body and each of the three low
    /// faces, returns two positions in the indices: the end of the quads that keep their area when
    /// fully morphed, and the end of the part.
    pub(crate) fn connect(&mut self, brick: &Brick) -> [[u32; 2]; 4] {
        self.place_vertices(brick);
        let mut push = |lists: &[_]| quads::push_sorted(lists, &self.vertices, &mut self.indices);
        let body = push(&Axis::ALL.map(|axis| (self.quads.body(axis), axis)));
        let [x, y, z] = Axis::ALL.map(|axis| push(&[(self.quads.low_face(axis), axis)]));
        [body, x, y, z]
    }

    /// Appends quads with sides of `size` cells, and returns where they end.
    pub(crate) fn push_quads(&mut self, quads: &[Quad], axis: Axis, size: usize) -> u32 {
        quads::push(quads, axis, size, &self.vertices, &mut self.indices)
    }
}
