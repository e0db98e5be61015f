//! The depth and multisampled colour images that a frame is drawn with.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};

use crate::render::vulkan::{DEPTH_FORMAT, Gpu, Image, ImageDesc, RenderError};

pub(crate) struct Attachments {
    pub(crate) depth: Image,
    /// Only with multisampling: the colour samples, which are resolved into the target image.
    pub(crate) color: Option<Image>,
    pub(crate) format: vk::Format,
}

impl Attachments {
    pub(crate) fn new(
        gpu: &Arc<Gpu>,
        format: vk::Format,
        extent: vk::Extent2D,
        samples: vk::SampleCountFlags,
    ) -> Result<Self, RenderError> {
        let image = |name, format, usage| {
            Image::new(gpu, name, ImageDesc { samples, ..ImageDesc::new(format, extent, usage) })
        };
        let is_multisampled = samples != vk::SampleCountFlags::TYPE_1;
        Ok(Self {
            format,
            depth: image("depth", DEPTH_FORMAT, Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED)?,
            color: is_multisampled
                .then(|| image("samples", format, Usage::COLOR_ATTACHMENT))
                .transpose()?,
        })
    }

    pub(crate) fn matches(
        &self,
        format: vk::Format,
        extent: vk::Extent2D,
        samples: vk::SampleCountFlags,
    ) -> bool {
        (self.format, self.depth.desc.extent, self.depth.desc.samples) == (format, extent, samples)
    }
}
