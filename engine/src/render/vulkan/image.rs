use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::error::RenderError;
use super::gpu::{Gpu, Memory};
use super::owned::Owned;

/// With reversed depth, floating point keeps the same relative precision at every distance.
pub(crate) const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;

/// Linear light, with no upper limit.
pub(crate) const LIGHT_FORMAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;

/// The parameters that an image is made with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ImageDesc {
    pub(crate) format: vk::Format,
    pub(crate) extent: vk::Extent2D,
    /// With more than 1, it has three dimensions.
    pub(crate) depth: u32,
    pub(crate) usage: vk::ImageUsageFlags,
    pub(crate) samples: vk::SampleCountFlags,
    pub(crate) mipmaps: u32,
    pub(crate) layers: u32,
}

impl ImageDesc {
    /// With one sample, one mipmap and one layer.
    pub(crate) fn new(
        format: vk::Format,
        extent: vk::Extent2D,
        usage: vk::ImageUsageFlags,
    ) -> Self {
        Self {
            format,
            extent,
            depth: 1,
            usage,
            samples: vk::SampleCountFlags::TYPE_1,
            mipmaps: 1,
            layers: 1,
        }
    }

    /// An image that one pass draws to, and later ones sample.
    pub(crate) fn canvas(format: vk::Format, extent: vk::Extent2D) -> Self {
        Self::new(
            format,
            extent,
            vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::SAMPLED,
        )
    }

    /// An image that [`Commands::upload`](super::Commands::upload) fills and shaders sample.
    pub(crate) fn texture(format: vk::Format, [width, height]: [usize; 2]) -> Self {
        let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
        Self::new(format, vk::Extent2D { width: width as u32, height: height as u32 }, usage)
    }
}

/// A device-local image.
pub(crate) struct Image {
    view: Owned<vk::ImageView>,
    handle: Owned<vk::Image>,
    _memory: Memory,
    pub(crate) desc: ImageDesc,
}

impl Image {
    pub(crate) fn new(gpu: &Arc<Gpu>, name: &str, desc: ImageDesc) -> Result<Self, RenderError> {
        let device = gpu.device();
        let info = vk::ImageCreateInfo::default()
            .image_type(if desc.depth > 1 {
                vk::ImageType::TYPE_3D
            } else {
                vk::ImageType::TYPE_2D
            })
            .format(desc.format)
            .extent(vk::Extent3D::from(desc.extent).depth(desc.depth))
            .mip_levels(desc.mipmaps)
            .array_layers(desc.layers)
            .samples(desc.samples)
            .tiling(vk::ImageTiling::OPTIMAL)
            .usage(desc.usage);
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
            );
            let limits = limits.unwrap_or_default();
            let is_too_large = info.extent.width > limits.max_extent.width
                || info.extent.height > limits.max_extent.height;
            if is_too_large
                || desc.layers > limits.max_array_layers
                || !limits.sample_counts.contains(desc.samples)
            {
                let ImageDesc {
                    format,
                    extent: vk::Extent2D { width, height },
                    layers,
                    samples,
                    ..
                } = desc;
                let image = format!(
                    "{width}x{height}x{layers} in {format:?}, with {} samples",
                    samples.as_raw()
                );
                return Err(RenderError::Unsupported(format!(
                    "make the image for {name}: {image}"
                )));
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
                view: image_view(gpu, name, handle.raw(), desc, 0..desc.layers)?,
                handle,
                _memory: memory,
                desc,
            })
        }
    }

    pub(crate) fn gpu(&self) -> &Arc<Gpu> {
        self.handle.gpu()
    }

    pub(crate) fn raw(&self) -> vk::Image {
        self.handle.raw()
    }

    /// A view of all its layers.
    pub(crate) fn view(&self) -> vk::ImageView {
        self.view.raw()
    }
}

pub(super) fn whole_range(format: vk::Format) -> vk::ImageSubresourceRange {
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

pub(crate) fn image_view(
    gpu: &Arc<Gpu>,
    name: &str,
    image: vk::Image,
    ImageDesc { format, depth, .. }: ImageDesc,
    layers: std::ops::Range<u32>,
) -> Result<Owned<vk::ImageView>, RenderError> {
    let info = vk::ImageViewCreateInfo::default()
        .image(image)
        .view_type(if depth > 1 {
            vk::ImageViewType::TYPE_3D
        } else if layers.len() > 1 {
            vk::ImageViewType::TYPE_2D_ARRAY
        } else {
            vk::ImageViewType::TYPE_2D
        })
        .format(format)
        .subresource_range(
            whole_range(format).base_array_layer(layers.start).layer_count(layers.len() as u32),
        );
    // SAFETY: the image has this format and these layers, and has its memory.
    Owned::new(gpu, name, unsafe { gpu.device().create_image_view(&info, None) })
}

/// A sampler that filters linearly. If it `compares`, it is for reversed depth, and gives 1 where
/// the reference depth is at least as near as the stored one.
pub(crate) fn sampler(
    gpu: &Arc<Gpu>,
    address_mode: vk::SamplerAddressMode,
    compares: bool,
) -> Result<Owned<vk::Sampler>, RenderError> {
    let info = vk::SamplerCreateInfo::default()
        .mag_filter(vk::Filter::LINEAR)
        .min_filter(vk::Filter::LINEAR)
        .mipmap_mode(vk::SamplerMipmapMode::LINEAR)
        .address_mode_u(address_mode)
        .address_mode_v(address_mode)
        .address_mode_w(address_mode)
        .max_lod(vk::LOD_CLAMP_NONE)
        .compare_enable(compares)
        .compare_op(vk::CompareOp::GREATER_OR_EQUAL);
    // SAFETY: the info outlives the call.
    Owned::new(gpu, "sampler", unsafe { gpu.device().create_sampler(&info, None) })
}
