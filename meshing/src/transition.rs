//! Samples that a filter has made solid on one level and air on the next.
//!
//! Morphing alone turns a mesh into that of every second sample, and the parent's differs from that by a cube round
//! each of these. So each gets a closed cube of its own, which grows from a point or shrinks to one as the chunk
//! morphs. It shares no vertex with the rest, so it cannot open a seam.

use glam::IVec3;
use terrella_sdf::{Brick, CHUNK_CELLS, ChunkKey, indices_between};

use crate::axis::Side;
use crate::nets::{Cell, Quad};
use crate::rings::start_in_parent;

/// One of a chunk's own samples that its parent has too, with the other sign.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Transition {
    /// Its coordinates are even.
    pub(crate) sample: IVec3,
    /// Whether it is the parent's that is solid.
    pub(crate) appears: bool,
}

impl Transition {
    /// Those of chunk `key`. `bricks` are its own and its parent's, which a filter made from the `exact` ones.
    pub fn find(key: ChunkKey, bricks: [&Brick; 2], exact: [&Brick; 2]) -> Vec<Self> {
        if std::ptr::eq(bricks[0], exact[0]) && std::ptr::eq(bricks[1], exact[1]) {
            return Vec::new();
        }
        let transition = |at: IVec3| {
            let signs = |[own, parent]: [&Brick; 2]| {
                [own.at(2 * at), parent.at(start_in_parent(key) + at)].map(|it| it.is_solid())
            };
            let filtered @ [own, parent] = signs(bricks);
            (own != parent && filtered != signs(exact))
                .then_some(Self { sample: 2 * at, appears: parent })
        };
        indices_between(IVec3::ZERO, IVec3::splat(CHUNK_CELLS / 2 - 1))
            .filter_map(transition)
            .collect()
    }

    /// The cells round it.
    pub(crate) fn cells(self) -> impl Iterator<Item = Cell> {
        indices_between(self.sample, self.sample + 1).map(Cell::new)
    }

    /// The triangles of the cube round it, and of the same turned inside out, given the vertex of each cell.
    pub(crate) fn cube(
        self,
        vertex_in: impl Fn(Cell) -> u16,
    ) -> impl Iterator<Item = [[u16; 6]; 2]> {
        Side::all().map(move |side| {
            let first = Cell::new(self.sample + side.outward().max(IVec3::ZERO));
            [!side.high, side.high].map(|faces_back| {
                let [a, b, c, d] =
                    Quad::new(first, faces_back).corners(side.axis, 1).map(&vertex_in);
                [a, b, c, a, c, d]
            })
        })
    }
}
