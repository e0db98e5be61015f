//! The texture of fine relief and mottling that `detail.wgsl` lays on the ground.
//!
//! It has no feature wider than an eighth of itself, so there is nothing to recognise where it repeats.

use glam::{IVec2, Vec2, Vec4};
use xxhash_rust::xxh3::xxh3_64;

pub(super) const SIZE: usize = 512;
/// The finest tile is this many voxels wide.
pub(super) const TILE: f64 = 4.0;

/// Two numbers from 0 to 1 for each cell of a grid that wraps.
struct RandomGrid {
    cells: i32,
    values: Vec<Vec2>,
}

impl RandomGrid {
    fn new(cells: i32) -> Self {
        let random = |index: i32| {
            let bits = xxh3_64(bytemuck::bytes_of(&[index.to_le(), cells.to_le()]));
            Vec2::new(f32::from(bits as u16), f32::from((bits >> 16) as u16)) / 65536.0
        };
        Self { cells, values: (0..cells * cells).map(random).collect() }
    }

    fn at(&self, cell: IVec2) -> Vec2 {
        let cell = cell.rem_euclid(IVec2::splat(self.cells));
        self.values[(cell.y * self.cells + cell.x) as usize]
    }

    /// Gradient noise, mostly within ±0.4, at a point of the unit square.
    fn noise(&self, point: Vec2) -> f32 {
        let point = point * self.cells as f32;
        let (cell, within) = (point.floor().as_ivec2(), point - point.floor());
        let fade = within * within * (3.0 - 2.0 * within);
        let corner = |step: IVec2| {
            let weight = (1.0 - step.as_vec2() - fade).abs().element_product();
            weight * (self.at(cell + step) * 2.0 - 1.0).dot(within - step.as_vec2())
        };
        [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(corner).iter().sum()
    }

    /// Broken stone: how far a point is from a crack, from 0 to 1, and its own stone's shade.
    fn stones(&self, point: Vec2) -> (f32, f32) {
        let point = point * self.cells as f32;
        let (mut nearest, mut second, mut shade) = (9.0_f32, 9.0_f32, 0.0);
        for step in (-1..=1).flat_map(|y| (-1..=1).map(move |x| IVec2::new(x, y))) {
            let cell = point.floor().as_ivec2() + step;
            let distance = point.distance(cell.as_vec2() + self.at(cell));
            second = second.min(nearest.max(distance));
            if distance < nearest {
                (nearest, shade) = (distance, self.at(cell + 3).x - 0.5);
            }
        }
        ((second - nearest).min(1.0), shade)
    }
}

/// Every mipmap in turn: the slope along U and V, the shade of stone and that of soft ground.
pub(super) fn texels() -> Vec<[u8; 4]> {
    let octaves = [9, 19, 41, 83, 167].map(RandomGrid::new);
    let stones = RandomGrid::new(14);
    let describe = |at: usize| {
        let point = Vec2::new((at % SIZE) as f32, (at / SIZE) as f32) / SIZE as f32;
        let [a, b, c, d, e] = octaves.each_ref().map(|octave| octave.noise(point));
        let (inside, shade) = stones.stones(point + Vec2::new(b + 0.5 * d, a + 0.5 * c) * 0.03);
        // Cracks come and go, so that they make no net.
        let crack = (1.0 - inside * 7.0).max(0.0) * (0.3 + 2.0 * a - b).clamp(0.0, 1.0);
        let height = 9.0 * a - 9.0 * b.abs() + 3.2 * c + 1.4 * d + 0.6 * e + 5.0 * inside;
        (
            height,
            0.4 * shade * (inside * 9.0).min(1.0) - 0.55 * crack + 0.4 * (b + c + d + e),
            0.6 * (a + b + c + d + e),
        )
    };
    let ground: Vec<_> = (0..SIZE * SIZE).map(describe).collect();
    let height = |x: usize, y: usize| ground[y % SIZE * SIZE + x % SIZE].0;
    let texel = |at: usize| {
        let (x, y) = (at % SIZE + SIZE, at / SIZE + SIZE);
        let slope =
            Vec2::new(height(x + 1, y) - height(x - 1, y), height(x, y + 1) - height(x, y - 1))
                * 0.55;
        Vec4::new(slope.x, slope.y, ground[at].1, ground[at].2)
    };
    let finest: Vec<_> = (0..SIZE * SIZE).map(texel).collect();
    let mean = finest.iter().sum::<Vec4>() / finest.len() as f32;
    let bytes =
        |texel: Vec4| ((texel - mean) * 127.5 + 128.0).to_array().map(|channel| channel as u8);
    mipmaps(finest).map(bytes).collect()
}

/// The texels of a square picture, and then of each half of the one before, down to one.
pub(super) fn mipmaps(finest: Vec<Vec4>) -> impl Iterator<Item = Vec4> {
    let halved = |level: &Vec<Vec4>| {
        let size = level.len().isqrt();
        let mean = |at: usize| {
            let first = at / (size / 2) * 2 * size + at % (size / 2) * 2;
            [0, 1, size, size + 1].map(|step| level[first + step]).iter().sum::<Vec4>() / 4.0
        };
        (size > 1).then(|| (0..level.len() / 4).map(mean).collect())
    };
    std::iter::successors(Some(finest), halved).flatten()
}
