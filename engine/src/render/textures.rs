//! What shaders look up that lasts from frame to frame: textures, tables and the shapes of props.

use std::sync::{Arc, LazyLock};

use ash::vk::{self, ImageUsageFlags as Usage, SamplerAddressMode as Edges};
use glam::Vec4;
use gpu_allocator::MemoryLocation;
use terrella_sdf::MaterialId;

use super::air::{Atmosphere, TABLE_SIZE};
use super::buffer::{Buffer, HostBuffer};
use super::commands::{Commands, Use};
use super::image::{self, Image, ImageKind};
use super::owned::Owned;
use super::{Gpu, RenderError, detail};
use crate::world::Materials;
use crate::{Texture, World};

/// The texels of one block texture and all its smaller copies.
const TEXELS: usize = (4 * Texture::SIZE * Texture::SIZE - 1) / 3;
/// The most that one command can write into a buffer.
const UPDATE_BYTES: usize = 1 << 16;

static DETAIL: LazyLock<Vec<[u8; 4]>> = LazyLock::new(detail::texels);

pub(super) struct Textures {
    /// Block textures lie in a plain buffer, and the shader wraps within each one, so none can bleed.
    pub(super) blocks: Buffer,
    pub(super) shapes: Buffer,
    pub(super) air: Image,
    pub(super) detail: Image,
    /// One that clamps, one that repeats and one that compares.
    pub(super) samplers: [Owned<vk::Sampler>; 3],
    /// What has been uploaded. Nothing has before the first frame.
    materials: Option<Materials>,
    atmosphere: Option<Atmosphere>,
}

impl Textures {
    pub(super) fn new(gpu: &Arc<Gpu>, shapes: &[u8]) -> Result<Self, RenderError> {
        let usage = vk::BufferUsageFlags::STORAGE_BUFFER | vk::BufferUsageFlags::TRANSFER_DST;
        let buffer = |name, size| Buffer::new(gpu, name, size, usage, MemoryLocation::GpuOnly);
        let kind = |format, [width, height]: [usize; 2]| {
            ImageKind::new(
                format,
                vk::Extent2D { width: width as u32, height: height as u32 },
                Usage::SAMPLED | Usage::TRANSFER_DST,
            )
        };
        let air = ImageKind { layers: 2, ..kind(vk::Format::R16G16B16A16_SFLOAT, TABLE_SIZE) };
        let detail = ImageKind {
            mipmaps: detail::SIZE.ilog2() + 1,
            ..kind(vk::Format::R8G8B8A8_UNORM, [detail::SIZE; 2])
        };
        Ok(Self {
            blocks: buffer("block textures", MaterialId::COUNT * TEXELS * 4)?,
            shapes: buffer("prop shapes", shapes.len())?,
            air: Image::new(gpu, "air tables", air)?,
            detail: Image::new(gpu, "detail", detail)?,
            samplers: [
                image::sampler(gpu, Edges::CLAMP_TO_EDGE, false)?,
                image::sampler(gpu, Edges::REPEAT, false)?,
                image::sampler(gpu, Edges::CLAMP_TO_EDGE, true)?,
            ],
            materials: None,
            atmosphere: None,
        })
    }

    /// Uploads whatever is new for `world`.
    pub(super) fn sync(
        &mut self,
        world: &World,
        shapes: &[u8],
        commands: &Commands,
        staging: &mut [HostBuffer; 2],
    ) -> Result<(), RenderError> {
        if self.materials.is_none() {
            fill(&self.shapes, shapes, commands);
            commands.upload(
                &self.detail,
                staging[0].write([DETAIL.as_flattened()].into_iter())?,
                4,
            );
        }
        if !self
            .materials
            .as_ref()
            .is_some_and(|uploaded| std::ptr::eq(uploaded.all(), world.materials()))
        {
            let texels: Vec<_> = world
                .materials()
                .iter()
                .flat_map(|material| with_mipmaps(&material.block_texture()))
                .collect();
            fill(&self.blocks, texels.as_flattened(), commands);
            self.materials = Some(world.material_list().clone());
        }
        let atmosphere = Atmosphere::of(world);
        if self.atmosphere.replace(atmosphere) != Some(atmosphere) {
            commands.upload(
                &self.air,
                staging[1].write([bytemuck::cast_slice(&atmosphere.tables())].into_iter())?,
                8,
            );
        }
        Ok(())
    }
}

fn fill(buffer: &Buffer, bytes: &[u8], commands: &Commands) {
    commands.barrier(Use::READ_MESH, Use::COPY_TO);
    for (offset, piece) in (0..).step_by(UPDATE_BYTES).zip(bytes.chunks(UPDATE_BYTES)) {
        // SAFETY: the buffer was made for this many bytes, and they are a whole number of words.
        unsafe { commands.device().cmd_update_buffer(commands.raw(), buffer.raw(), offset, piece) }
    }
    commands.barrier(Use::COPY_TO, Use::READ_MESH);
}

/// Halves the picture down to one texel, which is its mean colour. Light is averaged, and not sRGB.
fn with_mipmaps(texture: &Texture) -> Vec<[u8; 4]> {
    let gamma = |color: Vec4, power| color.truncate().powf(power).extend(color.w);
    let light =
        texture.pixels().iter().map(|texel| gamma(Vec4::from(texel.map(f32::from)) / 255.0, 2.2));
    detail::mipmaps(light.collect())
        .map(|color| {
            (gamma(color, 1.0 / 2.2) * 255.0).round().to_array().map(|channel| channel as u8)
        })
        .collect()
}
