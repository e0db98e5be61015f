//! The textures of blocks, and the colours of the materials that have none, on the GPU.

use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use glam::Vec4;
use gpu_allocator::MemoryLocation;
use terrella_meshing::INLINE_MATERIALS;
use terrella_sdf::MaterialId;

use super::mipmaps::mipmaps;
use crate::material::{Material, Materials, Texture};
use crate::render::vulkan::{Buffer, Commands, Gpu, RenderError};

/// The number of texels in one block texture and all its mipmaps.
const TEXELS: usize = (4 * Texture::SIZE * Texture::SIZE - 1) / 3;
/// The colour of the texture that later materials share, and tint. `GRAIN` in `blocks.wgsl`.
const GRAIN: [u8; 3] = [224; 3];
// `materials.wgsl` has these numbers too.
const _: () = assert!(MaterialId::COUNT == 16_384 && INLINE_MATERIALS == 126);

pub(crate) struct BlockTextures {
    /// The colour and roughness of every material, the textures of the first [`INLINE_MATERIALS`],
    /// and one texture for all the rest. It is a plain buffer, and `blocks.wgsl` wraps coordinates
    /// within each texture, so one never bleeds into the next as in an atlas.
    pub(crate) buffer: Buffer,
    /// The materials whose textures the buffer holds. `None` before the first frame.
    uploaded: Option<Materials>,
}

impl BlockTextures {
    pub(crate) fn new(gpu: &Arc<Gpu>) -> Result<Self, RenderError> {
        let size = (MaterialId::COUNT + (INLINE_MATERIALS + 1) * TEXELS) * 4;
        let usage = Usage::STORAGE_BUFFER | Usage::TRANSFER_DST;
        let buffer = Buffer::new(gpu, "block textures", size, usage, MemoryLocation::GpuOnly)?;
        Ok(Self { buffer, uploaded: None })
    }

    /// Uploads the textures of `materials`, unless the buffer holds them already.
    pub(crate) fn upload(&mut self, materials: &Materials, commands: &Commands) {
        if self.uploaded.as_ref().is_some_and(|old| std::ptr::eq(old.all(), materials.all())) {
            return;
        }
        let mut texels: Vec<_> = materials.all().iter().map(stored_color).collect();
        if self.uploaded.as_ref().is_none_or(|old| textured(old) != textured(materials)) {
            texels.resize(MaterialId::COUNT, [0; 4]);
            let grain = Material::of_color("grain".into(), GRAIN);
            for material in textured(materials).iter().chain([&grain]) {
                texels.extend(with_mipmaps(&material.block_texture()));
            }
        }
        commands.update_buffer(&self.buffer, texels.as_flattened());
        self.uploaded = Some(materials.clone());
    }
}

/// A material's colour, and then its roughness, or 255 if it glows.
pub(super) fn stored_color(material: &Material) -> [u8; 4] {
    let [red, green, blue] = material.color;
    [
        red,
        green,
        blue,
        if material.light == [0; 3] { (material.roughness * 254.0).round() as u8 } else { 255 },
    ]
}

/// The materials that have a texture of their own.
fn textured(materials: &Materials) -> &[Material] {
    &materials.all()[..materials.all().len().min(INLINE_MATERIALS)]
}

/// The texture and its mipmaps, the last of which is its mean colour. Texels are averaged in linear
/// light, and not as sRGB.
fn with_mipmaps(texture: &Texture) -> Vec<[u8; 4]> {
    let gamma = |color: Vec4, power| color.truncate().powf(power).extend(color.w);
    let light =
        texture.pixels().iter().map(|texel| gamma(Vec4::from(texel.map(f32::from)) / 255.0, 2.2));
    mipmaps(light.collect())
        .map(|color| {
            (gamma(color, 1.0 / 2.2) * 255.0).round().to_array().map(|channel| channel as u8)
        })
        .collect()
}
