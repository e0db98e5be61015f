//! The pictures of bark, leaves and needles. They are nearly grey, and get their colour from a shape.

use std::sync::{Arc, LazyLock};

use glam::Vec2;
use image::{Rgba, RgbaImage};

use super::builder::{Random, heading};
use crate::import::art::PropMesh;

const SIZE: u32 = PropMesh::PICTURE_SIZE;
/// About the mean brightness of foliage, in linear light.
pub(super) const FOLIAGE_MEAN: f32 = 0.55;
/// A hole has the colour of foliage, so that filtering leaves no fringe.
const CLEAR: Rgba<u8> = Rgba([190, 195, 195, 0]);

type Picture = LazyLock<Arc<RgbaImage>>;

pub(super) static BARK: Picture = LazyLock::new(|| {
    let (mut canvas, mut random) = (Canvas::new(Rgba([95, 92, 90, 255])), Random::new(1));
    for _ in 0..2500 {
        let from = Vec2::new(random.next(), random.next()) * 0.5 + 0.5;
        let along = Vec2::new(0.008 * random.next(), 0.14 + 0.08 * random.next());
        canvas.blade(from, along, 0.009 + 0.004 * random.next(), 0.72 + 0.18 * random.next());
    }
    Arc::new(canvas.0)
});

/// Twigs that spread from the middle, with leaves along them.
pub(super) static LEAVES: Picture = LazyLock::new(|| {
    let (mut canvas, mut random) = (Canvas::new(CLEAR), Random::new(2));
    for twig in 0..17 {
        let turns = 0.382 * twig as f32;
        let along = direction(turns) * (0.34 + 0.07 * random.next());
        canvas.blade(Vec2::splat(0.5), along, 0.004, 0.4);
        for leaf in 3..=18 {
            let stalk = 0.5 + along * leaf as f32 / 18.0 + direction(random.next()) * 0.018;
            let side = if leaf % 2 == 0 { 0.14 } else { -0.14 };
            let blade =
                direction(turns + side + 0.07 * random.next()) * (0.062 + 0.01 * random.next());
            canvas.blade(stalk, blade, 0.017, 0.8 + 0.17 * random.next());
        }
    }
    Arc::new(canvas.0)
});

/// A branch that runs down the picture, with twigs on both sides.
pub(super) static NEEDLES: Picture = LazyLock::new(|| {
    let (mut canvas, mut random) = (Canvas::new(CLEAR), Random::new(3));
    canvas.blade(Vec2::new(0.5, 0.0), Vec2::Y * 0.95, 0.008, 0.45);
    for twig in 0..34 {
        let (far, side) = (twig as f32 / 34.0, if twig % 2 == 0 { 0.15 } else { -0.15 });
        let turns = 0.25 + side * (1.0 - 0.6 * far * far) + 0.02 * random.next();
        let length =
            (0.2 + 1.5 * far).min(0.53).min(1.15 - 1.08 * far) * (0.9 + 0.1 * random.next());
        for needle in 0..(length * 260.0) as u32 {
            let out = needle as f32 / 260.0;
            let root = Vec2::new(0.5, 0.04 + 0.82 * far) + direction(turns) * out;
            let shade = 0.7 + 0.2 * out / length + 0.1 * random.next();
            canvas.blade(root, direction(turns + 0.16 * random.next()) * 0.042, 0.0035, shade);
        }
    }
    Arc::new(canvas.0)
});

/// Squares of random shades, as on a block.
pub(super) static SQUARES: Picture = LazyLock::new(|| {
    let mut random = Random::new(4);
    let shades: [u8; 32 * 32] = std::array::from_fn(|_| (195.0 + 28.0 * random.next()) as u8);
    Arc::new(RgbaImage::from_fn(SIZE, SIZE, |x, y| {
        let shade = shades[(y * 32 / SIZE * 32 + x * 32 / SIZE) as usize];
        Rgba([shade, shade, shade, 255])
    }))
});

fn direction(turns: f32) -> Vec2 {
    Vec2::new(heading(turns).x, -heading(turns).z)
}

/// A picture that is 1 wide, and wraps round.
struct Canvas(RgbaImage);

impl Canvas {
    fn new(background: Rgba<u8>) -> Self {
        Self(RgbaImage::from_pixel(SIZE, SIZE, background))
    }

    /// Paints a shape that is pointed at both ends, and lighter on one side of its rib.
    fn blade(&mut self, from: Vec2, along: Vec2, half_width: f32, shade: f32) {
        let [low, high] =
            [from.min(from + along) - half_width, from.max(from + along) + half_width]
                .map(|corner| (corner * SIZE as f32).floor().as_ivec2());
        let across = along.perp().normalize() / half_width;
        for (x, y) in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| (x, y))) {
            let offset = Vec2::new(x as f32, y as f32) / SIZE as f32 - from;
            let (far, side) = (offset.dot(along) / along.length_squared(), offset.dot(across));
            if side.abs() < 4.0 * far * (1.0 - far) {
                let grey = 255.0 * shade * (0.97 + 0.04 * side.signum());
                let color = [grey * (0.75 + 0.3 * shade), grey, grey, 255.0].map(|it| it as u8);
                self.0.put_pixel(x as u32 % SIZE, y as u32 % SIZE, Rgba(color));
            }
        }
    }
}
