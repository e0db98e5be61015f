//! The GPU's copy of the block textures, each with its mipmaps.
//!
//! They lie in a plain buffer, and the shader wraps within each one, so none can bleed into another.

use std::sync::Arc;

use ash::vk;
use glam::Vec4;
use gpu_allocator::MemoryLocation;
use terrella_sdf::MaterialId;

use super::buffer::Buffer;
use super::commands::{Commands, Use};
use super::{Gpu, RenderError};
use crate::world::Materials;
use crate::{Texture, World};

/// The texels of one texture and all its smaller copies.
const TEXELS: usize = (4 * Texture::SIZE * Texture::SIZE - 1) / 3;

pub(super) struct Textures {
    buffer: Buffer,
    uploaded: Option<Materials>,
}

impl Textures {
    pub(super) fn new(gpu: &Arc<Gpu>) -> Result<Self, RenderError> {
        let usage = vk::BufferUsageFlags::STORAGE_BUFFER | vk::BufferUsageFlags::TRANSFER_DST;
        let buffer = Buffer::new(
            gpu,
            "block textures",
            MaterialId::COUNT * TEXELS * 4,
            usage,
            MemoryLocation::GpuOnly,
        )?;
        Ok(Self { buffer, uploaded: None })
    }

    /// Uploads the world's textures if they are new, and returns the buffer.
    pub(super) fn sync(&mut self, world: &World, commands: &Commands) -> vk::Buffer {
        if !self
            .uploaded
            .as_ref()
            .is_some_and(|uploaded| std::ptr::eq(uploaded.all(), world.materials()))
        {
            commands.barrier(Use::READ_MESH, Use::COPY_TO);
            for (offset, material) in (0..).step_by(TEXELS * 4).zip(world.materials()) {
                let texels = with_mipmaps(&material.block_texture());
                // SAFETY: each texture has its own part of the buffer, and is under the limit of 64 KiB.
                unsafe {
                    commands.device().cmd_update_buffer(
                        commands.raw(),
                        self.buffer.raw(),
                        offset,
                        texels.as_flattened(),
                    )
                }
            }
            commands.barrier(Use::COPY_TO, Use::READ_MESH);
            self.uploaded = Some(world.material_list().clone());
        }
        self.buffer.raw()
    }
}

/// Halves the picture down to one texel, which is its mean colour. Light is averaged, and not sRGB.
fn with_mipmaps(texture: &Texture) -> Vec<[u8; 4]> {
    let gamma = |color: Vec4, power| color.truncate().powf(power).extend(color.w);
    let mut texels = texture.pixels().to_vec();
    let mut level: Vec<_> =
        texels.iter().map(|texel| gamma(Vec4::from(texel.map(f32::from)) / 255.0, 2.2)).collect();
    while level.len() > 1 {
        let size = level.len().isqrt();
        let mean = |at: usize| {
            [0, 1, size, size + 1]
                .map(|step| level[at / (size / 2) * 2 * size + at % (size / 2) * 2 + step])
                .iter()
                .sum::<Vec4>()
                / 4.0
        };
        level = (0..level.len() / 4).map(mean).collect();
        texels.extend(level.iter().map(|&color| {
            (gamma(color, 1.0 / 2.2) * 255.0).round().to_array().map(|channel| channel as u8)
        }));
    }
    texels
}
