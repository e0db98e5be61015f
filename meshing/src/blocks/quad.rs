use bytemuck::{Pod, Zeroable};
use glam::{DVec3, IVec3};

use super::grid::BlockByte;
use super::{Block, BlockMesh, Light};
use crate::axis::Axis;
use crate::stitch::Stitch;

/// Everything about a face but its place. Faces merge only if their appearances are equal.
///
/// From the lowest bit: the block (8 bits), the occlusion of four corners (8), the light (14, whose
/// two spare bits hold the shade), whether it faces back (1), whether it is behind glass (1), and
/// its POP level (3), and two bits that keep it from merging. The top 16 bits hold [`Block::outside_code`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Appearance(u64);

impl Appearance {
    const FACES_BACK: u32 = 30;
    const BEHIND_GLASS: u32 = 31;
    const POP_LEVEL: u32 = 32;
    const UNMERGEABLE: u32 = 40;
    const OUTSIDE_CODE: u32 = 48;
    const SHADE: [u32; 2] = [20, 25];

    #[inline]
    pub(super) fn new(block: BlockByte, faces_back: bool) -> Self {
        Self(
            u64::from(block.0)
                | u64::from(faces_back) << Self::FACES_BACK
                | u64::from(BlockMesh::MAX_LEVELS) << Self::POP_LEVEL,
        )
    }

    #[inline]
    pub(super) fn with_shading(self, occlusion: u8, light: Light) -> Self {
        Self(self.0 | u64::from(occlusion) << 8 | u64::from(light.0) << 16)
    }

    #[inline]
    pub(super) fn in_shade(self, shade: u8) -> Self {
        Self(
            self.0
                | u64::from(shade & 1) << Self::SHADE[0]
                | u64::from(shade >> 1 & 1) << Self::SHADE[1],
        )
    }

    /// Marks a face that is seen through glass. Glass is opaque at coarser levels, so the face has
    /// POP level 0.
    pub(super) fn behind_glass(self) -> Self {
        Self(self.0 | 1 << Self::BEHIND_GLASS).with_pop_level(0)
    }

    #[inline]
    pub(super) fn with_pop_level(self, levels: u8) -> Self {
        Self(u64::from(self.0 as u32) | u64::from(levels) << Self::POP_LEVEL)
    }

    /// Makes it differ from the faces beside it, if those are not so marked or have the other parity. This must
    /// come after [`Appearance::with_pop_level`].
    pub(super) fn unmergeable(self, is_odd: bool) -> Self {
        Self(self.0 | 1 << (Self::UNMERGEABLE + u32::from(is_odd)))
    }

    /// This must come after [`Appearance::with_pop_level`], which clears it.
    pub(super) fn with_outside_code(self, code: u16) -> Self {
        Self(self.0 | u64::from(code) << Self::OUTSIDE_CODE)
    }

    #[inline]
    pub(super) fn outside_code(self) -> u16 {
        (self.0 >> Self::OUTSIDE_CODE) as u16
    }

    pub(super) fn faces_back(self) -> bool {
        self.0 >> Self::FACES_BACK & 1 != 0
    }

    #[inline]
    pub(super) fn pop_level(self) -> u8 {
        (self.0 >> Self::POP_LEVEL) as u8
    }
}

/// A rectangle of block faces, in eight bytes. `quad.wgsl` and `blocks.wgsl` read the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct BlockQuad {
    /// From the lowest bit: the first corner (3 × 6), the two sides (2 × 6), and the axis (2).
    place: u32,
    appearance: u32,
}

impl BlockQuad {
    /// The two sides of a face of a cube that grows from its middle to two blocks wide as the chunk morphs, and of one
    /// block that shrinks to its middle.
    pub(super) const APPEARING: [i32; 2] = [0, 0];
    pub(super) const VANISHING: [i32; 2] = [0, 1];

    #[inline]
    pub(super) fn new(
        axis: Axis,
        plane: i32,
        [i, j]: [i32; 2],
        [width, height]: [i32; 2],
        appearance: Appearance,
    ) -> Self {
        let [u, v] = axis.across();
        let place = plane << (6 * axis as u32)
            | i << (6 * u as u32)
            | j << (6 * v as u32)
            | width << 18
            | height << 24;
        Self { place: place as u32 | (axis as u32) << 30, appearance: appearance.0 as u32 }
    }

