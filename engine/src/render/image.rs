use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::gpu::Memory;
use super::owned::Owned;
use super::{Gpu, RenderError};

/// Floating point, which with reversed depth is as fine at an orbit as at a boot.
pub(super) const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;

/// What an image is like.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct ImageKind {
    pub(super) format: vk::Format,
    pub(super) extent: vk::Extent2D,
    pub(super) usage: vk::ImageUsageFlags,
    pub(super) samples: vk::SampleCountFlags,
    pub(super) mipmaps: u32,
    pub(super) layers: u32,
}

impl ImageKind {
    /// With one sample, one mipmap and one layer.
    pub(super) fn new(
        format: vk::Format,
        extent: vk::Extent2D,
        usage: vk::ImageUsageFlags,
    ) -> Self {
        Self { format, extent, usage, samples: vk::SampleCountFlags::TYPE_1, mipmaps: 1, layers: 1 }
    }
}

/// A device-local image.
pub(super) struct Image {
    view: Owned<vk::ImageView>,
    handle: Owned<vk::Image>,
    _memory: Memory,
    pub(super) kind: ImageKind,
}

impl Image {
    pub(super) fn new(gpu: &Arc<Gpu>, name: &str, kind: ImageKind) -> Result<Self, RenderError> {
        let device = gpu.device();
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(kind.format)
            .extent(kind.extent.into())
            .mip_levels(kind.mipmaps)
            .array_layers(kind.layers)
            .samples(kind.samples)
            .tiling(vk::ImageTiling::OPTIMAL)
            .usage(kind.usage);
        // SAFETY: the format is checked first. The image is bound once, to memory that meets its
        // requirements and outlives it.
        unsafe {
            let limits = gpu.instance.raw.get_physical_device_image_format_properties(
                gpu.physical,
                info.format,
                info.image_type,
                info.tiling,
                info.usage,
                info.flags,
            )?;
            let is_too_large = info.extent.width > limits.max_extent.width
                || info.extent.height > limits.max_extent.height;
            if is_too_large || !limits.sample_counts.contains(kind.samples) {
                return Err(vk::Result::ERROR_FORMAT_NOT_SUPPORTED.into());
            }
            let handle = Owned::new(gpu, name, device.create_image(&info, None))?;
            let requirements = device.get_image_memory_requirements(handle.raw());
            let memory = gpu.allocate(name, requirements, MemoryLocation::GpuOnly, false)?;
            device.bind_image_memory(
                handle.raw(),
                memory.allocation.memory(),
                memory.allocation.offset(),
            )?;
            Ok(Self {
                view: view(gpu, name, handle.raw(), kind.format, 0..kind.layers)?,
                handle,
                _memory: memory,
                kind,
            })
        }
    }

    pub(super) fn raw(&self) -> vk::Image {
        self.handle.raw()
    }

    /// Of all its layers.
    pub(super) fn view(&self) -> vk::ImageView {
        self.view.raw()
    }
}

pub(super) fn whole(format: vk::Format) -> vk::ImageSubresourceRange {
    let is_depth = format == DEPTH_FORMAT;
    vk::ImageSubresourceRange::default()
        .aspect_mask(if is_depth {
            vk::ImageAspectFlags::DEPTH
        } else {
            vk::ImageAspectFlags::COLOR
        })
        .level_count(vk::REMAINING_MIP_LEVELS)
        .layer_count(vk::REMAINING_ARRAY_LAYERS)
}

pub(super) fn view(
    gpu: &Arc<Gpu>,
    name: &str,
    image: vk::Image,
    format: vk::Format,
    layers: std::ops::Range<u32>,
) -> Result<Owned<vk::ImageView>, RenderError> {
    let info = vk::ImageViewCreateInfo::default()
        .image(image)
        .view_type(if layers.len() > 1 {
            vk::ImageViewType::TYPE_2D_ARRAY
        } else {
            vk::ImageViewType::TYPE_2D
        })
        .format(format)
        .subresource_range(
            whole(format).base_array_layer(layers.start).layer_count(layers.len() as u32),
        );
    // SAFETY: the image has this format and these layers, and has its memory.
    Owned::new(gpu, name, unsafe { gpu.device().create_image_view(&info, None) })
}

/// A sampler that filters linearly. One that `compares` passes where the reference is nearer.
pub(super) fn sampler(
    gpu: &Arc<Gpu>,
    beyond_edges: vk::SamplerAddressMode,
    compares: bool,
) -> Result<Owned<vk::Sampler>, RenderError> {
    let info = vk::SamplerCreateInfo::default()
        .mag_filter(vk::Filter::LINEAR)
        .min_filter(vk::Filter::LINEAR)
        .mipmap_mode(vk::SamplerMipmapMode::LINEAR)
        .address_mode_u(beyond_edges)
        .address_mode_v(beyond_edges)
        .max_lod(vk::LOD_CLAMP_NONE)
        .compare_enable(compares)
        .compare_op(vk::CompareOp::GREATER_OR_EQUAL);
    // SAFETY: the info outlives the call.
    Owned::new(gpu, "sampler", unsafe { gpu.device().create_sampler(&info, None) })
}
