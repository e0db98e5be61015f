//! Mipmaps of square pictures.

use ash::vk;
use glam::Vec4;

use crate::render::vulkan::{Image, ImageDesc, RenderError, Uploads};

/// A square picture and each of its mipmaps, down to one texel.
fn levels(finest: Vec<Vec4>) -> impl Iterator<Item = Vec<Vec4>> {
    let halved = |level: &Vec<Vec4>| {
        let size = level.len().isqrt();
        let mean = |at: usize| {
            let first = at / (size / 2) * 2 * size + at % (size / 2) * 2;
            [0, 1, size, size + 1].map(|step| level[first + step]).iter().sum::<Vec4>() / 4.0
        };
        (size > 1).then(|| (0..level.len() / 4).map(mean).collect())
    };
    std::iter::successors(Some(finest), halved)
}

/// The texels of a square picture, followed by those of each of its mipmaps.
pub(crate) fn mipmaps(finest: Vec<Vec4>) -> impl Iterator<Item = Vec4> {
    levels(finest).flatten()
}

/// One layer of an array texture with its mipmaps, in bytes.
pub(crate) struct Layer(Vec<Vec<[u8; 4]>>);

impl Layer {
    /// The `texels` are averaged as they are, and then each is passed through `encode`, with how far
    /// down the picture it is, from 0 to 1.
    pub(crate) fn new(texels: Vec<Vec4>, encode: impl Fn(Vec4, f32) -> Vec4) -> Self {
        let bytes = |level: Vec<Vec4>| {
            let (size, count) = (level.len().isqrt(), level.len() as f32);
            let rows = level.chunks(size).enumerate().flat_map(|(row, texels)| {
                texels.iter().map(move |&texel| (texel, (row * size) as f32 / count))
            });
            rows.map(|(texel, down)| {
                (encode(texel, down) * 255.0 + 0.5).to_array().map(|it| it as u8)
            })
            .collect()
        };
        Self(levels(texels).map(bytes).collect())
    }

    /// A picture in linear light, which is stored as its square root. That keeps dark shades apart, as
    /// sRGB would, in an array that holds normals too.
    pub(crate) fn root_of(color: Vec4) -> Vec4 {
        color.truncate().sqrt().extend(color.w)
    }

    /// There must be at least one of the `layers`, and all of one size.
    pub(crate) fn upload(
        name: &str,
        layers: &[Self],
        uploads: &mut Uploads<'_>,
    ) -> Result<Image, RenderError> {
        // An image of one layer would not be viewed as an array.
        let layers: Vec<_> = layers.iter().cycle().take(layers.len().max(2)).collect();
        let (mipmaps, size) = (layers[0].0.len(), layers[0].0[0].len().isqrt());
        let levels =
            (0..mipmaps).flat_map(|level| layers.iter().map(move |layer| &layer.0[level][..]));
        let desc = ImageDesc::texture(vk::Format::R8G8B8A8_UNORM, [size; 2]);
        let desc = ImageDesc { mipmaps: mipmaps as u32, layers: layers.len() as u32, ..desc };
        uploads.texture(name, desc, &levels.collect::<Vec<_>>().concat())
    }
}
