//! Makes and replaces images and buffers while earlier frames are still in flight.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use gpu_allocator::MemoryLocation;

use super::buffer::Buffer;
use super::commands::{Commands, ResourceState};
use super::error::RenderError;
use super::gpu::Gpu;
use super::image::{Image, ImageDesc};
use super::owned::Owned;

/// What one frame has staged or replaced. It is kept until that frame has finished, as all earlier
/// ones then have.
#[derive(Default)]
pub(crate) struct Retired {
    pub(crate) views: Vec<Owned<vk::ImageView>>,
    pub(crate) images: Vec<Image>,
    pub(crate) buffers: Vec<Buffer>,
}

pub(crate) struct Uploads<'a> {
    pub(crate) commands: &'a Commands,
    pub(crate) retired: &'a mut Retired,
}

impl Uploads<'_> {
    pub(crate) fn gpu(&self) -> &Arc<Gpu> {
        self.commands.gpu()
    }

    fn stage(&mut self, bytes: &[u8]) -> Result<vk::Buffer, RenderError> {
        let mut staging = Buffer::new(
            self.gpu(),
            "staging",
            bytes.len(),
            Usage::TRANSFER_SRC,
            MemoryLocation::CpuToGpu,
        )?;
        staging.bytes()?.copy_from_slice(bytes);
        let raw = staging.raw();
        self.retired.buffers.push(staging);
        Ok(raw)
    }

    /// An image for shaders to sample. `texels` has each mipmap in turn, and in each, every layer.
    pub(crate) fn texture<T: bytemuck::Pod>(
        &mut self,
        name: &str,
        desc: ImageDesc,
        texels: &[T],
    ) -> Result<Image, RenderError> {
        let image = Image::new(self.gpu(), name, desc)?;
        let source = self.stage(bytemuck::cast_slice(texels))?;
        self.commands.upload(&image, source, size_of::<T>() as u32);
        Ok(image)
    }

    /// A device-local buffer for draws to read. `items` must not be empty.
    pub(crate) fn buffer<T: bytemuck::Pod>(
        &mut self,
        name: &str,
        usage: Usage,
        items: &[T],
    ) -> Result<Buffer, RenderError> {
        let (size, usage) = (size_of_val(items), usage | Usage::TRANSFER_DST);
        let buffer = Buffer::new(self.gpu(), name, size, usage, MemoryLocation::GpuOnly)?;
        let source = self.stage(bytemuck::cast_slice(items))?;
        let region = vk::BufferCopy::default().size(size as u64);
        // SAFETY: both buffers have this size, and outlive the frame.
        unsafe {
            self.commands.device().cmd_copy_buffer(
                self.commands.raw(),
                source,
                buffer.raw(),
                &[region],
            );
        }
        self.commands.barrier(ResourceState::COPY_DST, ResourceState::GRAPHICS_READ);
        Ok(buffer)
    }
}

/// An image that is made again whenever its key changes.
pub(crate) struct Keyed<K>(Option<(K, Image)>);

impl<K> Default for Keyed<K> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq> Keyed<K> {
    /// The image for `key`, which `make` makes if this has none.
    pub(crate) fn update(
        &mut self,
        key: K,
        uploads: &mut Uploads<'_>,
        make: impl FnOnce(&mut Uploads<'_>) -> Result<Image, RenderError>,
    ) -> Result<&Image, RenderError> {
        uploads.retired.images.extend(self.0.take_if(|(made, _)| *made != key).map(|it| it.1));
        let made = match self.0.take() {
            Some(made) => made,
            None => (key, make(uploads)?),
        };
        Ok(&self.0.insert(made).1)
    }
}

impl Keyed<ImageDesc> {
    /// An image to draw to. A new one has no layout yet.
    pub(crate) fn target(
        &mut self,
        name: &str,
        desc: ImageDesc,
        uploads: &mut Uploads<'_>,
    ) -> Result<&Image, RenderError> {
        self.update(desc, uploads, |uploads| Image::new(uploads.gpu(), name, desc))
    }
}

/// A key that is equal only to other pointers to the same value, which it keeps alive.
pub(crate) struct Same<T: ?Sized>(pub(crate) Arc<T>);

impl<T: ?Sized> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
