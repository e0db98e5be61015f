//! How a chunk joins its neighbours: which parts it draws, and how far its vertices morph.

use std::ops::Range;

use glam::IVec3;
use terrella_sdf::CHUNK_CELLS;

use crate::axis::{Axis, Side};
use crate::vertex::Vertex;

/// The parts of a mesh, in the order of its indices: the body, 3 low faces and 6 rings.
pub(crate) const PARTS: usize = 10;
/// The greatest weight: five levels up, a whole chunk is one cell.
pub(crate) const MAX_WEIGHT: u8 = 5;

/// One value for each offset from −1 to 1 on all three axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Neighborhood<T>(pub [T; 27]);

impl<T> Neighborhood<T> {
    /// The value of `function` at each offset, X changing fastest.
    #[inline]
    pub fn from_fn(mut function: impl FnMut(IVec3) -> T) -> Self {
        Self(std::array::from_fn(
            #[inline(always)]
            |slot| function(OFFSETS[slot]),
        ))
    }

    /// Each offset with its value.
    pub fn iter(&self) -> impl Iterator<Item = (IVec3, &T)> {
        OFFSETS.into_iter().zip(&self.0)
    }
}

const OFFSETS: [IVec3; 27] = {
    let mut offsets = [IVec3::ZERO; 27];
    let mut slot = 0_u32;
    while slot < 27 {
        let [x, y, z] = [slot % 3, slot / 3 % 3, slot / 9];
        offsets[slot as usize] = IVec3::new(x as i32 - 1, y as i32 - 1, z as i32 - 1);
        slot += 1;
    }
    offsets
};

#[inline]
fn slot(offset: IVec3) -> usize {
    (offset + 1).dot(IVec3::new(1, 3, 9)) as usize
}

impl<T> std::ops::Index<IVec3> for Neighborhood<T> {
    type Output = T;

    #[inline]
    fn index(&self, offset: IVec3) -> &T {
        &self.0[slot(offset)]
    }
}

impl<T> std::ops::IndexMut<IVec3> for Neighborhood<T> {
    #[inline]
    fn index_mut(&mut self, offset: IVec3) -> &mut T {
        &mut self.0[slot(offset)]
    }
}

/// What is drawn in a place next to a chunk. Levels that touch differ by one at most.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Neighbor {
    /// Nothing: there is no surface there.
    Empty,
    /// A chunk of the same level, whose blend runs from 0, its own shape, to 1, its parent's.
    Same {
        /// That chunk's blend.
        blend: f32,
    },
    /// Part of a chunk one level up.
    Coarser,
    /// Chunks one level down.
    Finer,
}

/// What a chunk draws, and the morph weights of its vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stitch {
    pub(crate) parts: [bool; PARTS],
    weights: Neighborhood<f32>,
}

impl Stitch {
    /// The stitch of a chunk with these surroundings. The chunk itself is at offset zero.
    pub fn new(neighbors: &Neighborhood<Neighbor>) -> Self {
        let mut parts = [true; PARTS];
        for (part, axis) in parts[1..4].iter_mut().zip(Axis::ALL) {
            *part = matches!(neighbors[-axis.unit()], Neighbor::Same { .. });
        }
        for (part, side) in parts[4..].iter_mut().zip(Side::all()) {
            *part = neighbors[side.outward()] == Neighbor::Coarser;
        }
        Self { parts, weights: weights(neighbors) }
    }

    /// The same stitch with no ring quads, which leaves cracks between levels.
    #[must_use]
    pub fn without_rings(mut self) -> Self {
        self.parts[4..].fill(false);
        self
    }

    /// The same stitch with nothing but its ring quads.
    #[must_use]
    pub fn only_rings(mut self) -> Self {
        self.parts[..4].fill(false);
        self
    }

    /// The same stitch with each weight rounded down. The surface stays closed, and detail pops.
    #[must_use]
    pub fn without_morphing(mut self) -> Self {
        self.weights.0 = self.weights.0.map(f32::floor);
        self
    }

