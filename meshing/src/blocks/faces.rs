//! Finds the faces across one axis, a row of blocks at a time, and works out how each looks.

use terrella_sdf::{Brick, CHUNK_CELLS};

use super::grid::{Rows, set_bits};
use super::{BlockMesh, BlockOptions, Blocks, Light, Look};
use crate::axis::Axis;

const EDGE: usize = Brick::EDGE;
pub(super) const SIDE: usize = CHUNK_CELLS as usize;

/// The faces in one plane. Bit `u` of row `v` says whether there is one; only then has it a look.
#[derive(Clone, Debug, Default)]
pub(super) struct Plane {
    pub(super) rows: [u32; SIDE],
    pub(super) looks: [[Look; SIDE]; SIDE],
}

#[derive(Debug)]
pub(super) struct Faces(Box<[Plane]>);

impl Default for Faces {
    fn default() -> Self {
        Self(vec![Plane::default(); SIDE].into())
    }
}

impl Faces {
    pub(super) fn plane(&mut self, plane: i32) -> &mut Plane {
        &mut self.0[plane as usize]
    }

    /// Adds the faces between each of the chunk's blocks and the one before it along `axis`.
    pub(super) fn find(&mut self, blocks: &Blocks, rows: &Rows, axis: Axis, options: BlockOptions) {
        // A copy for each axis makes its strides constants.
        match axis {
            Axis::X => self.find_across::<0>(blocks, rows, options),
            Axis::Y => self.find_across::<1>(blocks, rows, options),
            Axis::Z => self.find_across::<2>(blocks, rows, options),
        }
    }

    fn find_across<const AXIS: usize>(
        &mut self,
        blocks: &Blocks,
        rows: &Rows,
        options: BlockOptions,
    ) {
        let [along, u, v] = [AXIS, (AXIS + 1) % 3, (AXIS + 2) % 3];
        let strides = [along, u, v].map(|axis| EDGE.pow(axis as u32));
        for z in 0..SIDE {
            for y in 0..SIDE {
                let row = (y + 1) + EDGE * (z + 1);
                let changes = |bits: &[u64]| {
                    bits[row]
                        ^ if AXIS == 0 { bits[row] << 1 } else { bits[row - strides[0] / EDGE] }
                };
                for x in set_bits(
                    (changes(&rows.solid) | changes(&rows.opaque)) >> 1 & u64::from(u32::MAX),
                ) {
                    let at = [x, y, z];
                    let plane = &mut self.0[at[along]];
                    plane.rows[at[v]] |= 1 << at[u];
                    plane.looks[at[v]][at[u]] =
                        look(blocks, row * EDGE + x + 1, at[along], strides, options);
                }
            }
        }
    }
}

/// The look of the face before the block at offset `high`, which is in `plane`.
#[inline(always)]
fn look(
    blocks: &Blocks,
    high: usize,
    plane: usize,
    [along, u, v]: [usize; 3],
    options: BlockOptions,
) -> Look {
    let faces_back = blocks.blocks[high] > blocks.blocks[high - along];
    let (inside, outside) = if faces_back { (high, high - along) } else { (high - along, high) };
    let occlusion = if options.occlusion { occlusion(blocks, outside, u, v) } else { 0 };
    let light = blocks.light.as_ref().map_or(Light::DARK, |light| light[outside]);
    let look = Look::new(blocks.blocks[inside], faces_back).with_shading(occlusion, light);
    if blocks.blocks[outside].is_solid() {
        look.behind_glass()
    } else if options.pop_order && plane > 0 {
        look.lasting(levels_until_squashed(blocks, high - plane * along, plane, along))
    } else {
        look
    }
}

/// Two bits for each corner of a face, U changing first, from the blocks round the air at `outside`.
#[inline(always)]
fn occlusion(blocks: &Blocks, outside: usize, u: usize, v: usize) -> u8 {
    let around = &blocks.blocks[outside - u - v..=outside + u + v];
    let opaque = |i: usize, j: usize| u8::from(around[i * u + j * v].is_opaque());
    let corner = |i, j| {
        // With both sides closed, the block in the corner makes no difference.
        let (side, other) = (opaque(i, 1), opaque(1, j));
        side + other + (opaque(i, j) | side & other)
    };
    corner(0, 0) | corner(2, 0) << 2 | corner(0, 2) << 4 | corner(2, 2) << 6
}

/// How many levels a face can be rounded before it meets one that faces the other way.
///
/// Rounding brings the faces in a stretch of their column together. If the blocks at its two ends are
/// alike, those faces cancel in pairs. A face whose partner is in the next chunk is kept.
#[inline(always)]
fn levels_until_squashed(blocks: &Blocks, column: usize, plane: usize, along: usize) -> u8 {
    let solid = |at: usize| blocks.blocks[column + at.min(SIDE - 1) * along].is_solid();
    let squashed =
        (0..BlockMesh::MOST_LEVELS).fold(1_u8 << BlockMesh::MOST_LEVELS, |squashed, levels| {
            let stretch = 2 << levels;
            let start = (plane - 1) & !(stretch - 1);
            squashed | u8::from(solid(start) == solid(start + stretch)) << levels
        });
    squashed.trailing_zeros() as u8
}
