//! Drawing with no display.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::target_image::TargetImage;
use crate::render::vulkan::{Buffer, Frame, Gpu, Image, ImageDesc, RenderError};

/// The most pixels along a side, even if the device allows more. A picture is then 256 MiB.
const MAX_SIDE: u32 = 8192;

/// A frame in memory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Picture {
    /// The width and height in pixels.
    pub size: [u32; 2],
    /// Four bytes of sRGB and alpha for each pixel, row by row from the top.
    pub rgba: Vec<u8>,
}

pub(crate) struct Offscreen {
    gpu: Arc<Gpu>,
    image: Image,
    /// Whether a frame has been drawn to the image, so that there is something to read.
    pub(crate) drawn: bool,
}

impl Offscreen {
    pub(crate) const FORMAT: vk::Format = vk::Format::R8G8B8A8_SRGB;

    pub(crate) fn new(gpu: &Arc<Gpu>, size: [u32; 2]) -> Result<Self, RenderError> {
        let limits = &gpu.properties.limits;
        let limit = MAX_SIDE.min(limits.max_framebuffer_width).min(limits.max_framebuffer_height);
        if !size.iter().all(|side| (1..=limit).contains(side)) {
            return Err(RenderError::PictureSize { size, limit });
        }
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
        let image = Image::new(
            gpu,
            "picture",
            ImageDesc::new(Self::FORMAT, vk::Extent2D { width: size[0], height: size[1] }, usage),
        )?;
        Ok(Self { gpu: gpu.clone(), image, drawn: false })
    }

    pub(crate) fn target_image(&self) -> TargetImage {
        TargetImage {
            image: self.image.raw(),
            view: self.image.view(),
            extent: self.image.desc.extent,
            render_finished: None,
        }
    }

    /// Copies the image to the CPU, with the command buffer of `frame`, and waits for it.
    pub(crate) fn read(&self, frame: &mut Frame) -> Result<Picture, RenderError> {
        if !self.drawn {
            return Err(RenderError::NoPicture);
        }
        let vk::Extent2D { width, height } = self.image.desc.extent;
        let (size, usage) =
            (width as usize * height as usize * 4, vk::BufferUsageFlags::TRANSFER_DST);
        let mut buffer =
            Buffer::new(&self.gpu, "picture readback", size, usage, MemoryLocation::GpuToCpu)?;
        frame.wait()?;
        let commands = frame.begin()?;
        commands.read_back(&self.image, &buffer);
        frame.submit(commands, None)?;
        frame.wait()?;
        Ok(Picture { size: [width, height], rgba: buffer.bytes()?.to_vec() })
    }
}
