//! The pictures on blocks.

use std::fmt::Write;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Material;
use crate::base::{MapError, picture};

/// Generated pictures have this many squares a side.
const SQUARES: usize = 16;

/// A square picture in sRGB with alpha, which tiles. In a file it is its bytes in hexadecimal.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Texture(Box<[[u8; 4]]>);

impl Texture {
    /// The pixels along each side.
    pub const SIZE: usize = 64;

    /// The pixels, row by row from the top.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.0
    }

    fn from_fn(mut pixel: impl FnMut(usize, usize) -> [u8; 4]) -> Self {
        Self(
            (0..Self::SIZE * Self::SIZE)
                .map(|at| pixel(at % Self::SIZE, at / Self::SIZE))
                .collect(),
        )
    }

    /// Reads a picture of any size and kind, and scales it.
    pub(crate) fn read(path: &Path) -> Result<Self, MapError> {
        const SIZE: u32 = Texture::SIZE as u32;
        let picture = picture::read(path, picture::MOST_TEXELS)?;
        let shrunk = picture
            .thumbnail_exact(SIZE.min(picture.width()), SIZE.min(picture.height()))
            .into_rgba8();
        Ok(Self::from_fn(|x, y| {
            shrunk.get_pixel(x as u32 * shrunk.width() / SIZE, y as u32 * shrunk.height() / SIZE).0
        }))
    }

    /// A pattern in the material's colour: a pane, a lantern, brickwork or grain.
    pub(crate) fn generate(material: &Material) -> Self {
        let seed = xxhash_rust::xxh3::xxh3_64(material.name.as_bytes());
        let noise = |x: usize, y: usize| {
            (xxhash_rust::xxh3::xxh3_64_with_seed(&[x as u8, y as u8], seed) & 255) as f32 / 127.5
                - 1.0
        };
        Self::from_fn(|x, y| {
            let [x, y] = [x, y].map(|pixels| pixels * SQUARES / Self::SIZE);
            let on_frame = [x, y].iter().any(|&at| at == 0 || at == SQUARES - 1);
            let grain = 1.0 + 0.07 * noise(x, y) + 0.05 * noise(x / 4 + SQUARES, y / 2);
            let (shade, alpha) = if material.transparent {
                if on_frame {
                    (1.1, 230)
                } else {
                    (1.0, if x + y == 9 || x + y == 11 { 130 } else { 60 })
                }
            } else if material.light != [0; 3] {
                (if on_frame { 0.45 } else { grain }, 255)
            } else if material.name.contains("brick") {
                (if y % 4 == 0 || (x + y / 4 * 4) % 8 == 0 { 0.62 } else { grain * 1.1 }, 255)
            } else {
                (grain, 255)
            };
            let [red, green, blue] =
                material.color.map(|channel| (f32::from(channel) * shade) as u8);
            [red, green, blue, alpha]
        })
    }
}

impl From<Texture> for String {
    fn from(texture: Texture) -> Self {
        texture.0.as_flattened().iter().fold(Self::new(), |mut text, byte| {
            write!(text, "{byte:02x}").ok();
            text
        })
    }
}

impl TryFrom<String> for Texture {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let pixel = |digits: &[u8]| {
            Some(u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?.to_be_bytes())
        };
        let pixels = text.as_bytes().chunks(8).map(pixel).collect::<Option<_>>();
        pixels
            .filter(|_| text.len() == 8 * Self::SIZE * Self::SIZE)
            .map(Self)
            .ok_or("expected 64×64 pixels of RGBA in hexadecimal")
    }
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Texture")
    }
}
