//! Finds the faces across one axis, a row of blocks at a time, and works out how each looks.

use std::hint::select_unpredictable;

use fearless_simd::{dispatch, prelude::*, u32x8};
use terrella_sdf::{Brick, CHUNK_CELLS, InstructionSet};

use super::grid::{BlockByte, Rows, set_bits};
use super::{Appearance, BlockMesh, BlockOptions, Blocks, Light};
use crate::axis::Axis;

const EDGE: usize = Brick::EDGE;
const LANES: usize = 8;
pub(super) const SIDE: usize = CHUNK_CELLS as usize;

/// The faces in one plane. Bit `u` of `rows[v]` says whether there is a face at `(u, v)`.
#[derive(Clone, Debug)]
pub(super) struct Plane {
    pub(super) rows: [u32; SIDE],
    /// A bit for each face that looks like the one before it in its row. It is valid only if there is one.
    pub(super) alike: [u32; SIDE],
    /// At `u + 32 v`, after one of padding.
    appearances: [Appearance; 1 + SIDE * SIDE],
}

impl Default for Plane {
    fn default() -> Self {
        Self { rows: [0; _], alike: [0; _], appearances: [Appearance::default(); _] }
    }
}

impl Plane {
    /// It is valid only where there is a face.
    #[inline(always)]
    pub(super) fn appearance(&self, [u, v]: [usize; 2]) -> Appearance {
        self.appearances[1 + u + SIDE * v]
    }

    /// Adds the face at `u + 32 v`. The one before it in its row must have been added.
    #[inline(always)]
    fn add(&mut self, at: usize, appearance: Appearance) {
        let (bit, v) = (1 << (at % SIDE), at / SIDE);
        self.rows[v] |= bit;
        self.alike[v] |= select_unpredictable(self.appearances[at] == appearance, bit, 0);
        self.appearances[1 + at] = appearance;
    }

    /// Replaces each face's appearance with what `change` makes of it and its place.
    pub(super) fn restyle(&mut self, change: impl Fn([usize; 2], Appearance) -> Appearance) {
        self.alike = Default::default();
        for v in 0..SIDE {
            for u in set_bits(self.rows[v].into()) {
                self.add(u + SIDE * v, change([u, v], self.appearance([u, v])));
            }
        }
    }
}

/// The face before a block, as three places of 16 bits: the block's offset in a brick, `x + 32 (y + 32 z)`, and
/// `u + 32 (v + 32 plane)`.
#[derive(Clone, Copy, Debug, Default)]
struct Face(u64);

impl Face {
    /// The face across `axis` before the block at `[x, y, z]`.
    #[inline(always)]
    fn new(axis: usize, at: [usize; 3]) -> Self {
        let number = |[x, y, z]: [usize; 3], edge| (x + edge * (y + edge * z)) as u64;
        let in_planes = [at[(axis + 1) % 3], at[(axis + 2) % 3], at[axis]];
        Self(
            number(at.map(|it| it + 1), EDGE)
                | number(at, SIDE) << 16
                | number(in_planes, SIDE) << 32,
        )
    }

    #[inline(always)]
    fn places(self) -> [usize; 3] {
        [0, 16, 32].map(|shift| usize::from((self.0 >> shift) as u16))
    }
}

#[derive(Debug)]
pub(super) struct Faces {
    planes: Box<[Plane; SIDE]>,
    /// It has room past its last face, and never shrinks.
    found: Vec<Face>,
    /// [`Row::pop_levels`] of each row that has one.
    pop_levels: Box<[[u64; 3]; SIDE * SIDE]>,
}

impl Default for Faces {
    fn default() -> Self {
        Self { planes: Box::default(), found: Vec::new(), pop_levels: Box::new([[0; 3]; _]) }
    }
}

impl Faces {
    pub(super) fn plane(&mut self, plane: i32) -> &mut Plane {
        &mut self.planes[plane as usize]
    }

    /// Adds the faces between each of the chunk's blocks and the one before it along `axis`.
    pub(super) fn find(&mut self, blocks: &Blocks, axis: Axis, options: BlockOptions) {
        // The axis is a const parameter so that its strides are compile-time constants.
        dispatch!(InstructionSet::default().level(), simd => match axis {
            Axis::X => self.find_across::<0>(simd, blocks, options),
            Axis::Y => self.find_across::<1>(simd, blocks, options),
            Axis::Z => self.find_across::<2>(simd, blocks, options),
        });
        if let Some(codes) = &blocks.outside_codes {
            self.add_outside_codes(codes, axis);
        }
    }

    /// Tells apart the faces whose materials have the same stand-in. It is a pass of its own, so
    /// that other chunks pay nothing for it.
    fn add_outside_codes(&mut self, codes: &[u16; Brick::LEN], axis: Axis) {
        let [along_u, along_v] = axis.across().map(Axis::unit);
        for (at, plane) in (0..).zip(self.planes.iter_mut()) {
            plane.restyle(|[u, v], appearance| {
                let behind = at - i32::from(!appearance.faces_back());
                let block = axis.unit() * behind + along_u * u as i32 + along_v * v as i32;
                appearance.with_outside_code(codes[Brick::offset(block)])
            });
        }
    }

