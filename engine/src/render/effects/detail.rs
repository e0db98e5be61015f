//! The texture of fine relief and mottling that `detail.wgsl` lays on the ground.
//!
//! No feature is wider than an eighth of the texture, so its repeats are hard to recognise.

use std::sync::LazyLock;

use ash::vk;
use glam::{DVec3, IVec2, Vec2, Vec4};
use xxhash_rust::xxh3::xxh3_64;

use crate::render::draw::{Bindings, Scene, mipmaps};
use crate::render::vulkan::{ImageDesc, Keyed, RenderError, Uploads};
use crate::world::World;

const SIZE: usize = 512;
/// The finest tile is this many voxels wide.
const TILE: f64 = 4.0;

static TEXELS: LazyLock<Vec<[u8; 4]>> = LazyLock::new(texels);

/// Finds where the eye is within a tile of each scale. That takes `f64` on a large planet.
pub(super) fn write_uniforms(scene: &mut Scene, world: &World, eye: DVec3) {
    let voxel_size = world.lattice().voxel_size();
    for (scale, origin) in (0..).zip(&mut scene.detail_origins) {
        // Each scale is shifted, so that their tiles do not all line up at the world's axes.
        let tiles = eye / (TILE * voxel_size * 4_f64.powi(scale))
            + DVec3::new(0.37, 0.61, 0.19) * f64::from(scale);
        *origin = tiles.fract_gl().as_vec3().extend(0.0).into();
    }
}

#[derive(Default)]
pub(super) struct DetailTexture(Keyed<()>);

impl DetailTexture {
    pub(super) fn bind(
        &mut self,
        uploads: &mut Uploads<'_>,
        bindings: &mut Bindings,
    ) -> Result<(), RenderError> {
        let desc = ImageDesc::texture(vk::Format::R8G8B8A8_UNORM, [SIZE; 2]);
        let desc = ImageDesc { mipmaps: SIZE.ilog2() + 1, ..desc };
        bindings.detail_texture =
            self.0.update((), uploads, |it| it.texture("detail", desc, &TEXELS))?.view();
        Ok(())
    }
}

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

    /// Voronoi cells that look like broken stone. Returns how far `point` is from the nearest
    /// crack, from 0 to 1, and the shade of the stone that it is in.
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

/// The texels of every mipmap in turn. Their channels are the slope along U, the slope along V, the
/// shade of stone and the shade of soft ground.
fn texels() -> Vec<[u8; 4]> {
    let octaves = [9, 19, 41, 83, 167].map(RandomGrid::new);
    let stones = RandomGrid::new(14);
    let describe = |at: usize| {
        let point = Vec2::new((at % SIZE) as f32, (at / SIZE) as f32) / SIZE as f32;
        let [a, b, c, d, e] = octaves.each_ref().map(|octave| octave.noise(point));
        let (inside, shade) = stones.stones(point + Vec2::new(b + 0.5 * d, a + 0.5 * c) * 0.03);
        // Noise fades the cracks in and out, so that they do not form an unbroken net.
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
