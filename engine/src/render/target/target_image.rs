//! The image that one frame is drawn to, and the render passes and barriers that it goes through.

use ash::vk::{self, AttachmentLoadOp as Load, AttachmentStoreOp as Store};

use super::attachments::Attachments;
use crate::render::vulkan::{Commands, Image, ResourceState, attachment};

/// A swapchain image that has been acquired, or the offscreen image.
pub(crate) struct TargetImage {
    pub(super) image: vk::Image,
    pub(super) view: vk::ImageView,
    pub(crate) extent: vk::Extent2D,
    /// For a window's image, the semaphore to signal when it is drawn.
    pub(crate) render_finished: Option<vk::Semaphore>,
}

impl TargetImage {
    /// Clears the colour to `background` and the depth to 0, which is infinitely far. The pass
    /// draws to `light` if that is given.
    pub(crate) fn begin_main_pass(
        &self,
        commands: &Commands,
        attachments: &Attachments,
        light: Option<&Image>,
        background: [f32; 4],
    ) {
        commands.transition(
            self.image,
            self.final_state().discarded(),
            ResourceState::COLOR_ATTACHMENT,
        );
        commands.transition(
            attachments.depth.raw(),
            ResourceState::SAMPLED.discarded(),
            ResourceState::DEPTH_ATTACHMENT,
        );
        if let Some(light) = light {
            commands.transition(
                light.raw(),
                ResourceState::SAMPLED.discarded(),
                ResourceState::COLOR_ATTACHMENT,
            );
        }
        let view = light.map_or(self.view, Image::view);
        let mut color = attachment(view, ResourceState::COLOR_ATTACHMENT, Load::CLEAR)
            .clear_value(vk::ClearValue { color: vk::ClearColorValue { float32: background } });
        if let Some(samples) = &attachments.color {
            commands.transition(
                samples.raw(),
                ResourceState::COLOR_ATTACHMENT.discarded(),
                ResourceState::COLOR_ATTACHMENT,
            );
            color = color
                .image_view(samples.view())
                .store_op(Store::DONT_CARE)
                .resolve_mode(vk::ResolveModeFlags::AVERAGE)
                .resolve_image_view(view)
                .resolve_image_layout(color.image_layout);
        }
        let depth =
            attachment(attachments.depth.view(), ResourceState::DEPTH_ATTACHMENT, Load::CLEAR);
        commands.begin_pass(
            self.extent,
            vk::RenderingInfo::default().color_attachments(&[color]).depth_attachment(&depth),
        );
    }

    /// Begins a pass that draws over the main one, with one sample and no depth.
    pub(crate) fn begin_overlay_pass(&self, commands: &Commands) {
        commands.transition(
            self.image,
            ResourceState::COLOR_ATTACHMENT,
            ResourceState::COLOR_ATTACHMENT,
        );
        let color = attachment(self.view, ResourceState::COLOR_ATTACHMENT, Load::LOAD);
        commands.begin_pass(self.extent, vk::RenderingInfo::default().color_attachments(&[color]));
    }

    /// Makes the image ready to be presented or read back.
    pub(crate) fn finish(&self, commands: &Commands) {
        commands.transition(self.image, ResourceState::COLOR_ATTACHMENT, self.final_state());
    }

    fn final_state(&self) -> ResourceState {
        if self.render_finished.is_some() {
            ResourceState::PRESENT
        } else {
            ResourceState::COPY_SRC
        }
    }
}
