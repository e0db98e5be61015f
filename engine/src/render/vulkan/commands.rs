//! Recording commands: barriers, render passes and copies.

use std::sync::Arc;

use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};

use super::buffer::Buffer;
use super::gpu::Gpu;
use super::image::{self, Image, ImageDesc};

/// How a resource is used before or after a barrier. The layout matters only for images.
#[derive(Clone, Copy)]
pub(crate) struct ResourceState {
    stage: Stage,
    access: Access,
    layout: Layout,
}

impl ResourceState {
    pub(crate) const COLOR_ATTACHMENT: Self = Self::new(
        Stage::COLOR_ATTACHMENT_OUTPUT,
        Access::from_raw(
            Access::COLOR_ATTACHMENT_READ.as_raw() | Access::COLOR_ATTACHMENT_WRITE.as_raw(),
        ),
        Layout::COLOR_ATTACHMENT_OPTIMAL,
    );
    pub(crate) const DEPTH_ATTACHMENT: Self = Self::new(
        Stage::from_raw(Stage::EARLY_FRAGMENT_TESTS.as_raw() | Stage::LATE_FRAGMENT_TESTS.as_raw()),
        Access::from_raw(
            Access::DEPTH_STENCIL_ATTACHMENT_READ.as_raw()
                | Access::DEPTH_STENCIL_ATTACHMENT_WRITE.as_raw(),
        ),
        Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    );
    /// Its stage is the one at which `Frame::submit` waits for and signals a window's semaphores.
    pub(crate) const PRESENT: Self =
        Self::new(Stage::COLOR_ATTACHMENT_OUTPUT, Access::NONE, Layout::PRESENT_SRC_KHR);
    pub(crate) const COPY_SRC: Self =
        Self::new(Stage::COPY, Access::TRANSFER_READ, Layout::TRANSFER_SRC_OPTIMAL);
    const HOST_READ: Self = Self::new(Stage::HOST, Access::HOST_READ, Layout::UNDEFINED);
    pub(crate) const COPY_DST: Self =
        Self::new(Stage::COPY, Access::TRANSFER_WRITE, Layout::TRANSFER_DST_OPTIMAL);
    pub(crate) const SAMPLED: Self = Self::new(
        Stage::from_raw(Stage::VERTEX_SHADER.as_raw() | Stage::FRAGMENT_SHADER.as_raw()),
        Access::SHADER_SAMPLED_READ,
        Layout::SHADER_READ_ONLY_OPTIMAL,
    );
    /// Any read of a buffer by a draw, whether by the vertex input or by a shader.
    pub(crate) const GRAPHICS_READ: Self =
        Self::new(Stage::ALL_GRAPHICS, Access::MEMORY_READ, Layout::UNDEFINED);

    /// The same state with an undefined layout, so a transition from it may discard the image's
    /// contents.
    pub(crate) fn discarded(self) -> Self {
        Self { layout: Layout::UNDEFINED, ..self }
    }

    const fn new(stage: Stage, access: Access, layout: Layout) -> Self {
        Self { stage, access, layout }
    }
}

/// A command buffer that is recording.
pub(crate) struct Commands {
    gpu: Arc<Gpu>,
    raw: vk::CommandBuffer,
}

impl Commands {
    pub(crate) fn recording(gpu: &Arc<Gpu>, raw: vk::CommandBuffer) -> Self {
        Self { gpu: gpu.clone(), raw }
    }

    pub(crate) fn raw(&self) -> vk::CommandBuffer {
        self.raw
    }

    pub(crate) fn gpu(&self) -> &Arc<Gpu> {
        &self.gpu
    }

    pub(crate) fn device(&self) -> &ash::Device {
        self.gpu.device()
    }

    /// Records a global memory barrier, which makes `after` wait for `before` in every buffer.
    pub(crate) fn barrier(&self, before: ResourceState, after: ResourceState) {
        let barriers = [vk::MemoryBarrier2::default()
            .src_stage_mask(before.stage)
            .src_access_mask(before.access)
            .dst_stage_mask(after.stage)
            .dst_access_mask(after.access)];
        // SAFETY: the buffer is recording, outside any pass.
        unsafe {
            self.device().cmd_pipeline_barrier2(
                self.raw,
                &vk::DependencyInfo::default().memory_barriers(&barriers),
            )
        }
    }

    /// Records a barrier for the whole of an image, and changes its layout.
    pub(crate) fn transition(&self, image: vk::Image, before: ResourceState, after: ResourceState) {
        let is_depth = [before.stage, after.stage].contains(&ResourceState::DEPTH_ATTACHMENT.stage);
        let format = if is_depth { image::DEPTH_FORMAT } else { vk::Format::UNDEFINED };
        let barriers = [vk::ImageMemoryBarrier2::default()
            .src_stage_mask(before.stage)
            .src_access_mask(before.access)
            .old_layout(before.layout)
            .dst_stage_mask(after.stage)
            .dst_access_mask(after.access)
            .new_layout(after.layout)
            .image(image)
            .subresource_range(image::whole_range(format))];
        let dependency = vk::DependencyInfo::default().image_memory_barriers(&barriers);
        // SAFETY: the buffer is recording, outside any pass, and the image outlives the frame.
        unsafe { self.device().cmd_pipeline_barrier2(self.raw, &dependency) }
    }

