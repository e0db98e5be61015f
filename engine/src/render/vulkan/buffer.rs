use std::sync::Arc;

use ash::vk;
use gpu_allocator::MemoryLocation;

use super::error::RenderError;
use super::gpu::{Gpu, Memory};
use super::owned::Owned;

pub(crate) struct Buffer {
    handle: Owned<vk::Buffer>,
    memory: Memory,
    size: usize,
}

impl Buffer {
    pub(crate) fn new(
        gpu: &Arc<Gpu>,
        name: &str,
        size: usize,
        usage: vk::BufferUsageFlags,
        location: MemoryLocation,
    ) -> Result<Self, RenderError> {
        let (device, info) =
            (gpu.device(), vk::BufferCreateInfo::default().size(size as u64).usage(usage));
        // SAFETY: the buffer is bound once, to memory that meets its requirements and outlives it.
        unsafe {
            let handle = Owned::new(gpu, name, device.create_buffer(&info, None))?;
            let memory = gpu.allocate(
                name,
                device.get_buffer_memory_requirements(handle.raw()),
                location,
                true,
            )?;
            device.bind_buffer_memory(
                handle.raw(),
                memory.allocation.memory(),
                memory.allocation.offset(),
            )?;
            Ok(Self { handle, memory, size })
        }
    }

    pub(crate) fn raw(&self) -> vk::Buffer {
        self.handle.raw()
    }

    /// The contents of a buffer that the CPU can see. The GPU must not be using it.
    pub(crate) fn bytes(&mut self) -> Result<&mut [u8], RenderError> {
        let mapped =
            self.memory.allocation.mapped_slice_mut().ok_or(vk::Result::ERROR_MEMORY_MAP_FAILED)?;
        Ok(&mut mapped[..self.size])
    }
}

/// A host-visible buffer that the CPU rewrites for each frame. It grows as needed.
pub(crate) struct HostBuffer {
    name: &'static str,
    usage: vk::BufferUsageFlags,
    buffer: Buffer,
}

impl HostBuffer {
    const MIN_SIZE: usize = 1 << 14;
    /// A buffer that has grown beyond this shrinks again as soon as less is written.
    const MAX_KEPT_SIZE: usize = 1 << 24;

    pub(crate) fn new(
        gpu: &Arc<Gpu>,
        name: &'static str,
        usage: vk::BufferUsageFlags,
    ) -> Result<Self, RenderError> {
        Ok(Self {
            name,
            usage,
            buffer: Buffer::new(gpu, name, Self::MIN_SIZE, usage, MemoryLocation::CpuToGpu)?,
        })
    }

    /// Replaces the contents with `pieces`, end to end, and returns the buffer that holds them.
    pub(crate) fn write<'a>(
        &mut self,
        pieces: impl Iterator<Item = &'a [u8]> + Clone,
    ) -> Result<vk::Buffer, RenderError> {
        let size =
            pieces.clone().map(<[u8]>::len).sum::<usize>().next_power_of_two().max(Self::MIN_SIZE);
        if !(size..=size.max(Self::MAX_KEPT_SIZE)).contains(&self.buffer.size) {
            self.buffer = Buffer::new(
                self.buffer.handle.gpu(),
                self.name,
                size,
                self.usage,
                MemoryLocation::CpuToGpu,
            )?;
        }
        let mut free = self.buffer.bytes()?;
        for piece in pieces {
            let place;
            (place, free) = free.split_at_mut(piece.len());
            place.copy_from_slice(piece);
        }
        Ok(self.buffer.raw())
    }
}
