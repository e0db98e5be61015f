//! A frame's passes, and the barriers between them.

use std::sync::Arc;

use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};

use super::Gpu;
use super::attachments::Attachments;
use super::buffer::Buffer;
use super::image::{self, Image, ImageKind};
use super::target::Canvas;

/// One way in which a resource is used: a side of a barrier.
#[derive(Clone, Copy)]
pub(super) struct Use(Stage, Access, Layout);

impl Use {
    const DRAW_COLOR: Self = Self(
        Stage::COLOR_ATTACHMENT_OUTPUT,
        Access::from_raw(
            Access::COLOR_ATTACHMENT_READ.as_raw() | Access::COLOR_ATTACHMENT_WRITE.as_raw(),
        ),
        Layout::COLOR_ATTACHMENT_OPTIMAL,
    );
    pub(super) const DRAW_DEPTH: Self = Self(
        Stage::from_raw(Stage::EARLY_FRAGMENT_TESTS.as_raw() | Stage::LATE_FRAGMENT_TESTS.as_raw()),
        Access::from_raw(
            Access::DEPTH_STENCIL_ATTACHMENT_READ.as_raw()
                | Access::DEPTH_STENCIL_ATTACHMENT_WRITE.as_raw(),
        ),
        Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    );
    /// The stage is the one that the window's semaphores are tied to.
    const PRESENT: Self =
        Self(Stage::COLOR_ATTACHMENT_OUTPUT, Access::NONE, Layout::PRESENT_SRC_KHR);
    const COPY_FROM: Self = Self(Stage::COPY, Access::TRANSFER_READ, Layout::TRANSFER_SRC_OPTIMAL);
    const READ_ON_HOST: Self = Self(Stage::HOST, Access::HOST_READ, Layout::UNDEFINED);
    pub(super) const COPY_TO: Self =
        Self(Stage::COPY, Access::TRANSFER_WRITE, Layout::TRANSFER_DST_OPTIMAL);
    pub(super) const SAMPLE: Self =
        Self(Stage::FRAGMENT_SHADER, Access::SHADER_SAMPLED_READ, Layout::SHADER_READ_ONLY_OPTIMAL);
    /// Buffers, whether the vertex input or a shader reads them.
    pub(super) const READ_MESH: Self =
        Self(Stage::ALL_GRAPHICS, Access::MEMORY_READ, Layout::UNDEFINED);

    /// The same use, whose result need not be kept.
    pub(super) fn discarded(self) -> Self {
        Self(self.0, self.1, Layout::UNDEFINED)
    }
}

/// A command buffer that is recording.
pub(super) struct Commands {
    gpu: Arc<Gpu>,
    raw: vk::CommandBuffer,
}

impl Commands {
    pub(super) fn recording(gpu: &Arc<Gpu>, raw: vk::CommandBuffer) -> Self {
        Self { gpu: gpu.clone(), raw }
    }

    pub(super) fn raw(&self) -> vk::CommandBuffer {
        self.raw
    }

    pub(super) fn device(&self) -> &ash::Device {
        self.gpu.device()
    }

    /// Makes `after` wait for `before`, for every buffer.
    pub(super) fn barrier(&self, before: Use, after: Use) {
        let barriers = [vk::MemoryBarrier2::default()
            .src_stage_mask(before.0)
            .src_access_mask(before.1)
            .dst_stage_mask(after.0)
            .dst_access_mask(after.1)];
        // SAFETY: the buffer is recording, outside any pass.
        unsafe {
            self.device().cmd_pipeline_barrier2(
                self.raw,
                &vk::DependencyInfo::default().memory_barriers(&barriers),
            )
        }
    }

    pub(super) fn transition(&self, image: vk::Image, before: Use, after: Use) {
        let is_depth = [before.0, after.0].contains(&Use::DRAW_DEPTH.0);
        let format = if is_depth { image::DEPTH_FORMAT } else { vk::Format::UNDEFINED };
        let barriers = [vk::ImageMemoryBarrier2::default()
            .src_stage_mask(before.0)
            .src_access_mask(before.1)
            .old_layout(before.2)
            .dst_stage_mask(after.0)
            .dst_access_mask(after.1)
            .new_layout(after.2)
            .image(image)
            .subresource_range(image::whole(format))];
        let dependency = vk::DependencyInfo::default().image_memory_barriers(&barriers);
        // SAFETY: the buffer is recording, outside any pass, and the image outlives the frame.
        unsafe { self.device().cmd_pipeline_barrier2(self.raw, &dependency) }
    }

    /// Clears the canvas to `background` and the depth to 0, which is infinitely far.
    pub(super) fn begin_terrain_pass(
        &self,
        canvas: &Canvas,
        attachments: &Attachments,
        background: [f32; 4],
    ) {
        self.transition(canvas.image, Self::use_after_drawing(canvas).discarded(), Use::DRAW_COLOR);
        self.transition(attachments.depth.raw(), Use::DRAW_DEPTH.discarded(), Use::DRAW_DEPTH);
        let mut color = attachment(canvas.view, Use::DRAW_COLOR, vk::AttachmentLoadOp::CLEAR)
            .clear_value(vk::ClearValue { color: vk::ClearColorValue { float32: background } });
        if let Some(samples) = &attachments.color {
            self.transition(samples.raw(), Use::DRAW_COLOR.discarded(), Use::DRAW_COLOR);
            color = color
                .image_view(samples.view())
                .store_op(vk::AttachmentStoreOp::DONT_CARE)
                .resolve_mode(vk::ResolveModeFlags::AVERAGE)
                .resolve_image_view(canvas.view)
                .resolve_image_layout(Use::DRAW_COLOR.2);
        }
        let depth =
            attachment(attachments.depth.view(), Use::DRAW_DEPTH, vk::AttachmentLoadOp::CLEAR)
                .store_op(vk::AttachmentStoreOp::DONT_CARE);
        self.begin_pass(
            canvas.extent,
            vk::RenderingInfo::default().color_attachments(&[color]).depth_attachment(&depth),
        );
    }

