//! POP order: each part's quads sorted by their **POP level**, highest first. That is the number of
//! levels by which a quad's corners can be rounded while it stays visible.
//!
//! Drawing a chunk some levels coarser is then drawing a prefix of each part. See "The POP Buffer"
//! (Limper et al., 2013) and "A level of detail method for blocky voxels" (Lysenko, 2018).

use std::ops::Range;

use terrella_sdf::MaterialId;

use super::{Appearance, Block, BlockOptions, BlockQuad, Blocks, Light};
use crate::axis::Axis;
use crate::light::MeshLight;
use crate::material_code;
use crate::stitch::{MAX_WEIGHT, PARTS, Stitch, join};

const LEVELS: usize = BlockMesh::MAX_LEVELS as usize + 1;

/// The quads of a blocky chunk, with every part that any neighbours could call for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockMesh {
    quads: Vec<BlockQuad>,
    /// For each part, where its prefix ends when it is rounded by 5, 4, 3, 2, 1 and 0 levels.
    ends: [[u32; LEVELS]; PARTS],
    has_glass: bool,
    /// The material of each quad. Empty if the quads hold them all.
    material_codes: Vec<u16>,
    pub(crate) light: MeshLight,
}

impl BlockMesh {
    /// The most levels by which a mesh can be rounded. The whole chunk is then one block.
    pub const MAX_LEVELS: u8 = MAX_WEIGHT;
    /// Another name for [`BlockMesh::MAX_LEVELS`].
    pub const MOST_LEVELS: u8 = Self::MAX_LEVELS;

    /// The quads of every part.
    pub fn quads(&self) -> &[BlockQuad] {
        &self.quads
    }

    /// The material of the quad at `index`, if there is one and it is resolved.
    pub fn material(&self, index: usize) -> Option<MaterialId> {
        match self.material_codes.get(index) {
            Some(&code) => material_code::decode(code),
            None => self.quads.get(index)?.block().material(),
        }
    }

    pub(crate) fn part_ends(&self) -> [u32; PARTS] {
        self.ends.map(|ends| ends[LEVELS - 1])
    }

    pub(crate) fn material_codes(&self) -> &[u16] {
        &self.material_codes
    }

    pub(crate) fn set_stand_ins(&mut self, stand_in: impl Fn(MaterialId) -> MaterialId) {
        for (quad, &code) in self.quads.iter_mut().zip(&self.material_codes) {
            if let Some(material) = material_code::decode(code) {
                quad.set_block(Block::new(stand_in(material), quad.block().is_opaque()));
            }
        }
    }

    /// Whether any quad is of a transparent block.
    pub fn has_glass(&self) -> bool {
        self.has_glass
    }

    /// Whether lamps light any quad.
    pub fn is_lit(&self) -> bool {
        self.quads.iter().any(|quad| quad.light() != Light::DARK)
    }

    /// The ranges of [`BlockMesh::quads`] to draw with this stitch. From each part that the stitch
    /// draws, they hold the quads that are still visible at its lowest weight.
    pub fn ranges(&self, stitch: &Stitch) -> impl Iterator<Item = Range<u32>> + use<> {
        self.prefixes(stitch, stitch.min_weight() as u8)
    }

    /// Like [`BlockMesh::ranges`], for a mesh that is rounded by `levels` whatever the stitch's
    /// weights.
    pub fn prefixes(
        &self,
        stitch: &Stitch,
        levels: u8,
    ) -> impl Iterator<Item = Range<u32>> + use<> {
        let slot = usize::from(Self::MAX_LEVELS.saturating_sub(levels));
        let starts = std::iter::once(0).chain(self.part_ends());
        join(starts.zip(self.ends).map(move |(start, ends)| start..ends[slot]), stitch)
    }

    /// The quads in `ranges`, such as those from [`BlockMesh::ranges`].
    pub fn quads_in(
        &self,
        ranges: impl Iterator<Item = Range<u32>>,
    ) -> impl Iterator<Item = BlockQuad> {
        ranges
            .flat_map(|range| {
                self.quads.get(range.start as usize..range.end as usize).unwrap_or_default()
            })
            .copied()
    }
}

/// Quads as they are made, each with its block's [`Block::outside_code`], in a list for each part and POP level.
#[derive(Debug)]
pub(super) struct UnsortedQuads([Vec<(BlockQuad, u16)>; PARTS * LEVELS]);

impl Default for UnsortedQuads {
    fn default() -> Self {
        Self([const { Vec::new() }; _])
    }
}

impl UnsortedQuads {
    pub(super) fn clear(&mut self) {
        self.0.iter_mut().for_each(Vec::clear);
    }

    /// Adds the quad across `axis` in `plane` that starts at `first` on its other two axes.
    #[inline(always)]
    pub(super) fn push(
        &mut self,
        part: usize,
        (axis, plane): (Axis, i32),
        first: [i32; 2],
        size: [i32; 2],
        appearance: Appearance,
        options: BlockOptions,
    ) {
        let quad = BlockQuad::new(axis, plane, first, size, appearance);
        let spans = [0, 1].map(|side| [first[side], first[side] + size[side]]);
        let pop_level = if options.pop_order {
            appearance.pop_level().min(keeps_width(spans[0])).min(keeps_width(spans[1]))
        } else {
            BlockMesh::MAX_LEVELS
        };
        let list = part * LEVELS + usize::from(BlockMesh::MAX_LEVELS - pop_level);
        self.0[list].push((quad, appearance.outside_code()));
    }

    pub(super) fn sorted(&self, blocks: &Blocks) -> BlockMesh {
        let (mut ends, mut any_code) = ([[0; LEVELS]; PARTS], 0);
        let mut quads = Vec::with_capacity(self.0.iter().map(Vec::len).sum());
        for (list, end) in self.0.iter().zip(ends.as_flattened_mut()) {
            quads.extend(list.iter().map(|&(quad, _)| quad));
            any_code = list.iter().fold(any_code, |any, &(_, code)| any | code);
            *end = quads.len() as u32;
        }
        let code = |&(quad, outside): &(BlockQuad, u16)| {
            if outside == 0 { material_code::encode(quad.block().material()) } else { outside }
        };
        BlockMesh {
            has_glass: !quads.iter().fold(true, |all, quad| all & quad.is_opaque()),
            material_codes: if any_code == 0 {
                Vec::new()
            } else {
                self.0.iter().flatten().map(code).collect()
            },
            light: blocks.corner_light.as_ref().map(|it| it.of_quads(&quads)).unwrap_or_default(),
            quads,
            ends,
        }
    }
}

/// The most levels by which both ends of a span can be rounded up and stay apart.
#[inline]
fn keeps_width([first, last]: [i32; 2]) -> u8 {
    (((first - 1) ^ (last - 1)) as u32 | 1).ilog2() as u8
}
