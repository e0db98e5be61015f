//! Finds the faces across one axis, a row of blocks at a time, and works out how each looks.

use terrella_sdf::{Brick, CHUNK_CELLS};

use super::grid::{Rows, set_bits};
use super::{Appearance, BlockMesh, BlockOptions, Blocks, Light};
use crate::axis::Axis;

const EDGE: usize = Brick::EDGE;
pub(super) const SIDE: usize = CHUNK_CELLS as usize;

/// The faces in one plane. Bit `u` of `rows[v]` says whether there is a face at `(u, v)`, and
/// `appearances[v][u]` is valid only if there is.
#[derive(Clone, Debug, Default)]
pub(super) struct Plane {
    pub(super) rows: [u32; SIDE],
    pub(super) appearances: [[Appearance; SIDE]; SIDE],
}

#[derive(Debug, Default)]
pub(super) struct Faces(Box<[Plane; SIDE]>);

impl Faces {
    pub(super) fn plane(&mut self, plane: i32) -> &mut Plane {
        &mut self.0[plane as usize]
    }

    /// Adds the faces between each of the chunk's blocks and the one before it along `axis`.
    pub(super) fn find(&mut self, blocks: &Blocks, rows: &Rows, axis: Axis, options: BlockOptions) {
        // The axis is a const parameter so that its strides are compile-time constants.
        match axis {
            Axis::X => self.find_across::<0>(blocks, rows, options),
            Axis::Y => self.find_across::<1>(blocks, rows, options),
            Axis::Z => self.find_across::<2>(blocks, rows, options),
        }
        if let Some(codes) = &blocks.outside_codes {
            self.add_outside_codes(codes, axis);
        }
    }

    /// Tells apart the faces whose materials have the same stand-in. It is a pass of its own, so
    /// that other chunks pay nothing for it.
    fn add_outside_codes(&mut self, codes: &[u16; Brick::LEN], axis: Axis) {
        let [along_u, along_v] = axis.across().map(Axis::unit);
        for (plane, Plane { rows, appearances }) in (0..).zip(self.0.iter_mut()) {
            for (v, (&row, appearances)) in (0..).zip(rows.iter().zip(appearances)) {
                for u in set_bits(row.into()) {
                    let behind = plane - i32::from(!appearances[u].faces_back());
                    let block = axis.unit() * behind + along_u * u as i32 + along_v * v;
                    appearances[u] = appearances[u].with_outside_code(codes[Brick::offset(block)]);
                }
            }
        }
    }

    fn find_across<const AXIS: usize>(
        &mut self,
        blocks: &Blocks,
        rows: &Rows,
        options: BlockOptions,
    ) {
        let [u, v] = [(AXIS + 1) % 3, (AXIS + 2) % 3];
        for z in 0..SIDE {
            for y in 0..SIDE {
                let row = Row::<AXIS> { rows, index: (y + 1) + EDGE * (z + 1) };
                let faces = (row.changes(&rows.solid) | row.changes(&rows.opaque)) >> 1
                    & u64::from(u32::MAX);
                if faces == 0 {
                    continue;
                }
                let pop_levels = if options.pop_order {
                    row.pop_levels([0, y, z][AXIS])
                } else {
                    [u64::MAX, 0, u64::MAX]
                };
                for x in set_bits(faces) {
                    let at = [x % SIDE, y, z];
                    let plane = &mut self.0[at[AXIS]];
                    plane.rows[at[v]] |= 1 << at[u];
                    plane.appearances[at[v]][at[u]] =
                        row.appearance(blocks, x + 1, pop_levels, options.occlusion);
                }
            }
        }
    }
}

/// The faces across `AXIS` that lie before the blocks of one row.
struct Row<'a, const AXIS: usize> {
    rows: &'a Rows,
    index: usize,
}

