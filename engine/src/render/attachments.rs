//! What a frame is drawn on before it reaches the canvas.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};

use super::image::{DEPTH_FORMAT, Image, ImageKind};
use super::{Gpu, RenderError};

pub(super) struct Attachments {
    pub(super) depth: Image,
    /// With several samples, the colour that is resolved into the canvas.
    pub(super) color: Option<Image>,
}

impl Attachments {
    pub(super) fn new(
        gpu: &Arc<Gpu>,
        format: vk::Format,
        extent: vk::Extent2D,
        samples: vk::SampleCountFlags,
    ) -> Result<Self, RenderError> {
        let image = |name, format, usage| {
            Image::new(gpu, name, ImageKind { samples, ..ImageKind::new(format, extent, usage) })
        };
        let is_multisampled = samples != vk::SampleCountFlags::TYPE_1;
        Ok(Self {
            depth: image("depth", DEPTH_FORMAT, Usage::DEPTH_STENCIL_ATTACHMENT)?,
            color: is_multisampled
                .then(|| image("samples", format, Usage::COLOR_ATTACHMENT))
                .transpose()?,
        })
    }

    pub(super) fn fit(&self, extent: vk::Extent2D, samples: vk::SampleCountFlags) -> bool {
        (self.depth.kind.extent, self.depth.kind.samples) == (extent, samples)
    }
}