    /// Faces are listed first and looked at afterwards, so that neither loop has a branch that is hard to predict.
    #[inline(always)]
    fn find_across<const AXIS: usize>(
        &mut self,
        simd: impl Simd,
        blocks: &Blocks,
        options: BlockOptions,
    ) {
        let rows = &*blocks.rows;
        let row_at = |number: usize| Row::<AXIS> {
            rows,
            index: (number % SIDE + 1) + EDGE * (number / SIDE + 1),
        };
        let mut crossed = [[0; SIDE]; SIDE];
        for (z, crossed) in crossed.iter_mut().enumerate() {
            for (y, faces) in crossed.iter_mut().enumerate() {
                let row = Row::<AXIS> { rows, index: y + 1 + EDGE * (z + 1) };
                *faces = ((row.changes(&rows.solid) | row.changes(&rows.opaque)) >> 1) as u32;
            }
        }
        let (crossed, mut numbers, mut crossed_rows) =
            (crossed.as_flattened(), [0; SIDE * SIDE], 0);
        for (first, faces) in (0..).step_by(LANES).zip(crossed.as_chunks::<LANES>().0) {
            let has_faces = u32x8::load_array_ref(simd, faces).simd_gt(0);
            let lanes = u32x8::from_fn(simd, |lane| lane as u32) + first;
            lanes.compress(has_faces).store_slice(&mut numbers[crossed_rows..][..LANES]);
            crossed_rows += has_faces.to_bitmask().count_ones() as usize;
        }

        // Writing several at a time, needed or not, spares most rows a mispredicted branch. A row has few faces across it.
        let at_once = if AXIS == 0 { 4 } else { 8 };
        self.found.resize(self.found.len().max(SIDE * crossed_rows + at_once), Face::default());
        let (mut count, along_x) = (0, Face::new(AXIS, [1, 0, 0]).0 - Face::new(AXIS, [0; 3]).0);
        for row in numbers[..crossed_rows].iter().map(|&row| row as usize % (SIDE * SIDE)) {
            let at = [0, row % SIDE, row / SIDE];
            if options.pop_order {
                self.pop_levels[row] = row_at(row).pop_levels(at[AXIS]);
            }
            let (mut left, mut next, Face(first)) = (crossed[row], count, Face::new(AXIS, at));
            count += left.count_ones() as usize;
            while left != 0 {
                for face in &mut self.found[next..next + at_once] {
                    *face = Face(first + along_x * u64::from(left.trailing_zeros()));
                    left &= left.wrapping_sub(1);
                }
                next += at_once;
            }
        }

        // The commonest cases have loops of their own, which test nothing that they need not.
        let is_bare = blocks.light.is_none() && blocks.shade.is_none();
        let (found, planes, bytes) = (&self.found[..count], &mut *self.planes, &*blocks.blocks);
        macro_rules! add_all {
            ($is_bare:expr, $occlusion:expr, $pop_order:expr) => {
                for [offset, block, slot] in found.iter().map(|face| face.places()) {
                    let (bit, row) = (block % SIDE + 1, block / SIDE % (SIDE * SIDE));
                    let pop_levels =
                        if $pop_order { self.pop_levels[row] } else { [u64::MAX, 0, u64::MAX] };
                    let pair = [bytes[offset - Row::<AXIS>::BLOCK_STEP], bytes[offset]];
                    let appearance = row_at(row).appearance(
                        (blocks, pair),
                        bit,
                        pop_levels,
                        [$is_bare, $occlusion],
                    );
                    planes[slot / (SIDE * SIDE) % SIDE].add(slot % (SIDE * SIDE), appearance);
                }
            };
        }
        match (is_bare, options.occlusion, options.pop_order) {
            (true, false, false) => add_all!(true, false, false),
            (true, false, true) => add_all!(true, false, true),
            (is_bare, occlusion, pop_order) => add_all!(is_bare, occlusion, pop_order),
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

    /// The appearance of the face before the block at `bit`. A chunk that `is_bare` has no light and no shade.
    #[inline(always)]
    fn appearance(
        &self,
        (blocks, [before, after]): (&Blocks, [BlockByte; 2]),
        bit: usize,
        pop_levels: [u64; 3],
        [is_bare, occlusion]: [bool; 2],
    ) -> Appearance {
        let high = self.index * EDGE + bit;
        let faces_back = after > before;
        let occlusion =
            if occlusion { OCCLUSION[self.around(bit, usize::from(faces_back))] } else { 0 };
        let light =
            blocks.light.as_ref().filter(|_| !is_bare).map_or(Light::DARK, |light| {
                light[high - usize::from(faces_back) * Self::BLOCK_STEP]
            });
        let mut appearance =
            Appearance::new(before.max(after), faces_back).with_shading(occlusion, light);
        if let Some(shade) = blocks.shade.as_ref().filter(|_| !is_bare) {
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
