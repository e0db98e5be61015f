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
use glam::{DVec2, DVec3, UVec2, Vec3};
use half::f16;

use super::edits::Mark;
use super::grid::{Grid, RIM, indices};
use super::ground::Ground;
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
        let (grid, heights) = (self.grid, &self.ground.heights);
        let [lowest, highest] =
            heights.iter().fold([f64::MAX, f64::MIN], |[a, b], &it| [a.min(it), b.max(it)]);
        let step = (highest - lowest).max(1e-3) / f64::from(u16::MAX);
        let (offset, size, per_step) =
            (grid.offset_in_blocks_of(BLOCK), grid.size - 2 * RIM, 1.0 / step);
        // The matrices are for the height at which the search starts. Higher texels lie farther apart.
        let curvature = grid.datum.radius().map_or(0.0, |radius| 1.0 / (radius + grid.start));
        let first = words.len();
        words.resize(first + size.element_product() as usize, 0);
        // The projection changes so slowly that one matrix serves a block of texels. The blocks are those of
        // the endless grid, so a parent and its children have the same.
        let blocks = (offset + grid.size) / BLOCK + 1;
        let matrix = |at: UVec2| {
            let middle = (at * BLOCK + BLOCK / 2).as_dvec2() - offset.as_dvec2();
            grid.slopes_from_rises(middle, grid.start, axis).as_mat2()
        };
        let matrices: Vec<_> = indices(blocks).map(matrix).collect();
        for (y, words) in (RIM..).zip(words[first..].chunks_mut(size.x as usize)) {
            let matrices = &matrices[((y + offset.y) / BLOCK * blocks.x) as usize..];
            let rows =
                [0, 1, 2, 3, 4].map(|row| &heights[grid.place(UVec2::new(0, y + row - RIM))..]);
            let needed = &grid.rows[y as usize];
            for x in needed.start.max(RIM)..needed.end.min(grid.size.x - RIM) {
                let run = std::array::from_fn(|step| rows[2][(x - RIM) as usize + step]);
                let rises = DVec2::new(rise(run), rise(rows.map(|row| row[x as usize]))).as_vec2()
                    / (1.0 + (run[2] - grid.start) * curvature) as f32;
                let slopes = matrices[((x + offset.x) / BLOCK) as usize] * rises;
                let [along, across] = slopes.to_array().map(|slope| {
                    (slope.abs().sqrt() * 64.0 + 0.5).copysign(slope).clamp(-127.0, 127.0) as i8
                        as u8
                });
                let height = ((run[2] - lowest) * per_step + 0.5) as u16;
                words[(x - RIM) as usize] =
                    u32::from(height) | u32::from(along) << 16 | u32::from(across) << 24;
            }
        }
        [lowest, step]
    }
}

/// The rise over one texel at the middle one of five. The outer two count a little, because heights are
/// samples of ground that has finer relief, and are noisy.
#[inline]
fn rise([a, b, _, c, d]: [f64; 5]) -> f64 {
    0.38 * (c - b) + 0.06 * (d - a)
}

fn byte(share: f32) -> u8 {
    (share * 255.0 + 0.5) as u8
}

fn half_and_bytes(metres: f64, shares: [f32; 2]) -> u32 {
    let [a, b] = f16::from_f32((metres as f32).clamp(-6e4, 6e4)).to_le_bytes();
    u32::from_le_bytes([a, b, byte(shares[0]), byte(shares[1])])
}
