//! Vulkan objects that have a name, and are destroyed when dropped.

use std::sync::Arc;

use ash::prelude::VkResult;
use ash::vk;

use super::error::RenderError;
use super::gpu::Gpu;

/// A Vulkan handle that is destroyed on drop. Drop it only when no frame in flight uses it.
pub(crate) struct Owned<H: Destroy> {
    handle: H,
    gpu: Arc<Gpu>,
}

impl<H: Destroy> Owned<H> {
    /// Takes ownership of an object that was just made on `gpu`, and names it for validation.
    pub(crate) fn new(gpu: &Arc<Gpu>, name: &str, made: VkResult<H>) -> Result<Self, RenderError> {
        let handle = made?;
        gpu.label(handle, name);
        Ok(Self { handle, gpu: gpu.clone() })
    }

    pub(crate) fn raw(&self) -> H {
        self.handle
    }

    pub(crate) fn gpu(&self) -> &Arc<Gpu> {
        &self.gpu
    }
}

impl<H: Destroy> Drop for Owned<H> {
    fn drop(&mut self) {
        // SAFETY: the object was made on this device, has no other owner, and is not in use.
        unsafe { self.handle.destroy(self.gpu.device()) }
    }
}

pub(crate) trait Destroy: vk::Handle + Copy {
    /// # Safety
    /// The object must belong to `device`, and must not be in use or be used again.
    unsafe fn destroy(self, device: &ash::Device);
}

macro_rules! destroyed_by {
    ($($handle:ident => $function:ident,)*) => {$(
        impl Destroy for vk::$handle {
            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: the caller meets the conditions of `Destroy::destroy`, which are
                // Vulkan's.
                unsafe { device.$function(self, None) }
            }
        }
    )*};
}

destroyed_by! {
    Buffer => destroy_buffer,
    CommandPool => destroy_command_pool,
    DescriptorPool => destroy_descriptor_pool,
    DescriptorSetLayout => destroy_descriptor_set_layout,
    Fence => destroy_fence,
    Image => destroy_image,
    ImageView => destroy_image_view,
    Pipeline => destroy_pipeline,
    PipelineLayout => destroy_pipeline_layout,
    QueryPool => destroy_query_pool,
    Sampler => destroy_sampler,
    Semaphore => destroy_semaphore,
    ShaderModule => destroy_shader_module,
}

pub(crate) fn semaphore(gpu: &Arc<Gpu>, name: &str) -> Result<Owned<vk::Semaphore>, RenderError> {
    // SAFETY: the default info is valid.
    Owned::new(gpu, name, unsafe { gpu.device().create_semaphore(&Default::default(), None) })
}
