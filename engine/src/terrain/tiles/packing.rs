//! Packs a picture into the words that `tiles.wgsl` reads.
//!
//! After the headers, each picture has these layers, row by row and without the rim:
//!
//! | Layer | There if | Its words |
//! |---|---|---|
//! | relief | always | the height in 16 bits; two slopes in 8, as their square roots in 64ths |
//! | water | the land is eroded | its depth as an `f16`; the moisture; the root of the streams' share |
//! | paint | there are edits | the roots of red, green and blue; the roughness |
//! | marks | there are edits | the depth dug as an `f16`; whether painted; whether unknown |
//! | woods | there are trees | at each node, a byte for each wood |

use glam::{DVec2, DVec3, UVec2};
use half::f16;

use super::edits::Mark;
use super::grid::{Grid, NODE_STEP, indices};
use super::ground::Ground;
use crate::material::Materials;

/// A header has three planes, the axis of the slopes, the lowest height and the step, the picture's
/// first word and its size, and the woods' first word and their layout.
pub(super) const HEADER_WORDS: usize = 21;

#[cfg(feature = "vulkan")]
pub(super) fn has_edits(header: &[u32]) -> bool {
    header[18] >> 24 != 0
}

pub(super) struct Picture<'a> {
    pub(super) grid: &'a Grid,
    pub(super) ground: &'a Ground,
    pub(super) marks: Option<Vec<Mark>>,
    pub(super) woods: Vec<[u8; 4]>,
}

impl Picture<'_> {
    /// Adds the layers to `words`, and returns the header. Slopes are along `axis` and across it.
    /// `origin` is the chunk's first sample.
    pub(super) fn pack(
        &self,
        words: &mut Vec<u32>,
        materials: &Materials,
        axis: DVec3,
        origin: DVec3,
        cell_size: f64,
    ) -> [u32; HEADER_WORDS] {
        let (grid, first, size) = (self.grid, words.len() as u32, self.grid.size - 2);
        let inner = || indices(size).map(|at| ((at.y + 1) * grid.size.x + at.x + 1) as usize);
        let [lowest, step] = self.pack_relief(words, axis);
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
                let color =
                    materials.look(paint).powf(0.5).extend(materials[paint].roughness as f32);
                u32::from_le_bytes(color.to_array().map(byte))
            }));
            words.extend(inner().map(|place| {
                let Mark { paint, dug, is_unknown } = marks[place];
                half_and_bytes(dug.max(0.0), [paint.is_some(), is_unknown].map(f32::from))
            }));
        }
        let first_wood = words.len() as u32;
        words.extend(self.woods.iter().map(|&node| u32::from_le_bytes(node)));

        let planes = grid.planes(origin, cell_size).into_iter().flat_map(|plane| plane.to_array());
        let numbers = planes.chain(axis.to_array()).chain([lowest, step]);
        let offset = grid.node_offset() + 1;
        let layout = [
            first,
            size.x | size.y << 12 | u32::from(self.marks.is_some()) << 24,
            first_wood,
            grid.node_count().x | offset.x << 12 | offset.y << 16,
        ];
        let mut header = numbers.map(|number| (number as f32).to_bits()).chain(layout);
        std::array::from_fn(|_| header.next().unwrap_or(0))
    }

    /// Returns the metres that a height of 0 stands for, and those in each step.
    fn pack_relief(&self, words: &mut Vec<u32>, axis: DVec3) -> [f64; 2] {
        let (grid, heights) = (self.grid, &self.ground.heights);
        let [lowest, highest] =
            heights.iter().fold([f64::MAX, f64::MIN], |[a, b], &it| [a.min(it), b.max(it)]);
        let step = (highest - lowest).max(1e-3) / f64::from(u16::MAX);
        let (offset, count, width) = (grid.node_offset(), grid.node_count(), grid.size.x as usize);
        // The projection changes so slowly that one matrix serves four squares of texels.
        let (span, spans) = (2 * NODE_STEP, count / 2 + 1);
        let matrix = |at: UVec2| {
            let middle = (at * span + NODE_STEP).as_dvec2() - offset.as_dvec2();
            (grid.slopes_from_rises(middle, lowest, axis) * 0.5).as_mat2()
        };
        let (matrices, per_step): (Vec<_>, _) = (indices(spans).map(matrix).collect(), 1.0 / step);
        for y in 1..grid.size.y - 1 {
            let matrices = &matrices[((y + offset.y) / span * spans.x) as usize..];
            let row = |y: u32| &heights[y as usize * width..][..width];
            let texels = row(y).windows(3).zip(&row(y - 1)[1..]).zip(&row(y + 1)[1..]).zip(1..);
            words.extend(texels.map(|(((run, before), after), x): (_, u32)| {
                let rises = DVec2::new(run[2] - run[0], after - before).as_vec2();
                let slopes = matrices[((x + offset.x) / span) as usize] * rises;
                let [along, across] = slopes.to_array().map(|slope| {
                    (slope.abs().sqrt() * 64.0 + 0.5).min(127.0).copysign(slope) as i8 as u8
                });
                let height = ((run[1] - lowest) * per_step + 0.5) as u16;
                u32::from(height) | u32::from(along) << 16 | u32::from(across) << 24
            }));
        }
        [lowest, step]
    }
}

fn byte(share: f32) -> u8 {
    (share * 255.0 + 0.5) as u8
}

fn half_and_bytes(metres: f64, shares: [f32; 2]) -> u32 {
    let [a, b] = f16::from_f32((metres as f32).clamp(-6e4, 6e4)).to_le_bytes();
    u32::from_le_bytes([a, b, byte(shares[0]), byte(shares[1])])
}
