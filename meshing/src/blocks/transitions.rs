//! The cubes of [`Transition`]s, in the blocky style. A quad of one has no width, so a renderer that does not know
//! of them draws a closed surface without them.

use glam::IVec3;
use terrella_sdf::indices_between;

use super::faces::Faces;
use super::pop::UnsortedQuads;
use super::{Appearance, Block, BlockOptions, BlockQuad, Blocks};
use crate::axis::{Axis, Side};
use crate::transition::Transition;

/// A transition's quads are drawn at every level.
const ALWAYS: BlockOptions = BlockOptions { merge: false, occlusion: false, pop_order: false };

fn appearance(block: Block, faces_back: bool) -> Appearance {
    Appearance::new(block.to_byte(), faces_back).with_outside_code(block.outside_code())
}

impl Transition {
    /// The corners of its cube at full size.
    pub(super) fn block_corners(self) -> impl Iterator<Item = IVec3> {
        indices_between(IVec3::ZERO, IVec3::ONE)
            .map(move |step| self.sample + (step << i32::from(self.appears)))
    }

    /// Adds the faces of a cube that appears, which is of `block`.
    pub(super) fn push_appearing(self, block: Block, quads: &mut UnsortedQuads) {
        for Side { axis, high } in Side::all() {
            let plane = (axis, self.sample[axis as usize] + 2 * i32::from(high));
            let first = axis.across().map(|it| self.sample[it as usize]);
            quads.push(0, plane, first, BlockQuad::APPEARING, appearance(block, !high), ALWAYS);
        }
    }

    /// Adds the two faces across `axis` of a cube that vanishes, and takes them out of the surface that `faces` has.
    pub(super) fn push_vanishing(
        self,
        axis: Axis,
        blocks: &Blocks,
        faces: &mut Faces,
        quads: &mut UnsortedQuads,
    ) {
        let (first @ [u, v], block) =
            (axis.across().map(|it| self.sample[it as usize]), blocks.at(self.sample));
        for high in [false, true] {
            let at = self.sample[axis as usize] + i32::from(high);
            let beside = blocks.at(self.sample + Side { axis, high }.outward());
            let mut looks = appearance(block, !high);
            // A face in plane 0 is not always drawn, so it is cancelled by its reverse, as a missing one is.
            if at > 0 && !beside.is_solid() {
                let plane = faces.plane(at);
                plane.rows[v as usize] &= !(1 << u);
                looks = plane.appearance([u as usize, v as usize]);
            } else {
                let reverse = appearance(if beside.is_solid() { beside } else { block }, high);
                quads.push(0, (axis, at), first, [1, 1], reverse, ALWAYS);
            }
            quads.push(0, (axis, at), first, BlockQuad::VANISHING, looks, ALWAYS);
        }
    }
}