    /// The same stitch with every weight at 0, which draws each of its parts whole. It leaves cracks.
    #[must_use]
    pub fn unmorphed(self) -> Self {
        Self { weights: Neighborhood::default(), ..self }
    }

    /// Whether it draws each of [`ChunkMesh::parts`](crate::ChunkMesh::parts).
    pub fn parts(&self) -> [bool; 10] {
        self.parts
    }

    /// Whether a coarser chunk lies beyond each of the three low faces, and then the three high
    /// ones.
    pub fn coarser_sides(&self) -> [bool; 6] {
        std::array::from_fn(|side| self.parts[4 + side])
    }

    /// Whether it draws the quads on each of its three low faces, which join it to a chunk of its own level.
    pub fn low_faces(&self) -> [bool; 3] {
        std::array::from_fn(|axis| self.parts[1 + axis])
    }

    /// The same stitch with no weight below `levels`, which draws the chunk that much coarser.
    ///
    /// A smooth mesh can be coarsened by one level, and a blocky one by up to
    /// [`BlockMesh::MAX_LEVELS`](crate::BlockMesh::MAX_LEVELS).
    #[must_use]
    pub fn coarsened(mut self, levels: u8) -> Self {
        self.weights.0 = self.weights.0.map(|weight| weight.max(levels.min(MAX_WEIGHT).into()));
        self
    }

    /// The morph weight of each of the 27 classes of vertex. On each axis, a vertex's class is −1
    /// if its cell index `q` is 0, 1 if it is 32, and 0 otherwise. Vertices of class −1 or 1 are
    /// shared with the neighbour on that side.
    pub fn weights(&self) -> &Neighborhood<f32> {
        &self.weights
    }

    /// How far `vertex` has moved from its own place, at 0, to its parent's, at 1.
    pub fn weight(&self, vertex: Vertex) -> f32 {
        self.weight_at(vertex.own.cell())
    }

    pub(crate) fn min_weight(&self) -> f32 {
        self.weights.0.into_iter().fold(f32::MAX, f32::min)
    }

    pub(crate) fn weight_at(&self, q: IVec3) -> f32 {
        self.weights[(q + CHUNK_CELLS - 2) / (CHUNK_CELLS - 1) - 1]
    }
}

/// The ranges among a mesh's `parts` that `stitch` draws, with adjacent ones joined.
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

/// A class has weight 0 if a finer chunk shares it, else 1 if a coarser one does, else the largest
/// blend among those that do. Every chunk that shares it thus agrees.
fn weights(neighbors: &Neighborhood<Neighbor>) -> Neighborhood<f32> {
    // Greater than any weight, so that it wins every maximum. It becomes 0 at the end.
    const FINER: f32 = 2.0;
    let mut claims = [0.0; 27];
    for (claim, neighbor) in claims.iter_mut().zip(&neighbors.0) {
        // Branch-free, because the branches of a `match` would often be mispredicted.
        let blend =
            if let Neighbor::Same { blend } = *neighbor { blend.clamp(0.0, 1.0) } else { 0.0 };
        *claim = blend
            + f32::from(matches!(neighbor, Neighbor::Coarser))
            + FINER * f32::from(matches!(neighbor, Neighbor::Finer));
    }
    // Take the maximum over the chunks that share each class, one axis at a time. Along an axis, an
    // outer class is shared by the chunk in the middle and the neighbour on that side.
    for [step, a, b] in [[1_usize, 3, 9], [3, 9, 1], [9, 1, 3]] {
        for line in 0..9 {
            let first = line % 3 * a + line / 3 * b;
            let middle: f32 = claims[first + step];
            for outer in [first, first + 2 * step] {
                claims[outer] = if middle > claims[outer] { middle } else { claims[outer] };
            }
        }
    }
    Neighborhood(claims.map(|claim| if claim == FINER { 0.0 } else { claim }))
}