    #[inline]
    fn field(self, number: u32) -> i32 {
        (self.place >> (6 * number) & 63) as i32
    }

    #[inline]
    fn axis(self) -> Axis {
        Axis::ALL[(self.place >> 30).min(2) as usize]
    }

    /// The corners, anticlockwise from the air, in blocks from the chunk's first. A face of a block that downsampling
    /// adds or takes away between two levels has no width here, and only [`BlockQuad::positions`] shows it.
    pub fn corners(self) -> [IVec3; 4] {
        self.corners_with([self.field(3), self.field(4)])
    }

    /// The side of the cube at its full size, if it is a face of one that appears or vanishes.
    fn cube_side(self) -> Option<i32> {
        (self.field(3) == 0).then(|| 2 - self.field(4))
    }

    /// [`BlockQuad::corners`], with any such cube at its full size.
    pub(super) fn full_corners(self) -> [IVec3; 4] {
        self.cube_side().map_or_else(|| self.corners(), |side| self.corners_with([side; 2]))
    }

    fn corners_with(self, [width, height]: [i32; 2]) -> [IVec3; 4] {
        let first = IVec3::new(self.field(0), self.field(1), self.field(2));
        let [u, v] = self.axis().across().map(Axis::unit);
        let (u, v) = (u * width, v * height);
        let second = if self.normal().min_element() < 0 { v } else { u };
        [first, first + second, first + u + v, first + u + v - second]
    }

    /// Where the corners are drawn, in the chunk's cells, given its first sample and its stitch.
    pub fn positions(self, first_sample: IVec3, stitch: &Stitch) -> [DVec3; 4] {
        let corners = self.full_corners();
        let positions = corners.map(|q| {
            let weight = stitch.weight_at(q);
            let rounded = |levels: i32| {
                (first_sample + ((q + (1 << levels) - 1) >> levels << levels)).as_dvec3()
            };
            let (near, far) = (rounded(weight as i32), rounded(weight as i32 + 1));
            near + (far - near) * f64::from(weight.fract())
        });
        let Some(side) = self.cube_side() else { return positions };
        let middle = first_sample.as_dvec3()
            + (corners[0] + corners[2] - self.normal() * side).as_dvec3() / 2.0;
        let weight = f64::from(stitch.weights()[IVec3::ZERO].min(1.0));
        positions
            .map(|full| middle + (full - middle) * if side == 2 { weight } else { 1.0 - weight })
    }

    /// The unit normal, which points from the block into the air.
    pub fn normal(self) -> IVec3 {
        self.axis().unit() * if self.appearance >> Appearance::FACES_BACK & 1 == 0 { 1 } else { -1 }
    }

    /// The block whose faces these are.
    ///
    /// One of the first [`INLINE_MATERIALS`](crate::INLINE_MATERIALS) stands in for a later
    /// material. [`BlockMesh::material`] is always exact.
    #[inline]
    pub fn block(self) -> Block {
        BlockByte(self.appearance as u8).with_code(0)
    }

    #[inline]
    pub(super) fn is_opaque(self) -> bool {
        self.appearance as u8 >= BlockByte::OPAQUE
    }

    pub(super) fn set_block(&mut self, block: Block) {
        self.appearance = self.appearance & !0xFF | u32::from(block.to_byte().0);
    }

    /// The ambient occlusion at each of [`BlockQuad::corners`], from 0, open, to 3. Interpolate
    /// these bilinearly, and the quad looks the same whichever diagonal splits it.
    pub fn occlusion(self) -> [u8; 4] {
        let order = if self.normal().min_element() < 0 { [0, 2, 3, 1] } else { [0, 1, 3, 2] };
        order.map(|corner| (self.appearance >> (8 + 2 * corner) & 3) as u8)
    }

    /// The light of lamps that falls on it.
    pub fn light(self) -> Light {
        Light((self.appearance >> 16 & 0x3DEF) as u16)
    }

    /// How much solid overhead covers its block: from 0, open sky, to 3.
    pub fn shade(self) -> u8 {
        (self.appearance >> Appearance::SHADE[0] & 1
            | (self.appearance >> Appearance::SHADE[1] & 1) << 1) as u8
    }

    /// Whether it faces a transparent block and not air, and so is inside the closed surface.
    pub fn is_behind_glass(self) -> bool {
        self.appearance >> Appearance::BEHIND_GLASS != 0
    }
}
