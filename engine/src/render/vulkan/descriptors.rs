//! Sets of buffers, images and samplers for shaders to read.

use std::sync::Arc;

use ash::vk;

use super::error::RenderError;
use super::gpu::Gpu;
use super::owned::Owned;

pub(crate) struct SetLayout {
    handle: Owned<vk::DescriptorSetLayout>,
    /// The kind of resource at each binding.
    kinds: &'static [vk::DescriptorType],
}

impl SetLayout {
    pub(crate) fn new(
        gpu: &Arc<Gpu>,
        name: &str,
        kinds: &'static [vk::DescriptorType],
    ) -> Result<Self, RenderError> {
        let binding = |(binding, &kind)| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(binding)
                .descriptor_type(kind)
                .descriptor_count(1)
                .stage_flags(vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT)
        };
        let bindings: Vec<_> = (0..).zip(kinds).map(binding).collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        // SAFETY: the info outlives the call.
        let made = unsafe { gpu.device().create_descriptor_set_layout(&info, None) };
        Ok(Self { handle: Owned::new(gpu, name, made)?, kinds })
    }

    pub(crate) fn raw(&self) -> vk::DescriptorSetLayout {
        self.handle.raw()
    }
}

/// The resource that one binding refers to.
#[derive(Clone, Copy)]
pub(crate) enum Resource {
    Buffer(vk::Buffer),
    Image(vk::ImageView),
    Sampler(vk::Sampler),
}

impl From<vk::Buffer> for Resource {
    fn from(buffer: vk::Buffer) -> Self {
        Self::Buffer(buffer)
    }
}

impl From<vk::ImageView> for Resource {
    fn from(view: vk::ImageView) -> Self {
        Self::Image(view)
    }
}

impl From<vk::Sampler> for Resource {
    fn from(sampler: vk::Sampler) -> Self {
        Self::Sampler(sampler)
    }
}

/// One set, in a pool of its own.
pub(crate) struct DescriptorSet {
    pool: Owned<vk::DescriptorPool>,
    raw: vk::DescriptorSet,
    kinds: &'static [vk::DescriptorType],
}

impl DescriptorSet {
    pub(crate) fn new(layout: &SetLayout) -> Result<Self, RenderError> {
        let (gpu, layouts) = (layout.handle.gpu(), [layout.raw()]);
        let sizes: Vec<_> = layout
            .kinds
            .iter()
            .map(|&ty| vk::DescriptorPoolSize { ty, descriptor_count: 1 })
            .collect();
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
        // SAFETY: each info outlives its call, and the pool has room for the set.
        unsafe {
            let pool =
                Owned::new(gpu, "descriptors", gpu.device().create_descriptor_pool(&info, None))?;
            let info = vk::DescriptorSetAllocateInfo::default()
                .descriptor_pool(pool.raw())
                .set_layouts(&layouts);
            Ok(Self {
                raw: gpu.device().allocate_descriptor_sets(&info)?[0],
                pool,
                kinds: layout.kinds,
            })
        }
    }

    pub(crate) fn raw(&self) -> vk::DescriptorSet {
        self.raw
    }

    /// Binds `resources` to bindings 0, 1, 2 and so on. No frame in flight may be using the set.
    pub(crate) fn write(&mut self, resources: &[Resource]) {
        for ((binding, &kind), &resource) in (0..).zip(self.kinds).zip(resources) {
            let write = vk::WriteDescriptorSet::default()
                .dst_set(self.raw)
                .dst_binding(binding)
                .descriptor_type(kind);
            let (mut buffer, mut image) = (
                [vk::DescriptorBufferInfo::default().range(vk::WHOLE_SIZE)],
                [vk::DescriptorImageInfo::default()],
            );
            match resource {
                Resource::Buffer(raw) => buffer[0].buffer = raw,
                Resource::Image(view) => {
                    image[0] = image[0]
                        .image_view(view)
                        .image_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL)
                }
                Resource::Sampler(sampler) => image[0].sampler = sampler,
            }
            // Both infos are given, and Vulkan reads only the one that suits the descriptor's type.
            let write = write.buffer_info(&buffer).image_info(&image);
            // SAFETY: the set is not in use, and the resource is of the binding's kind.
            unsafe { self.pool.gpu().device().update_descriptor_sets(&[write], &[]) }
        }
    }
}
