//! What frames are drawn to.

use std::sync::Arc;

use ash::vk;

use super::offscreen::Offscreen;
use super::swapchain::Swapchain;
use super::{Gpu, RenderError};

/// The image for one frame.
pub(super) struct Canvas {
    pub(super) image: vk::Image,
    pub(super) view: vk::ImageView,
    pub(super) extent: vk::Extent2D,
    /// For a window's image, the semaphore to signal when it is drawn.
    pub(super) presentable: Option<vk::Semaphore>,
}

pub(super) enum Target {
    Window(Box<Swapchain>),
    Offscreen(Box<Offscreen>),
}

impl Target {
    pub(super) fn format(&self) -> vk::Format {
        match self {
            Self::Window(swapchain) => swapchain.format(),
            Self::Offscreen(_) => Offscreen::FORMAT,
        }
    }

    pub(super) fn resize(&mut self, gpu: &Arc<Gpu>, size: [u32; 2]) -> Result<(), RenderError> {
        match self {
            Self::Window(swapchain) => swapchain.resize(size),
            Self::Offscreen(offscreen) => {
                gpu.wait_idle()?;
                **offscreen = Offscreen::new(gpu, size)?;
            }
        }
        Ok(())
    }

    /// The next image, if there can be one. A window's signals `ready` when it may be drawn to.
    pub(super) fn acquire(&mut self, ready: vk::Semaphore) -> Result<Option<Canvas>, RenderError> {
        match self {
            Self::Window(swapchain) => swapchain.acquire(ready),
            Self::Offscreen(offscreen) => Ok(Some(offscreen.canvas())),
        }
    }

    /// Shows the image that was last acquired, once its frame is drawn.
    pub(super) fn present(&mut self) -> Result<(), RenderError> {
        match self {
            Self::Window(swapchain) => swapchain.present(),
            Self::Offscreen(offscreen) => {
                offscreen.drawn = true;
                Ok(())
            }
        }
    }
}
