//! Packs a picture into the words that `tiles.wgsl` reads.
//!
//! Each picture has these layers, row by row and without the rim:
//!
//! | Layer | There if | Its words |
//! |---|---|---|
//! | relief | always | the height in 16 bits; two slopes in 8, as their square roots in 64ths |
//! | water | the land is eroded | its depth as an `f16`; the moisture; the root of the streams' share |
//! | paint | there are edits | the roots of red, green and blue; the roughness |
//! | marks | there are edits | the depth dug as an `f16`; whether painted; whether unknown |
//! | woods | there are trees | at each node, a byte for each wood |

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, UVec2, Vec3};
use half::f16;

use super::edits::Mark;
use super::grid::{Grid, RIM, indices};
use super::ground::Ground;
use super::outline::range_of;
use crate::base::Style;
use crate::material::Materials;

const BLOCK: u32 = 16;

/// Where the two pictures of a tile lie: the chunk's own, and then its parent's.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct TileHeader {
    /// They take a point in cells from the chunk's first sample to homogeneous coordinates in texels.
    planes: [[[f32; 4]; 3]; 2],
    /// The first word, and then the width and the height in 12 bits each, and whether there are edits.
    pictures: [[u32; 2]; 2],
    /// The first word of the woods, and then the nodes in a row in 12 bits, and in 4 each how many texels
    /// the first node lies before the first texel.
    woods: [[u32; 2]; 2],
    /// The metres that a height of 0 stands for, and those in each step.
    heights: [[f32; 2]; 2],
    /// Slopes are along this direction, and across it.
    pub(super) axis: [f32; 4],
}

#[cfg(feature = "vulkan")]
impl TileHeader {
    pub(crate) fn has_edits(&self) -> bool {
        self.pictures.iter().any(|[_, size]| size >> 24 != 0)
    }

    /// The header of the same tile, if that starts at `word` of a larger buffer.
    pub(crate) fn starting_at(mut self, word: u32) -> Self {
        self.pictures.iter_mut().chain(&mut self.woods).for_each(|[first, _]| *first += word);
        self
    }
}

pub(super) struct Picture<'a> {
    pub(super) grid: &'a Grid,
    pub(super) ground: &'a Ground,
    pub(super) marks: Option<Vec<Mark>>,
    pub(super) woods: Vec<[u8; 4]>,
    pub(super) style: Style,
}

