//! Drawing with no display.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::buffer::Buffer;
use super::frame::Frame;
use super::image::{Image, ImageKind};
use super::target::Canvas;
use super::{Gpu, RenderError};

/// The most pixels along a side, whatever the device allows: 256 MB for the picture.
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

pub(super) struct Offscreen {
    gpu: Arc<Gpu>,
    image: Image,
    pub(super) drawn: bool,
}

impl Offscreen {
    pub(super) const FORMAT: vk::Format = vk::Format::R8G8B8A8_SRGB;

    pub(super) fn new(gpu: &Arc<Gpu>, size: [u32; 2]) -> Result<Self, RenderError> {
        let limits = &gpu.properties.limits;
        let limit = MAX_SIDE.min(limits.max_framebuffer_width).min(limits.max_framebuffer_height);
        if !size.iter().all(|side| (1..=limit).contains(side)) {
            return Err(RenderError::PictureSize { size, limit });
        }
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
        let image = Image::new(
            gpu,
            "picture",
            ImageKind::new(Self::FORMAT, vk::Extent2D { width: size[0], height: size[1] }, usage),
        )?;
        Ok(Self { gpu: gpu.clone(), image, drawn: false })
    }

    pub(super) fn canvas(&self) -> Canvas {
        Canvas {
            image: self.image.raw(),
            view: self.image.view(),
            extent: self.image.kind.extent,
            presentable: None,
        }
    }

    /// Copies the image out, using `frame` to do it.
    pub(super) fn read(&self, frame: &mut Frame) -> Result<Picture, RenderError> {
        if !self.drawn {
            return Err(RenderError::NoPicture);
        }
        let vk::Extent2D { width, height } = self.image.kind.extent;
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
