//! Ring quads, which close the surface between a chunk and a coarser neighbour.
//!
//! On each face, every second outermost sample is compared with its **ring node**: the sample of
//! the parent level just across the face. Where their signs differ there is a quad with sides of
//! two cells, whose corners morph onto the coarser chunk's vertices.

use glam::IVec3;
use terrella_sdf::{Brick, CHUNK_CELLS, ChunkKey};

use crate::axis::{Axis, Side};

/// The ring nodes along an edge of a face.
const NODES: usize = CHUNK_CELLS as usize / 2;

/// A place where a ring has a quad.
pub(crate) struct Crossing {
    /// The cell index `q` of the quad's first corner.
    pub(crate) corner: IVec3,
    /// Whether the air is on the low side.
    pub(crate) faces_back: bool,
    /// The index of the chunk's own sample, in its brick.
    pub(crate) own: IVec3,
    /// The index of the ring node, in the parent's brick.
    pub(crate) node: IVec3,
    pub(crate) own_is_solid: bool,
}

/// The first sample of chunk `key`, in its parent's brick.
pub(crate) fn start_in_parent(key: ChunkKey) -> IVec3 {
    key.octant() * (CHUNK_CELLS / 2)
}

/// The ring on one side of chunk `key`, given which samples are solid in it and in its parent. Both are asked by
/// [`Brick::offset`].
#[inline]
pub(crate) fn crossings(
    side: Side,
    key: ChunkKey,
    is_solid: impl Fn(usize) -> bool,
    parent_is_solid: impl Fn(usize) -> bool,
) -> impl Iterator<Item = Crossing> {
    let (along, [u, v]) = (side.axis.unit(), side.axis.across().map(Axis::unit));
    let outermost = if side.high { along * (CHUNK_CELLS - 1) } else { IVec3::ZERO };
    let face = if side.high { along * CHUNK_CELLS } else { IVec3::ZERO };
    let first_node = start_in_parent(key) + ((outermost + side.outward()) >> 1);

    // Few places have a quad, so all are first tested with no branch.
    let ([own, node], [along_u, along_v]) = (
        [outermost, first_node].map(Brick::offset),
        side.axis.across().map(|it| Brick::EDGE.pow(it as u32)),
    );
    let mut crossed = [[0_u8; NODES]; NODES];
    for (j, row) in crossed.iter_mut().enumerate() {
        for (i, crossed) in row.iter_mut().enumerate() {
            let step = i * along_u + j * along_v;
            *crossed = u8::from(is_solid(own + 2 * step) != parent_is_solid(node + step));
        }
    }
    let (mut rows, mut j) = (crossed.map(u128::from_le_bytes), 0);
    std::iter::from_fn(move || {
        j += rows[j..].iter().position(|&row| row != 0)?;
        let step = u * (rows[j].trailing_zeros() / u8::BITS) as i32 + v * j as i32;
        rows[j] &= rows[j] - 1;
        let (own, node) = (outermost + step * 2, first_node + step);
        let own_is_solid = is_solid(Brick::offset(own));
        Some(Crossing {
            corner: face + step * 2,
            faces_back: own_is_solid != side.high,
            own,
            node,
            own_is_solid,
        })
    })
}
