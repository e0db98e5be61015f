//! Ring quads, which close the surface between a chunk and a coarser neighbour.
//!
//! On each face, every second outermost sample is compared with its **ring node**: the sample of
//! the parent level just across the face. Where their signs differ there is a quad with sides of
//! two cells, whose corners morph onto the coarser chunk's vertices.

use glam::IVec3;
use terrella_sdf::{Brick, CHUNK_CELLS};

use crate::axis::Side;
use crate::nets::{Cell, Quad};

/// Appends the ring quads on one side. `in_parent` is the chunk's first sample in its parent's brick.
pub(crate) fn find(
    side: Side,
    brick: &Brick,
    parent: &Brick,
    in_parent: IVec3,
    quads: &mut Vec<Quad>,
) {
    let (along, [u, v]) = (side.axis.unit(), side.axis.across().map(|axis| axis.unit()));
    let outermost = if side.high { along * (CHUNK_CELLS - 1) } else { IVec3::ZERO };
    let face = if side.high { along * CHUNK_CELLS } else { IVec3::ZERO };
    let first_node = in_parent + ((outermost + side.outward()) >> 1);
    for j in 0..CHUNK_CELLS / 2 {
        for i in 0..CHUNK_CELLS / 2 {
            let step = u * i + v * j;
            let solid = brick.at(outermost + step * 2).is_solid();
            if solid != parent.at(first_node + step).is_solid() {
                quads.push(Quad::new(Cell::new(face + step * 2), solid != side.high));
            }
        }
    }
}
