//! What frames are drawn to: a window's swapchain or an offscreen image, and the depth and
//! multisampled attachments that go with either.
//!
//! May use `render/vulkan`.

mod attachments;
mod offscreen;
mod swapchain;
mod target_image;

use std::sync::Arc;

use ash::vk;

pub(crate) use attachments::Attachments;
pub(crate) use offscreen::Offscreen;
pub use offscreen::Picture;
pub(crate) use swapchain::Swapchain;
use target_image::TargetImage;

use crate::render::vulkan::{Gpu, RenderError};

pub(crate) enum Target {
    Window(Box<Swapchain>),
    Offscreen(Box<Offscreen>),
}

impl Target {
    pub(crate) fn format(&self) -> vk::Format {
        match self {
            Self::Window(swapchain) => swapchain.format(),
            Self::Offscreen(_) => Offscreen::FORMAT,
        }
    }

    pub(crate) fn resize(&mut self, gpu: &Arc<Gpu>, size: [u32; 2]) -> Result<(), RenderError> {
        match self {
            Self::Window(swapchain) => swapchain.resize(size),
            Self::Offscreen(offscreen) => {
                gpu.wait_idle()?;
                **offscreen = Offscreen::new(gpu, size)?;
            }
        }
        Ok(())
    }

    /// The image for the next frame, or `None` if a window cannot show one just now. A window
    /// signals `ready` when its image may be drawn to.
    pub(crate) fn acquire(
        &mut self,
        ready: vk::Semaphore,
    ) -> Result<Option<TargetImage>, RenderError> {
        match self {
            Self::Window(swapchain) => swapchain.acquire(ready),
            Self::Offscreen(offscreen) => Ok(Some(offscreen.target_image())),
        }
    }

    /// Shows the image that was last acquired, once its frame is drawn.
    pub(crate) fn present(&mut self) -> Result<(), RenderError> {
        match self {
            Self::Window(swapchain) => swapchain.present(),
            Self::Offscreen(offscreen) => {
                offscreen.drawn = true;
                Ok(())
            }
        }
    }
}
