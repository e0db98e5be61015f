//! The pictures that a game lays on a smooth material.

use std::path::{Path, PathBuf};

use glam::Vec3;
use image::{Rgba, RgbaImage};
use serde::{Deserialize, Serialize};

use crate::base::{MapError, linear, picture};

/// The most pixels along a side. Larger pictures are scaled down.
const MOST_SIDE: u32 = 1024;

/// The `maps` of a material, as a world file names them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a table such as { color_file = \"rock.png\", size = 2.0 }"
)]
pub(crate) struct MapFiles {
    color_file: Option<PathBuf>,
    normal_file: Option<PathBuf>,
    roughness_file: Option<PathBuf>,
    /// The metres along a side of the pictures.
    #[serde(default = "default_size")]
    pub(crate) size: f64,
    /// Whether they are laid as they are, row on row, as bricks must be.
    #[serde(default)]
    regular: bool,
}

fn default_size() -> f64 {
    2.0
}

/// The same, once they are read. Both pictures are squares of one size, which is a power of two.
#[cfg_attr(not(feature = "vulkan"), expect(dead_code, reason = "only the renderer draws them"))]
pub(crate) struct SurfaceMaps {
    /// The colour in sRGB, and the roughness in alpha.
    pub(crate) color: RgbaImage,
    /// As in glTF: red is to the right, and green up the picture.
    pub(crate) normal: RgbaImage,
    /// The mean colour, in linear light.
    pub(crate) mean: Vec3,
    pub(crate) size: f64,
    pub(crate) is_shuffled: bool,
}

impl MapFiles {
    pub(crate) fn paths(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        [&mut self.color_file, &mut self.normal_file, &mut self.roughness_file]
            .into_iter()
            .flatten()
    }

    /// Reads the pictures. `color` stands in if there is none for the colour.
    pub(crate) fn read(&self, color: [u8; 3]) -> Result<SurfaceMaps, (PathBuf, MapError)> {
        let read = |path: &Path| {
            picture::read(path, picture::MOST_TEXELS).map_err(|error| (path.into(), error))
        };
        let [colors, normals, roughness] =
            [&self.color_file, &self.normal_file, &self.roughness_file]
                .map(|file| file.as_deref().map(read).transpose());
        let pictures = [colors?, normals?, roughness?];
        let sides = pictures.iter().flatten().map(|it| it.width().max(it.height()));
        let side = sides.max().unwrap_or(1).next_power_of_two().min(MOST_SIDE);
        let [colors, normals, roughness] =
            pictures.map(|it| it.map(|it| picture::square(&it.into_rgb8().into(), side)));
        let plain = |[red, green, blue]: [u8; 3]| {
            RgbaImage::from_pixel(side, side, Rgba([red, green, blue, 255]))
        };
        let mut color = colors.unwrap_or_else(|| plain(color));
        // Green is the channel that glTF keeps roughness in, and a grey picture has it there too.
        for (texel, roughness) in
            color.pixels_mut().zip(roughness.iter().flat_map(|it| it.pixels()))
        {
            texel[3] = roughness[1];
        }
        let colors = color.pixels().map(|&Rgba([red, green, blue, _])| linear([red, green, blue]));
        let mean =
            colors.map(|color| color.as_dvec3()).sum::<glam::DVec3>() / f64::from(side * side);
        let normal = normals.unwrap_or_else(|| plain([128, 128, 255]));
        Ok(SurfaceMaps {
            color,
            normal,
            mean: mean.as_vec3(),
            size: self.size,
            is_shuffled: !self.regular,
        })
    }
}

impl std::fmt::Debug for SurfaceMaps {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "SurfaceMaps({} pixels a side)", self.color.width())
    }
}
