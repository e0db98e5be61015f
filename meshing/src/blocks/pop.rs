//! POP order: each part's quads sorted by how far they can be rounded and still be seen.
//!
//! Drawing a chunk some levels coarser is then drawing a prefix of each part. See "The POP Buffer"
//! (Limper et al., 2013) and "A level of detail method for blocky voxels" (Lysenko, 2018).

use std::ops::Range;

use bytemuck::Zeroable;

use super::{BlockOptions, BlockQuad, Light, Look};
use crate::Stitch;
use crate::axis::Axis;
use crate::mesh::{PARTS, join};

const LEVELS: usize = BlockMesh::MOST_LEVELS as usize + 1;

/// The quads of a blocky chunk, with every part that any neighbours could call for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockMesh {
    quads: Vec<BlockQuad>,
    /// For each part, where its prefix ends at each rounding, coarsest first.
    ends: [[u32; LEVELS]; PARTS],
    has_glass: bool,
}

impl BlockMesh {
    /// The most levels by which a mesh can be rounded. The whole chunk is then one block.
    pub const MOST_LEVELS: u8 = 5;

    /// The quads of every part.
    pub fn quads(&self) -> &[BlockQuad] {
        &self.quads
    }

    /// Whether any quad is of a transparent block.
    pub fn has_glass(&self) -> bool {
        self.has_glass
    }

    /// Whether lamps light any quad.
    pub fn is_lit(&self) -> bool {
        self.quads.iter().any(|quad| quad.light() != Light::DARK)
    }

    /// The stretches of [`BlockMesh::quads`] to draw with this stitch: of each part that it calls
    /// for, the prefix that its least weight allows.
    pub fn ranges(&self, stitch: &Stitch) -> impl Iterator<Item = Range<u32>> + use<> {
        self.prefixes(stitch, stitch.least_weight() as u8)
    }

    /// The stretches that keep any area when they are rounded by `levels`.
    pub fn prefixes(
        &self,
        stitch: &Stitch,
        levels: u8,
    ) -> impl Iterator<Item = Range<u32>> + use<> {
        let slot = usize::from(Self::MOST_LEVELS.saturating_sub(levels));
        let starts = std::iter::once(0).chain(self.ends.map(|ends| ends[LEVELS - 1]));
        join(starts.zip(self.ends).map(move |(start, ends)| start..ends[slot]), stitch)
    }

    /// The quads in some of those stretches.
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

/// Quads as they are made, each with its bucket for the counting sort.
#[derive(Debug, Default)]
pub(super) struct Unsorted(Vec<(BlockQuad, u8)>);

impl Unsorted {
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// Adds the quad across `axis` in `plane` that starts at `first` on its other two axes.
    #[inline(always)]
    pub(super) fn push(
        &mut self,
        part: usize,
        (axis, plane): (Axis, i32),
        first: [i32; 2],
        size: [i32; 2],
        look: Look,
        options: BlockOptions,
    ) {
        let quad = BlockQuad::new(axis, plane, first, size, look);
        let spans = [0, 1].map(|side| [first[side], first[side] + size[side]]);
        let lasts = if options.pop_order {
            look.lasts().min(keeps_width(spans[0])).min(keeps_width(spans[1]))
        } else {
            BlockMesh::MOST_LEVELS
        };
        self.0.push((quad, (part * LEVELS) as u8 + BlockMesh::MOST_LEVELS - lasts));
    }

    pub(super) fn sorted(&self) -> BlockMesh {
        let mut ends = [[0; LEVELS]; PARTS];
        let cursors = ends.as_flattened_mut();
        for &(_, bucket) in &self.0 {
            cursors[usize::from(bucket)] += 1;
        }
        cursors.iter_mut().fold(0, |start, cursor| start + std::mem::replace(cursor, start));
        let (mut quads, mut has_glass) = (vec![BlockQuad::zeroed(); self.0.len()], false);
        for &(quad, bucket) in &self.0 {
            let cursor = &mut cursors[usize::from(bucket)];
            quads[*cursor as usize] = quad;
            *cursor += 1;
            has_glass |= !quad.block().is_opaque();
        }
        BlockMesh { quads, ends, has_glass }
    }
}

/// The most levels by which both ends of a span can be rounded up and stay apart.
#[inline]
fn keeps_width([first, last]: [i32; 2]) -> u8 {
    (((first - 1) ^ (last - 1)) as u32 | 1).ilog2() as u8
}
