//! Does all that the renderer does on the calling thread, and draws nothing. A software driver could not keep up with
//! 60 frames a second, and would take the processors from the terrain's jobs.

#![expect(unsafe_code, reason = "it records Vulkan commands")]

use std::sync::Arc;

use ash::vk;
use terrella::render::{DrawOptions, Gpu, Renderer, RendererOptions, TerrainPass};
use terrella::{Camera, Terrain};

pub(crate) struct Recording {
    pass: TerrainPass,
    pool: vk::CommandPool,
    commands: vk::CommandBuffer,
    gpu: Arc<Gpu>,
}

impl Recording {
    pub(crate) fn new() -> Self {
        let gpu = Renderer::headless([1, 1], RendererOptions::default())
            .expect("there is a driver")
            .gpu()
            .clone();
        let pass = TerrainPass::new(&gpu, vk::Format::R8G8B8A8_SRGB, Renderer::FRAMES_IN_FLIGHT)
            .expect("the GPU works");
        // SAFETY: the device has this queue family, and the pool is its own.
        unsafe {
            let info = vk::CommandPoolCreateInfo::default().queue_family_index(gpu.queue_family());
            let pool = gpu.device().create_command_pool(&info, None).expect("the GPU works");
            let info =
                vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
            let commands = gpu.device().allocate_command_buffers(&info).expect("the GPU works")[0];
            Self { pass, pool, commands, gpu }
        }
    }

    /// Culls, copies new meshes to staging, lists the draws and records the passes that come before the camera's.
    pub(crate) fn prepare(&mut self, terrain: &Terrain, camera: &Camera, options: &DrawOptions) {
        let (device, extent) = (self.gpu.device(), vk::Extent2D { width: 1920, height: 1080 });
        // SAFETY: no frame is ever submitted, so none reads what an earlier one should have written, and none is in flight.
        unsafe {
            device
                .reset_command_pool(self.pool, vk::CommandPoolResetFlags::empty())
                .expect("the GPU works");
            device
                .begin_command_buffer(self.commands, &vk::CommandBufferBeginInfo::default())
                .expect("the GPU works");
            self.pass
                .prepare(self.commands, extent, terrain, camera, options)
                .expect("the GPU works");
            device.end_command_buffer(self.commands).expect("the GPU works");
        }
    }
}

impl Drop for Recording {
    fn drop(&mut self) {
        // SAFETY: its commands were never submitted.
        unsafe { self.gpu.device().destroy_command_pool(self.pool, None) }
    }
}
