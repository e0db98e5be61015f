use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::gpu::Memory;
use super::owned::Owned;
use super::{Gpu, RenderError};

#[derive(Clone, Copy)]
pub(super) enum Usage {
    /// Drawn to, then copied out.
    Picture,
    /// Floating point, which with reversed depth is as fine at an orbit as at a boot.
    Depth,
}

impl Usage {
    pub(super) const fn format(self) -> vk::Format {
        match self {
            Self::Picture => vk::Format::R8G8B8A8_SRGB,
            Self::Depth => vk::Format::D32_SFLOAT,
        }
    }

    fn flags(self) -> (vk::ImageUsageFlags, vk::ImageAspectFlags) {
        use vk::{ImageAspectFlags as Aspect, ImageUsageFlags as Flags};
        match self {
            Self::Picture => (Flags::COLOR_ATTACHMENT | Flags::TRANSFER_SRC, Aspect::COLOR),
            Self::Depth => (Flags::DEPTH_STENCIL_ATTACHMENT, Aspect::DEPTH),
        }
    }
}

/// A device-local attachment.
pub(super) struct Image {
    view: Owned<vk::ImageView>,
    handle: Owned<vk::Image>,
    _memory: Memory,
    extent: vk::Extent2D,
}

impl Image {
    pub(super) fn new(
        gpu: &Arc<Gpu>,
        name: &str,
        extent: vk::Extent2D,
        usage: Usage,
    ) -> Result<Self, RenderError> {
        let (device, format, (flags, aspect)) = (gpu.device(), usage.format(), usage.flags());
        let (kind, tiling) = (vk::ImageType::TYPE_2D, vk::ImageTiling::OPTIMAL);
        let info = vk::ImageCreateInfo::default()
            .image_type(kind)
            .format(format)
            .extent(extent.into())
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .tiling(tiling)
            .usage(flags);
        // SAFETY: the format is checked first. The image is bound once, to memory that meets its
        // requirements and outlives it.
        unsafe {
            let _supported = gpu.instance.raw.get_physical_device_image_format_properties(
                gpu.physical,
                format,
                kind,
                tiling,
                flags,
                info.flags,
            )?;
            let handle = Owned::new(gpu, name, device.create_image(&info, None))?;
            let requirements = device.get_image_memory_requirements(handle.raw());
            let memory = gpu.allocate(name, requirements, MemoryLocation::GpuOnly, false)?;
            device.bind_image_memory(
                handle.raw(),
                memory.allocation.memory(),
                memory.allocation.offset(),
            )?;
            Ok(Self {
                view: view(gpu, name, handle.raw(), format, aspect)?,
                handle,
                _memory: memory,
                extent,
            })
        }
    }

    pub(super) fn raw(&self) -> vk::Image {
        self.handle.raw()
    }

    pub(super) fn view(&self) -> vk::ImageView {
        self.view.raw()
    }

    pub(super) fn extent(&self) -> vk::Extent2D {
        self.extent
    }
}

pub(super) fn whole(aspect: vk::ImageAspectFlags) -> vk::ImageSubresourceRange {
    vk::ImageSubresourceRange::default().aspect_mask(aspect).level_count(1).layer_count(1)
}

pub(super) fn view(
    gpu: &Arc<Gpu>,
    name: &str,
    image: vk::Image,
    format: vk::Format,
    aspect: vk::ImageAspectFlags,
) -> Result<Owned<vk::ImageView>, RenderError> {
    let info = vk::ImageViewCreateInfo::default()
        .image(image)
        .view_type(vk::ImageViewType::TYPE_2D)
        .format(format)
        .subresource_range(whole(aspect));
    // SAFETY: the image has this format and has its memory.
    Owned::new(gpu, name, unsafe { gpu.device().create_image_view(&info, None) })
}
