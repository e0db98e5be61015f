//! Sets of buffers, images and samplers for shaders to read.

use std::sync::Arc;

use ash::vk;

use super::owned::Owned;
use super::{Gpu, RenderError};

pub(super) struct SetLayout {
    handle: Owned<vk::DescriptorSetLayout>,
    /// The kind of resource at each binding.
    kinds: &'static [vk::DescriptorType],
}

impl SetLayout {
    pub(super) fn new(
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

    pub(super) fn raw(&self) -> vk::DescriptorSetLayout {
        self.handle.raw()
    }
}

/// What a binding points at.
#[derive(Clone, Copy)]
pub(super) enum Resource {
    Buffer(vk::Buffer),
    Image(vk::ImageView),
    Sampler(vk::Sampler),
}

/// One set, in a pool of its own.
pub(super) struct DescriptorSet {
    pool: Owned<vk::DescriptorPool>,
    raw: vk::DescriptorSet,
    kinds: &'static [vk::DescriptorType],
}

impl DescriptorSet {
    pub(super) fn new(layout: &SetLayout) -> Result<Self, RenderError> {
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

    pub(super) fn raw(&self) -> vk::DescriptorSet {
        self.raw
    }

    /// Points each binding at the whole of a resource. No frame may be using the set.
    pub(super) fn point_at(&mut self, resources: &[Resource]) {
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
            // Vulkan reads only the one that suits the binding's kind.
            let write = write.buffer_info(&buffer).image_info(&image);
            // SAFETY: the set is not in use, and the resource is of the binding's kind.
            unsafe { self.pool.gpu().device().update_descriptor_sets(&[write], &[]) }
        }
    }
}
