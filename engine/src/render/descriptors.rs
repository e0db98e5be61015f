//! Sets of buffers for shaders to read.

use std::sync::Arc;

use ash::vk;

use super::owned::Owned;
use super::{Gpu, RenderError};

pub(super) struct SetLayout {
    handle: Owned<vk::DescriptorSetLayout>,
    /// The kind of buffer at each binding.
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

    /// Points each binding at the whole of a buffer. No frame may be using the set.
    pub(super) fn point_at(&mut self, buffers: &[vk::Buffer]) {
        for ((binding, &kind), &buffer) in (0..).zip(self.kinds).zip(buffers) {
            let whole = [vk::DescriptorBufferInfo { buffer, offset: 0, range: vk::WHOLE_SIZE }];
            let write = vk::WriteDescriptorSet::default()
                .dst_set(self.raw)
                .dst_binding(binding)
                .descriptor_type(kind)
                .buffer_info(&whole);
            // SAFETY: the set is not in use, and the buffer is of the binding's kind.
            unsafe { self.pool.gpu().device().update_descriptor_sets(&[write], &[]) }
        }
    }
}
