//! What shaders look up that lasts from frame to frame: textures, tables and the shapes of props.

use std::iter::once;
use std::sync::{Arc, LazyLock};

use ::image::RgbaImage;
use ::image::imageops::thumbnail;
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
use crate::maps::ColorMap;
use crate::world::Materials;
use crate::{Terrain, Texture};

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
    /// One texel, until a world has a colour map.
    pub(super) colors: Image,
    /// One that clamps, one that repeats and one that compares.
    pub(super) samplers: [Owned<vk::Sampler>; 3],
    /// What has been uploaded. Nothing has before the first frame.
    materials: Option<Materials>,
    color_map: Option<Arc<ColorMap>>,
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
            colors: Image::new(gpu, "colour map", kind(vk::Format::R8G8B8A8_SRGB, [1, 1]))?,
            samplers: [
                image::sampler(gpu, Edges::CLAMP_TO_EDGE, false)?,
                image::sampler(gpu, Edges::REPEAT, false)?,
                image::sampler(gpu, Edges::CLAMP_TO_EDGE, true)?,
            ],
            materials: None,
            color_map: None,
            atmosphere: None,
        })
    }

    /// Uploads whatever is new for `terrain`. Returns an image that frames in flight may still be using.
    pub(super) fn sync(
        &mut self,
        terrain: &Terrain,
        shapes: &[u8],
        commands: &Commands,
        staging: &mut [HostBuffer; 3],
    ) -> Result<Option<Image>, RenderError> {
        let (world, materials) = (terrain.world(), terrain.material_list());
        if self.materials.is_none() {
            fill(&self.shapes, shapes, commands);
            commands.upload(&self.detail, staging[0].write(once(DETAIL.as_flattened()))?, 4);
            commands.transition(self.colors.raw(), Use::SAMPLE.discarded(), Use::SAMPLE);
        }
        if !self
            .materials
            .as_ref()
            .is_some_and(|uploaded| std::ptr::eq(uploaded.all(), materials.all()))
        {
            let texels: Vec<_> = materials
                .all()
                .iter()
                .flat_map(|material| with_mipmaps(&material.block_texture()))
                .collect();
            fill(&self.blocks, texels.as_flattened(), commands);
            self.materials = Some(materials.clone());
        }
        let atmosphere = Atmosphere::of(world);
        if self.atmosphere.replace(atmosphere) != Some(atmosphere) {
            commands.upload(
                &self.air,
                staging[1].write(once(bytemuck::cast_slice(&atmosphere.tables())))?,
                8,
            );
        }
        let is_new = |map: &&Arc<ColorMap>| {
            !self.color_map.as_ref().is_some_and(|uploaded| Arc::ptr_eq(uploaded, map))
        };
        world
            .scenery()
            .colors
            .as_ref()
            .filter(is_new)
            .map(|map| self.replace_colors(map, commands, &mut staging[2]))
            .transpose()
    }

    fn replace_colors(
        &mut self,
        map: &Arc<ColorMap>,
        commands: &Commands,
        staging: &mut HostBuffer,
    ) -> Result<Image, RenderError> {
        let halved = |last: &RgbaImage| {
            (last.width().min(last.height()) > 1)
                .then(|| thumbnail(last, last.width() / 2, last.height() / 2))
        };
        let mipmaps: Vec<_> = std::iter::successors(Some(map.picture.clone()), halved).collect();
        let extent = vk::Extent2D { width: map.picture.width(), height: map.picture.height() };
        let colors = Image::new(
            self.samplers[0].gpu(),
            "colour map",
            ImageKind { extent, mipmaps: mipmaps.len() as u32, ..self.colors.kind },
        )?;
        commands.upload(
            &colors,
            staging.write(mipmaps.iter().map(|mipmap| &mipmap.as_raw()[..]))?,
            4,
        );
        self.color_map = Some(map.clone());
        Ok(std::mem::replace(&mut self.colors, colors))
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
