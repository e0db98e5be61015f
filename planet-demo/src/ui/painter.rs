//! Draws egui's output in the renderer's overlay pass.

#![expect(unsafe_code, reason = "egui's texture uploads need a Vulkan command pool")]

use std::sync::Arc;

use ash::vk;
use egui_ash_renderer::allocator::DefaultAllocator;
use egui_ash_renderer::{DynamicRendering, Options, RenderMode, RendererError};
use terrella::render::{Gpu, OverlayPass, RenderError, Renderer};

use super::textures::Textures;

pub(crate) struct Painter {
    egui: egui_ash_renderer::Renderer<DefaultAllocator>,
    textures: Textures,
    uploads: vk::CommandPool,
    /// Declared last, so that the device is dropped after the fields that use it.
    gpu: Arc<Gpu>,
}

impl Painter {
    pub(crate) fn new(renderer: &Renderer) -> anyhow::Result<Self> {
        let gpu = renderer.gpu().clone();
        let mode = RenderMode::DynamicRendering(DynamicRendering {
            color_attachment_format: renderer.color_format(),
            depth_attachment_format: None,
            stencil_attachment_format: None,
        });
        let options = Options {
            in_flight_frames: Renderer::FRAMES_IN_FLIGHT,
            srgb_framebuffer: true,
            ..Options::default()
        };
        // It tells `gpu-allocator` that its images are linear, which could put one beside a buffer of ours, against
        // Vulkan's "Buffer-Image Granularity". This allocator gives each its own memory.
        let egui = egui_ash_renderer::Renderer::with_allocator(
            DefaultAllocator::new(gpu.memory_properties()),
            gpu.device().clone(),
            mode,
            options,
        )
        .map_err(explain)?;
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(gpu.queue_family());
        // SAFETY: the device has this queue family.
        let uploads = unsafe { gpu.device().create_command_pool(&info, None) }?;
        Ok(Self { egui, textures: Textures::default(), uploads, gpu })
    }

    /// Calls `draw` with an overlay that paints `output`.
    pub(crate) fn draw<T>(
        &mut self,
        context: &egui::Context,
        output: egui::FullOutput,
        draw: impl FnOnce(&mut dyn FnMut(OverlayPass)) -> Result<T, RenderError>,
    ) -> anyhow::Result<T> {
        let egui::FullOutput { mut textures_delta, shapes, pixels_per_point, .. } = output;
        let (set, free) =
            (std::mem::take(&mut textures_delta.set), std::mem::take(&mut textures_delta.free));
        for (id, deltas) in set {
            self.wait_for_frames()?;
            if let Some(whole) = self.textures.after(id, deltas) {
                self.egui
                    .set_texture(self.gpu.queue(), self.uploads, id, whole)
                    .map_err(explain)?;
            }
        }

        let primitives = context.tessellate(shapes, pixels_per_point);
        let mut painted = Ok(());
        let drawn = draw(&mut |pass| {
            painted = self.egui.cmd_draw(pass.commands, pass.extent, pixels_per_point, &primitives)
        })?;
        painted.map_err(explain)?;

        for id in free {
            self.wait_for_frames()?;
            self.textures.forget(id);
            self.egui.free_texture(id).map_err(explain)?;
        }
        Ok(drawn)
    }

    /// Waits until no frame in flight can read a texture that is about to change or be freed.
    /// egui's textures seldom change, so the stall does not matter.
    fn wait_for_frames(&self) -> Result<(), RenderError> {
        // SAFETY: the renderer is not in a call, so nothing else is using the queue.
        Ok(unsafe { self.gpu.device().queue_wait_idle(self.gpu.queue()) }?)
    }
}

/// Words a failed Vulkan call as the renderer does, which says that a device was lost or is full.
fn explain(error: RendererError) -> anyhow::Error {
    match error {
        RendererError::Vulkan(result) => RenderError::from(result).into(),
        other => other.into(),
    }
}

impl Drop for Painter {
    fn drop(&mut self) {
        self.wait_for_frames().ok();
        // SAFETY: every upload has finished.
        unsafe { self.gpu.device().destroy_command_pool(self.uploads, None) }
    }
}
