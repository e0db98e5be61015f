//! One vertex for each cell of a set.

use fearless_simd::{Simd, dispatch, prelude::*, u32x16};
use terrella_sdf::{Brick, InstructionSet};

use super::solve::{Corners, LANES};
use super::{Cell, CellSet, QuadLists};
use crate::axis::Axis;
use crate::vertex::PackedVertex;

/// A table that any `u16` can index with no bounds check.
pub(super) type Indices = [u16; 1 << 16];
/// The offset of any corner of a quad from its first is less than this.
const QUAD_SPAN: usize = 3 * Cell::stride(Axis::Z);

#[derive(Debug)]
pub(crate) struct Vertices {
    cells: Box<Indices>,
    index_of_cell: Box<[u16; (1 << 16) + QUAD_SPAN]>,
    /// In groups of one SIMD vector, the last of them padded. It never shrinks, and `count` says
    /// how many are in use.
    vertices: Vec<[PackedVertex; LANES]>,
    count: usize,
}

impl Default for Vertices {
    fn default() -> Self {
        Self {
            cells: Box::new([0; _]),
            index_of_cell: Box::new([0; _]),
            vertices: Vec::new(),
            count: 0,
        }
    }
}

impl Vertices {
    /// Places a vertex in each of `cells`. If `quads` is given, also lists there the quads that
    /// start at those cells.
    pub(crate) fn place(
        &mut self,
        cells: &CellSet,
        brick: &Brick,
        instructions: InstructionSet,
        quads: Option<&mut QuadLists>,
    ) {
        dispatch!(instructions.level(), simd => self.place_with(simd, cells, brick, quads));
    }

    #[inline(always)]
    fn place_with<S: Simd>(
        &mut self,
        simd: S,
        cells: &CellSet,
        brick: &Brick,
        mut quads: Option<&mut QuadLists>,
    ) {
        self.count = cells.list(&mut self.cells);
        for (index, &cell) in (0..).zip(&self.cells[..self.count]) {
            self.index_of_cell[usize::from(cell)] = index;
        }
        let groups = self.count.div_ceil(LANES);
        self.cells[self.count..groups * LANES].fill(Cell::PADDING.0);
        if self.vertices.len() < groups {
            self.vertices.resize(groups, Default::default());
        }
        if let Some(quads) = &mut quads {
            quads.reset(groups * LANES);
        }

        let cell_groups = self.cells.as_chunks::<LANES>().0;
        for (cells, vertices) in cell_groups[..groups].iter().zip(&mut self.vertices) {
            let corners = Corners::gather(simd, brick, cells);
            let offsets = u32x16::load_array(simd, cells.map(u32::from));
            let q = coordinates(offsets);
            corners.place(q, vertices);
            if let Some(quads) = &mut quads {
                quads.push_crossed(offsets, q, &corners);
            }
        }
    }

    pub(crate) fn all(&self) -> &[PackedVertex] {
        &self.vertices.as_flattened()[..self.count]
    }

    pub(crate) fn all_mut(&mut self) -> &mut [PackedVertex] {
        &mut self.vertices.as_flattened_mut()[..self.count]
    }

    /// The index of the vertex in `cell`, which must be one of the set.
    #[inline]
    pub(crate) fn index_in(&self, cell: Cell) -> u16 {
        self.index_of_cell[usize::from(cell.0)]
    }

    /// For each corner of a quad across `axis` with sides of `size` cells, its vertex's index by the quad's first cell.
    #[inline]
    pub(super) fn indices_round(&self, axis: Axis, size: usize) -> [&Indices; 4] {
        let [u, v] = axis.across().map(|across| Cell::stride(across) * size);
        [0, u, u + v, v].map(|step| {
            self.index_of_cell[step..].first_chunk().expect("a quad is two cells wide at most")
        })
    }

    #[inline]
    pub(crate) fn in_cell(&self, cell: Cell) -> PackedVertex {
        self.vertices.as_flattened()[usize::from(self.index_in(cell))]
    }
}

impl Cell {
    /// Fills the unused lanes of the last group: cell (32, 32, 32), at which no quad starts.
    pub(super) const PADDING: Self =
        Self(32 * (Self::stride(Axis::X) + Self::stride(Axis::Y) + Self::stride(Axis::Z)) as u16);
}

/// The `q` of each cell.
#[inline(always)]
fn coordinates<S: Simd>(offsets: u32x16<S>) -> [u32x16<S>; 3] {
    const EDGE: u32 = Brick::EDGE as u32;
    // Multiplying and shifting divides exactly, for every offset in a brick.
    const SHIFT: u32 = 21;
    const RECIPROCAL: u32 = (1_u32 << SHIFT).div_ceil(EDGE);
    let row = (offsets * RECIPROCAL) >> SHIFT;
    let z = (row * RECIPROCAL) >> SHIFT;
    [offsets - row * EDGE, row - z * EDGE, z]
}
