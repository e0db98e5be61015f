//! Blocky chunks: greedy quads in POP order.
//!
//! Block `i` spans from `i` to `i + 1`, and vertex `q` is the point `q` itself. Its parent is
//! `ceil(q / 2)`, as for smooth chunks, so rounding every vertex up to an even coordinate gives the
//! next level's mesh.
//!
//! May use `axis`, `light`, `material_code`, `nets`, `rings`, `stitch` and `transition`.

mod corners;
mod faces;
mod grid;
mod merge;
mod pop;
mod quad;
mod transitions;

use fearless_simd::{Simd, dispatch};
use terrella_sdf::{CHUNK_CELLS, ChunkKey, InstructionSet};

use faces::Faces;
pub use grid::{Block, Blocks};
pub use pop::BlockMesh;
use pop::UnsortedQuads;
use quad::Appearance;
pub use quad::BlockQuad;

use crate::axis::{Axis, Side};
use crate::light::Light;
use crate::rings;

/// What [`BlockMesher`] does beyond finding the faces. By default, all of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlockOptions {
    /// Whether faces that look alike are merged into larger quads.
    pub merge: bool,
    /// Whether corners get ambient occlusion.
    pub occlusion: bool,
    /// Whether quads are sorted so that coarser levels draw a shorter prefix.
    pub pop_order: bool,
}

impl Default for BlockOptions {
    fn default() -> Self {
        Self { merge: true, occlusion: true, pop_order: true }
    }
}

/// Meshes blocky chunks. It holds working memory, so keep one for each thread.
#[derive(Debug, Default)]
pub struct BlockMesher {
    faces: Faces,
    quads: UnsortedQuads,
}

impl BlockMesher {
    /// The mesh of `blocks` with no rings: the faces between each of the chunk's own blocks and the
    /// one before it on each axis.
    pub fn mesh_alone(&mut self, blocks: &Blocks, options: BlockOptions) -> BlockMesh {
        self.body_and_low_faces(blocks, options);
        self.quads.sorted(blocks)
    }

    /// The whole mesh of chunk `key`, from its blocks and its parent's.
    pub fn mesh(
        &mut self,
        key: ChunkKey,
        blocks: &Blocks,
        parent: &Blocks,
        options: BlockOptions,
    ) -> BlockMesh {
        self.body_and_low_faces(blocks, options);
        for transition in blocks.transitions.iter().filter(|it| it.appears) {
            let block = parent.at(rings::start_in_parent(key) + transition.sample / 2);
            transition.push_appearing(block, &mut self.quads);
        }
        for (part, side) in (4..).zip(Side::all()) {
            for crossing in ring(side, key, blocks, parent) {
                let (block, shade) = if crossing.own_is_solid {
                    blocks.with_shade(crossing.own)
                } else {
                    parent.with_shade(crossing.node)
                };
                let light = blocks.corner_light.as_ref();
                let shade = light.map_or(shade, |light| light.shade_at(crossing.corner));
                let appearance = Appearance::new(block.to_byte(), crossing.faces_back)
                    .in_shade(shade)
                    .with_outside_code(block.outside_code());
                let first = side.axis.across().map(|axis| crossing.corner[axis as usize]);
                self.quads.push(
                    part,
                    (side.axis, crossing.corner[side.axis as usize]),
                    first,
                    [2, 2],
                    appearance,
                    options,
                );
            }
        }
        self.quads.sorted(blocks)
    }

    fn body_and_low_faces(&mut self, blocks: &Blocks, mut options: BlockOptions) {
        let vanishing = blocks.transitions.iter().filter(|it| !it.appears);
        // POP order leaves out faces in pairs, and one of a pair may be taken away.
        options.pop_order &= vanishing.clone().next().is_none();
        self.quads.clear();
        for axis in Axis::ALL {
            self.faces.find(blocks, axis, options);
            for transition in vanishing.clone() {
                transition.push_vanishing(axis, blocks, &mut self.faces, &mut self.quads);
            }
            if let Some(light) = &blocks.corner_light {
                (0..CHUNK_CELLS)
                    .for_each(|plane| light.grade((axis, plane), self.faces.plane(plane)));
            }
            // Each axis has a loop of its own, in which it is a constant.
            dispatch!(InstructionSet::default().level(), simd => match axis {
                Axis::X => self.merge(simd, Axis::X, options),
                Axis::Y => self.merge(simd, Axis::Y, options),
                Axis::Z => self.merge(simd, Axis::Z, options),
            });
        }
    }

    /// Turns the faces that have been found across `axis` into quads.
    #[inline(always)]
    fn merge(&mut self, simd: impl Simd, axis: Axis, options: BlockOptions) {
        for plane in 0..CHUNK_CELLS {
            let part = if plane == 0 { 1 + axis as usize } else { 0 };
            merge::drain(
                simd,
                self.faces.plane(plane),
                options.merge,
                #[inline(always)]
                |first, size, appearance| {
                    self.quads.push(part, (axis, plane), first, size, appearance, options);
                },
            );
        }
    }
}

fn ring(
    side: Side,
    key: ChunkKey,
    blocks: &Blocks,
    parent: &Blocks,
) -> impl Iterator<Item = rings::Crossing> {
    rings::crossings(
        side,
        key,
        |at| blocks.blocks[at].is_solid(),
        |at| parent.blocks[at].is_solid(),
    )
}