impl<const AXIS: usize> Row<'_, AXIS> {
    /// How far one step along the axis moves in the array of blocks, and in the array of rows.
    const BLOCK_STEP: usize = EDGE.pow(AXIS as u32);
    const ROW_STEP: usize = Self::BLOCK_STEP / EDGE;

    /// The blocks whose bit differs from that of the block before.
    #[inline(always)]
    fn changes(&self, bits: &[u64; EDGE * EDGE]) -> u64 {
        bits[self.index]
            ^ if AXIS == 0 { bits[self.index] << 1 } else { bits[self.index - Self::ROW_STEP] }
    }

    /// The appearance of the face before the block at `bit`.
    #[inline(always)]
    fn appearance(
        &self,
        blocks: &Blocks,
        bit: usize,
        pop_levels: [u64; 3],
        occlusion: bool,
    ) -> Appearance {
        let high = self.index * EDGE + bit;
        let [before, after] = [blocks.blocks[high - Self::BLOCK_STEP], blocks.blocks[high]];
        let faces_back = after > before;
        let occlusion =
            if occlusion { OCCLUSION[self.around(bit, usize::from(faces_back))] } else { 0 };
        let light = blocks
            .light
            .as_ref()
            .map_or(Light::DARK, |light| light[high - usize::from(faces_back) * Self::BLOCK_STEP]);
        let mut appearance =
            Appearance::new(before.max(after), faces_back).with_shading(occlusion, light);
        if let Some(shade) = &blocks.shade {
            appearance =
                appearance.in_shade(shade[high - usize::from(!faces_back) * Self::BLOCK_STEP]);
        }
        if before.min(after).is_solid() {
            return appearance.behind_glass();
        }
        appearance.with_pop_level(
            (pop_levels[0] >> bit & 1
                | (pop_levels[1] >> bit & 1) << 1
                | (pop_levels[2] >> bit & 1) << 2) as u8,
        )
    }

    /// Which of the 3×3 blocks on the air side of a face are opaque, as bit `u + 3v`. That layer is
    /// `back` steps, 0 or 1, before the block at `bit`.
    #[inline(always)]
    fn around(&self, bit: usize, back: usize) -> usize {
        let opaque = &self.rows.opaque;
        let three = |row: usize| (opaque[row] >> (bit - 1) & 7) as usize;
        let air = self.index - back * Self::ROW_STEP;
        match AXIS {
            0 => (0..9).fold(0, |around, at| {
                around
                    | ((opaque[air - 1 - EDGE + at % 3 + at / 3 * EDGE] >> (bit - back) & 1)
                        as usize)
                        << at
            }),
            // X is this axis's V, so each row's three bits are spread three apart.
            1 => (0..3).fold(0, |around, u| {
                around | ((three(air - EDGE + u * EDGE) * 0b1_0101) & 0b100_1001) << u
            }),
            _ => three(air - 1) | three(air) << 3 | three(air + 1) << 6,
        }
    }

    /// The POP level of each face in the row: by how many levels it can be rounded before it lies
    /// back to back with another face. Mask `n` of the result holds bit `n` of every face's level.
    /// If the axis is Y or Z, `plane` is the row's coordinate on it.
    ///
    /// Rounding moves all the faces in a span of their column onto one plane. If the blocks at the
    /// span's two ends are both solid or both air, those faces cancel in pairs. A face whose
    /// partner is in the next chunk is kept.
    #[inline(always)]
    fn pop_levels(&self, plane: usize) -> [u64; 3] {
        let solid = &self.rows.solid;
        let mut alive = [u64::MAX; BlockMesh::MAX_LEVELS as usize];
        let mut so_far = u64::MAX;
        for (levels, alive) in alive.iter_mut().enumerate() {
            let span = 2 << levels;
            if AXIS == 0 {
                // The last block of the chunk stands in for the one after it.
                let own = solid[self.index] >> 1 & u64::from(u32::MAX);
                let own = own | own >> (SIDE - 1) << SIDE;
                let (ones, starts) =
                    ((1_u64 << span) - 1, u64::from(u32::MAX) / ((1_u64 << span) - 1));
                so_far &= (((own ^ own >> span) & starts) * ones) << 2 | 0b10;
            } else if plane > 0 {
                let (column, start) =
                    (self.index - plane * Self::ROW_STEP, (plane - 1) & !(span - 1));
                so_far &= solid[column + start * Self::ROW_STEP]
                    ^ solid[column + (start + span).min(SIDE - 1) * Self::ROW_STEP];
            }
            *alive = so_far;
        }
        let [one, two, three, four, five] = alive;
        [one ^ two ^ three ^ four ^ five, two ^ four, four]
    }
}

/// A face's ambient occlusion, indexed by the result of [`Row::around`]. An entry has two bits for
/// each corner, U changing fastest.
static OCCLUSION: [u8; 512] = {
    let mut table = [0; 512];
    let mut entry = 0_usize;
    while entry < 512 * 4 {
        let (around, corner) = (entry / 4, entry % 4);
        let (u, v) = (corner % 2 * 2, corner / 2 * 2);
        // With both sides closed, the block in the corner makes no difference.
        let (side, other) = (around >> (u + 3) & 1, around >> (1 + 3 * v) & 1);
        table[around] |=
            ((side + other + (around >> (u + 3 * v) & 1 | side & other)) << (2 * corner)) as u8;
        entry += 1;
    }
    table
};