    pub(super) fn begin_shadow_pass(&self, map: vk::ImageView, extent: vk::Extent2D) {
        let depth = attachment(map, Use::DRAW_DEPTH, vk::AttachmentLoadOp::CLEAR);
        self.begin_pass(extent, vk::RenderingInfo::default().depth_attachment(&depth));
    }

    pub(super) fn begin_overlay_pass(&self, canvas: &Canvas) {
        self.transition(canvas.image, Use::DRAW_COLOR, Use::DRAW_COLOR);
        let color = attachment(canvas.view, Use::DRAW_COLOR, vk::AttachmentLoadOp::LOAD);
        self.begin_pass(canvas.extent, vk::RenderingInfo::default().color_attachments(&[color]));
    }

    fn begin_pass(&self, extent: vk::Extent2D, attachments: vk::RenderingInfo<'_>) {
        let viewport = vk::Viewport::default()
            .width(extent.width as f32)
            .height(extent.height as f32)
            .max_depth(1.0);
        // SAFETY: the attachments have this extent and these layouts, and outlive the frame.
        unsafe {
            self.device().cmd_begin_rendering(
                self.raw,
                &attachments.render_area(extent.into()).layer_count(1),
            );
            self.device().cmd_set_viewport(self.raw, 0, &[viewport]);
            self.device().cmd_set_scissor(self.raw, 0, &[extent.into()]);
        }
    }

    pub(super) fn end_pass(&self) {
        // SAFETY: a pass was begun.
        unsafe { self.device().cmd_end_rendering(self.raw) }
    }

    /// Readies the canvas to be presented or read back.
    pub(super) fn finish_canvas(&self, canvas: &Canvas) {
        self.transition(canvas.image, Use::DRAW_COLOR, Self::use_after_drawing(canvas));
    }

    fn use_after_drawing(canvas: &Canvas) -> Use {
        if canvas.presentable.is_some() { Use::PRESENT } else { Use::COPY_FROM }
    }

    /// Fills an image for shaders to sample, from each of its mipmaps in turn, at `texel_size` bytes a texel.
    pub(super) fn upload(&self, image: &Image, source: vk::Buffer, texel_size: u32) {
        let ImageKind { extent, mipmaps, layers, .. } = image.kind;
        let mut offset = 0;
        let region = |mipmap| {
            let [width, height] = [extent.width, extent.height].map(|side| side >> mipmap);
            let start = offset;
            offset += u64::from(width * height * layers * texel_size);
            vk::BufferImageCopy::default()
                .buffer_offset(start)
                .image_subresource(
                    vk::ImageSubresourceLayers::default()
                        .aspect_mask(vk::ImageAspectFlags::COLOR)
                        .mip_level(mipmap)
                        .layer_count(layers),
                )
                .image_extent(vk::Extent3D { width, height, depth: 1 })
        };
        let regions: Vec<_> = (0..mipmaps).map(region).collect();
        self.transition(image.raw(), Use::SAMPLE.discarded(), Use::COPY_TO);
        // SAFETY: the caller filled `source` with all those texels, and keeps it until the frame ends.
        unsafe {
            self.device().cmd_copy_buffer_to_image(
                self.raw,
                source,
                image.raw(),
                Use::COPY_TO.2,
                &regions,
            )
        }
        self.transition(image.raw(), Use::COPY_TO, Use::SAMPLE);
    }

    /// Copies a finished picture to a buffer of its size, for the CPU to read.
    pub(super) fn read_back(&self, picture: &Image, buffer: &Buffer) {
        let layers = vk::ImageSubresourceLayers::default()
            .aspect_mask(vk::ImageAspectFlags::COLOR)
            .layer_count(1);
        let region = vk::BufferImageCopy::default()
            .image_subresource(layers)
            .image_extent(picture.kind.extent.into());
        // SAFETY: `finish_canvas` left the image in this layout, and the caller waits for the copy.
        unsafe {
            self.device().cmd_copy_image_to_buffer(
                self.raw,
                picture.raw(),
                Use::COPY_FROM.2,
                buffer.raw(),
                &[region],
            )
        }
        self.barrier(Use::COPY_TO, Use::READ_ON_HOST);
    }
}

fn attachment<'a>(
    view: vk::ImageView,
    drawn: Use,
    load: vk::AttachmentLoadOp,
) -> vk::RenderingAttachmentInfo<'a> {
    vk::RenderingAttachmentInfo::default()
        .image_view(view)
        .image_layout(drawn.2)
        .load_op(load)
        .store_op(vk::AttachmentStoreOp::STORE)
}
