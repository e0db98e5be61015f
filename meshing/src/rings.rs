//! Ring quads, which close the surface between a chunk and a coarser neighbour.
//!
//! On each face, every second outermost sample is compared with its **ring node**: the sample of
//! the parent level just across the face. Where their signs differ there is a quad with sides of
//! two cells, whose corners morph onto the coarser chunk's vertices.

use glam::IVec3;
use terrella_sdf::{CHUNK_CELLS, ChunkKey};

use crate::axis::{Axis, Side};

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

/// The ring on one side of chunk `key`, given which samples are solid in it and in its parent.
#[inline]
pub(crate) fn crossings(
    side: Side,
    key: ChunkKey,
    is_solid: impl Fn(IVec3) -> bool,
    parent_is_solid: impl Fn(IVec3) -> bool,
) -> impl Iterator<Item = Crossing> {
    let (along, [u, v]) = (side.axis.unit(), side.axis.across().map(Axis::unit));
    let outermost = if side.high { along * (CHUNK_CELLS - 1) } else { IVec3::ZERO };
    let face = if side.high { along * CHUNK_CELLS } else { IVec3::ZERO };
    let first_node = start_in_parent(key) + ((outermost + side.outward()) >> 1);
    let steps =
        (0..CHUNK_CELLS / 2).flat_map(move |j| (0..CHUNK_CELLS / 2).map(move |i| u * i + v * j));
    steps.filter_map(move |step| {
        let (own, node) = (outermost + step * 2, first_node + step);
        let own_is_solid = is_solid(own);
        let crossing = Crossing {
            corner: face + step * 2,
            faces_back: own_is_solid != side.high,
            own,
            node,
            own_is_solid,
        };
        (own_is_solid != parent_is_solid(node)).then_some(crossing)
    })
}