    /// Begins a pass with only a depth attachment, which is cleared to 0.
    pub(crate) fn begin_depth_pass(&self, view: vk::ImageView, extent: vk::Extent2D) {
        let depth = attachment(view, ResourceState::DEPTH_ATTACHMENT, vk::AttachmentLoadOp::CLEAR);
        self.begin_pass(extent, vk::RenderingInfo::default().depth_attachment(&depth));
    }

    /// Begins dynamic rendering, with a viewport and a scissor that cover all of `extent`.
    pub(crate) fn begin_pass(&self, extent: vk::Extent2D, attachments: vk::RenderingInfo<'_>) {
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

    pub(crate) fn end_pass(&self) {
        // SAFETY: a pass was begun.
        unsafe { self.device().cmd_end_rendering(self.raw) }
    }

    /// Fills the start of a device-local buffer, with no staging: the command buffer holds the
    /// data.
    pub(crate) fn update_buffer(&self, buffer: &Buffer, bytes: &[u8]) {
        /// The most that one `vkCmdUpdateBuffer` can write.
        const MAX_BYTES: usize = 1 << 16;
        self.barrier(ResourceState::GRAPHICS_READ, ResourceState::COPY_DST);
        for (offset, piece) in (0..).step_by(MAX_BYTES).zip(bytes.chunks(MAX_BYTES)) {
            // SAFETY: the buffer was made for this many bytes, and they are a whole number of
            // words.
            unsafe { self.device().cmd_update_buffer(self.raw, buffer.raw(), offset, piece) }
        }
        self.barrier(ResourceState::COPY_DST, ResourceState::GRAPHICS_READ);
    }

    /// Fills an image for shaders to sample. `source` holds each mipmap in turn, at `texel_size`
    /// bytes a texel.
    pub(crate) fn upload(&self, image: &Image, source: vk::Buffer, texel_size: u32) {
        let ImageDesc { extent, depth, mipmaps, layers, .. } = image.desc;
        let mut offset = 0;
        let region = |mipmap| {
            let [width, height] = [extent.width, extent.height].map(|side| side >> mipmap);
            let start = offset;
            offset += u64::from(width * height * depth * layers * texel_size);
            vk::BufferImageCopy::default()
                .buffer_offset(start)
                .image_subresource(
                    vk::ImageSubresourceLayers::default()
                        .aspect_mask(vk::ImageAspectFlags::COLOR)
                        .mip_level(mipmap)
                        .layer_count(layers),
                )
                .image_extent(vk::Extent3D { width, height, depth })
        };
        let regions: Vec<_> = (0..mipmaps).map(region).collect();
        self.transition(image.raw(), ResourceState::SAMPLED.discarded(), ResourceState::COPY_DST);
        // SAFETY: the caller filled `source` with all those texels, and keeps it until the frame
        // ends.
        unsafe {
            self.device().cmd_copy_buffer_to_image(
                self.raw,
                source,
                image.raw(),
                ResourceState::COPY_DST.layout,
                &regions,
            )
        }
        self.transition(image.raw(), ResourceState::COPY_DST, ResourceState::SAMPLED);
    }

    /// Copies a finished picture to a buffer of its size, for the CPU to read.
    pub(crate) fn read_back(&self, picture: &Image, buffer: &Buffer) {
        let layers = vk::ImageSubresourceLayers::default()
            .aspect_mask(vk::ImageAspectFlags::COLOR)
            .layer_count(1);
        let region = vk::BufferImageCopy::default()
            .image_subresource(layers)
            .image_extent(picture.desc.extent.into());
        // SAFETY: the frame that drew the image left it in this layout, and the caller waits for
        // the copy.
        unsafe {
            self.device().cmd_copy_image_to_buffer(
                self.raw,
                picture.raw(),
                ResourceState::COPY_SRC.layout,
                buffer.raw(),
                &[region],
            )
        }
        self.barrier(ResourceState::COPY_DST, ResourceState::HOST_READ);
    }
}

pub(crate) fn attachment<'a>(
    view: vk::ImageView,
    state: ResourceState,
    load: vk::AttachmentLoadOp,
) -> vk::RenderingAttachmentInfo<'a> {
    vk::RenderingAttachmentInfo::default()
        .image_view(view)
        .image_layout(state.layout)
        .load_op(load)
        .store_op(vk::AttachmentStoreOp::STORE)
}
