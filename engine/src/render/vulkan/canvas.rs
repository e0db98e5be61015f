//! Images that one pass draws to, and later passes sample.

use ash::vk::{self, AttachmentLoadOp as Load};

use super::commands::{Commands, ResourceState as State, attachment};
use super::image::Image;

/// The handles of the images, which must outlive it.
pub(crate) struct Canvas {
    colors: Vec<(vk::Image, vk::ImageView)>,
    depth: Option<(vk::Image, vk::ImageView)>,
    extent: vk::Extent2D,
    load: Load,
}

impl Canvas {
    /// The images start out cleared to 0. There must be at least one of the `colors`.
    pub(crate) fn new(colors: &[&Image], depth: Option<&Image>) -> Self {
        let handles = |image: &Image| (image.raw(), image.view());
        Self {
            colors: colors.iter().copied().map(handles).collect(),
            depth: depth.map(handles),
            extent: colors[0].desc.extent,
            load: Load::CLEAR,
        }
    }

    /// Draws over what an earlier pass left in the colour images.
    pub(crate) fn kept(self) -> Self {
        Self { load: Load::LOAD, ..self }
    }

    /// Calls `record` inside a pass that draws to the images, and leaves them ready to be sampled.
    pub(crate) fn draw<T>(&self, commands: &Commands, record: impl FnOnce() -> T) -> T {
        let before =
            if self.load == Load::LOAD { State::SAMPLED } else { State::SAMPLED.discarded() };
        let color = |&(image, view)| {
            commands.transition(image, before, State::COLOR_ATTACHMENT);
            attachment(view, State::COLOR_ATTACHMENT, self.load)
        };
        let colors: Vec<_> = self.colors.iter().map(color).collect();
        let depth = self.depth.map(|(image, view)| {
            commands.transition(
                image,
                State::DEPTH_ATTACHMENT.discarded(),
                State::DEPTH_ATTACHMENT,
            );
            attachment(view, State::DEPTH_ATTACHMENT, Load::CLEAR)
                .store_op(vk::AttachmentStoreOp::DONT_CARE)
        });
        let info = vk::RenderingInfo::default().color_attachments(&colors);
        commands.begin_pass(
            self.extent,
            depth.as_ref().map_or(info, |depth| info.depth_attachment(depth)),
        );
        let result = record();
        commands.end_pass();
        for &(image, _) in &self.colors {
            commands.transition(image, State::COLOR_ATTACHMENT, State::SAMPLED);
        }
        result
    }
}