impl Picture<'_> {
    /// Adds the layers to `words`, and describes them as picture `number` of `header`. `origin` is the
    /// chunk's first sample.
    pub(super) fn pack(
        &self,
        (header, number): (&mut TileHeader, usize),
        words: &mut Vec<u32>,
        materials: &Materials,
        origin: DVec3,
        cell_size: f64,
    ) {
        let (grid, first, size) = (self.grid, words.len() as u32, self.grid.size - 2 * RIM);
        let inner = || indices(size).map(|at| grid.place(at + RIM));
        header.heights[number] =
            self.pack_relief(words, Vec3::from_slice(&header.axis).as_dvec3()).map(|it| it as f32);
        if !self.ground.covers.is_empty() {
            words.extend(inner().map(|place| {
                let cover = self.ground.covers[place];
                let dug = self.marks.as_ref().map_or(0.0, |marks| marks[place].dug);
                let depth = cover.depth + if cover.depth > 0.0 { dug } else { 0.0 };
                half_and_bytes(depth, [cover.moisture, cover.streams.sqrt()])
            }));
        }
        if let Some(marks) = &self.marks {
            words.extend(inner().map(|place| {
                let Some(paint) = marks[place].paint else { return 0 };
                let color = materials
                    .look(paint, self.style)
                    .powf(0.5)
                    .extend(materials[paint].roughness as f32);
                u32::from_le_bytes(color.to_array().map(byte))
            }));
            words.extend(inner().map(|place| {
                let Mark { paint, dug, is_unknown } = marks[place];
                half_and_bytes(dug.max(0.0), [paint.is_some(), is_unknown].map(f32::from))
            }));
        }
        let first_wood = words.len() as u32;
        words.extend(self.woods.iter().map(|&node| u32::from_le_bytes(node)));

        let offset = grid.node_offset() + RIM;
        header.planes[number] = grid.planes(origin, cell_size).map(|plane| plane.as_vec4().into());
        header.pictures[number] =
            [first, size.x | size.y << 12 | u32::from(self.marks.is_some()) << 24];
        header.woods[number] = [first_wood, grid.node_count().x | offset.x << 12 | offset.y << 16];
    }

    /// Returns the metres that a height of 0 stands for, and those in each step.
    fn pack_relief(&self, words: &mut Vec<u32>, axis: DVec3) -> [f64; 2] {
        let grid = self.grid;
        let [lowest, highest] = range_of(&self.ground.heights, [f64::MAX, f64::MIN]);
        let step = (highest - lowest).max(1e-3) / f64::from(u16::MAX);
        let heights: Vec<_> = self.ground.heights.iter().map(|it| (it - lowest) as f32).collect();
        let (offset, size) = (grid.offset_in_blocks_of(BLOCK), grid.size - 2 * RIM);
        // The matrices are for the height at which the search starts. Higher texels lie farther apart.
        let curvature = grid.datum.radius().map_or(0.0, |radius| 1.0 / (radius + grid.start));
        let [spread, curvature, per_step] =
            [1.0 + (lowest - grid.start) * curvature, curvature, 1.0 / step].map(|it| it as f32);
        let first = words.len();
        words.resize(first + size.element_product() as usize, 0);
        let mut matrices = Default::default();
        for (y, words) in (RIM..).zip(words[first..].chunks_mut(size.x as usize)) {
            if y == RIM || (y + offset.y).is_multiple_of(BLOCK) {
                matrices = self.matrices_of_row(y, axis);
            }
            let needed = &grid.rows[y as usize];
            let x = needed.start.clamp(RIM, size.x + RIM);
            let count = needed.end.min(size.x + RIM).saturating_sub(x) as usize;
            // Every list is cut to one length, so that the loop has no checks and is vectorised.
            let from = |x, y| &heights[grid.place(UVec2::new(x, y))..][..count];
            let [left_2, left, right, right_2] = [x - 2, x - 1, x + 1, x + 2].map(|x| from(x, y));
            let [up_2, up, middle, down, down_2] =
                [y - 2, y - 1, y, y + 1, y + 2].map(|y| from(x, y));
            let [a, b, c, d] =
                matrices.each_ref().map(|entries: &Vec<f32>| &entries[x as usize..][..count]);
            let words = &mut words[(x - RIM) as usize..][..count];
            for at in 0..count {
                let shrink = 1.0 / (spread + middle[at] * curvature);
                let u = rise(left_2[at], left[at], right[at], right_2[at]) * shrink;
                let v = rise(up_2[at], up[at], down[at], down_2[at]) * shrink;
                words[at] = rounded(middle[at] * per_step) & 0xFFFF
                    | slope_byte(a[at] * u + c[at] * v) << 16
                    | slope_byte(b[at] * u + d[at] * v) << 24;
            }
        }
        [lowest, step]
    }

    /// For each texel of a row, the four entries of [`Grid::slopes_from_rises`]. The projection changes so slowly that
    /// one matrix serves a block of texels. The blocks are those of the endless grid, so a parent and its children
    /// have the same.
    fn matrices_of_row(&self, y: u32, axis: DVec3) -> [Vec<f32>; 4] {
        let (grid, offset) = (self.grid, self.grid.offset_in_blocks_of(BLOCK));
        let mut entries = [(); 4].map(|()| Vec::with_capacity(grid.size.x as usize));
        for block in 0..(offset.x + grid.size.x).div_ceil(BLOCK) {
            let at = UVec2::new(block, (y + offset.y) / BLOCK);
            let middle = (at * BLOCK + BLOCK / 2).as_dvec2() - offset.as_dvec2();
            let matrix = grid.slopes_from_rises(middle, grid.start, axis).as_mat2();
            let end = ((block + 1) * BLOCK - offset.x).min(grid.size.x) as usize;
            entries
                .iter_mut()
                .zip(matrix.to_cols_array())
                .for_each(|(row, it)| row.resize(end, it));
        }
        entries
    }
}

/// The rise over one texel, from the two on each side of it. The outer two count a little, because heights are
/// samples of ground that has finer relief, and are noisy.
#[inline(always)]
fn rise(a: f32, b: f32, c: f32, d: f32) -> f32 {
    0.38 * (c - b) + 0.06 * (d - a)
}

/// The nearest whole number, in the low 16 bits. Adding 1.5 × 2²³ puts it there, and unlike `as` is vectorised.
#[inline(always)]
fn rounded(value: f32) -> u32 {
    (value + 12_582_912.0).to_bits()
}

/// The square root of a slope, in 64ths, as a signed byte. One that is not a number, beside a blank texel, is 0.
#[inline(always)]
fn slope_byte(slope: f32) -> u32 {
    let root = slope.abs().sqrt() * 64.0;
    let root = if root > 0.0 { root } else { 0.0 };
    rounded(if root < 127.0 { root } else { 127.0 }.copysign(slope)) & 0xFF
}

fn byte(share: f32) -> u8 {
    (share * 255.0 + 0.5) as u8
}

fn half_and_bytes(metres: f64, shares: [f32; 2]) -> u32 {
    let [a, b] = f16::from_f32((metres as f32).clamp(-6e4, 6e4)).to_le_bytes();
    u32::from_le_bytes([a, b, byte(shares[0]), byte(shares[1])])
}
