//! The command buffer, fence and semaphore of one frame in flight.

use std::sync::Arc;

use ash::vk;

use super::commands::Commands;
use super::error::RenderError;
use super::gpu::Gpu;
use super::owned::{self, Owned};

/// Call [`Frame::wait`] before any other method: the GPU may still be running the frame's last
/// submission.
pub(crate) struct Frame {
    gpu: Arc<Gpu>,
    command_pool: Owned<vk::CommandPool>,
    command_buffer: vk::CommandBuffer,
    finished: Owned<vk::Fence>,
    in_flight: bool,
    image_ready: Owned<vk::Semaphore>,
}

impl Frame {
    pub(crate) fn new(gpu: &Arc<Gpu>) -> Result<Self, RenderError> {
        let device = gpu.device();
        let pool_info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(gpu.queue_family());
        // SAFETY: each info outlives its call.
        unsafe {
            let command_pool =
                Owned::new(gpu, "frame commands", device.create_command_pool(&pool_info, None))?;
            let buffers = vk::CommandBufferAllocateInfo::default()
                .command_pool(command_pool.raw())
                .command_buffer_count(1);
            Ok(Self {
                gpu: gpu.clone(),
                command_buffer: device.allocate_command_buffers(&buffers)?[0],
                command_pool,
                finished: Owned::new(
                    gpu,
                    "frame finished",
                    device.create_fence(&Default::default(), None),
                )?,
                in_flight: false,
                image_ready: owned::semaphore(gpu, "window image ready")?,
            })
        }
    }

    /// Waits until the GPU has finished with the frame.
    pub(crate) fn wait(&mut self) -> Result<(), RenderError> {
        if self.in_flight {
            let fences = [self.finished.raw()];
            // SAFETY: the fence was submitted, and is reset only once it has signalled.
            unsafe {
                self.gpu.device().wait_for_fences(&fences, true, u64::MAX)?;
                self.gpu.device().reset_fences(&fences)?;
            }
            self.in_flight = false;
        }
        Ok(())
    }

    /// The semaphore for a swapchain to signal when its image may be drawn to.
    pub(crate) fn image_ready(&self) -> vk::Semaphore {
        self.image_ready.raw()
    }

    pub(crate) fn begin(&mut self) -> Result<Commands, RenderError> {
        let info = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the GPU has finished with the pool's one buffer.
        unsafe {
            self.gpu.device().reset_command_pool(self.command_pool.raw(), Default::default())?;
            self.gpu.device().begin_command_buffer(self.command_buffer, &info)?;
        }
        Ok(Commands::recording(&self.gpu, self.command_buffer))
    }

    /// Submits the commands. If there is a `render_finished` semaphore, they draw to a window: they
    /// wait for [`Frame::image_ready`], and then signal that semaphore.
    pub(crate) fn submit(
        &mut self,
        commands: Commands,
        render_finished: Option<vk::Semaphore>,
    ) -> Result<(), RenderError> {
        let at_output = |semaphore| {
            vk::SemaphoreSubmitInfo::default()
                .semaphore(semaphore)
                .stage_mask(vk::PipelineStageFlags2::COLOR_ATTACHMENT_OUTPUT)
        };
        let (wait, signal) =
            render_finished.map(|drawn| (at_output(self.image_ready()), at_output(drawn))).unzip();
        let buffers = [vk::CommandBufferSubmitInfo::default().command_buffer(commands.raw())];
        let info = vk::SubmitInfo2::default()
            .wait_semaphore_infos(wait.as_slice())
            .command_buffer_infos(&buffers)
            .signal_semaphore_infos(signal.as_slice());
        // SAFETY: the buffer is recording and outside any pass, and the fence is not signalled.
        unsafe {
            self.gpu.device().end_command_buffer(commands.raw())?;
            self.gpu.device().queue_submit2(self.gpu.queue(), &[info], self.finished.raw())?;
        }
        self.in_flight = true;
        Ok(())
    }
}
