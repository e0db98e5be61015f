//! Records the draws of a list.

use std::iter::once;

use ash::vk;

use super::draw_list::{Command, DrawList, RenderView};
use super::mesh_pool::MeshPool;
use super::pipelines::{Output, Pass, Pipelines};
use super::vertex_input::CHUNKS;
use crate::render::options::View;
use crate::render::vulkan::{Commands, Gpu, RenderError};

/// Whether a device can make all the draws of a batch in one call.
pub(crate) fn draws_indirectly(gpu: &Gpu) -> bool {
    [gpu.features.multi_draw_indirect, gpu.features.draw_indirect_first_instance] == [vk::TRUE; 2]
}

/// The buffers and sets that a prepared frame is drawn from.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sources {
    /// The commands of the draw list.
    pub(crate) indirect: vk::Buffer,
    pub(crate) chunks: vk::Buffer,
    pub(crate) prop_indices: vk::Buffer,
    /// Group 0 for the camera, and for the mirror, which cannot have its own image bound.
    pub(crate) sets: [vk::DescriptorSet; 2],
}

pub(crate) struct Recorder<'a> {
    pub(crate) commands: &'a Commands,
    pub(crate) pipelines: &'a mut Pipelines,
    pub(crate) meshes: &'a MeshPool,
    pub(crate) draws: &'a DrawList,
    pub(crate) sources: Sources,
}

impl Recorder<'_> {
    /// Records the draws that are for `render_view`, inside a pass that suits `output`.
    pub(crate) fn record(
        &mut self,
        render_view: RenderView,
        output: Output,
    ) -> Result<(), RenderError> {
        let cascade =
            if let RenderView::Cascade(cascade) = render_view { cascade as u32 } else { 0 };
        let frame_set = self.sources.sets[usize::from(render_view == RenderView::Mirror)];
        let numbered = self.draws.batches().scan(0, |next, (batch, draws)| {
            Some((std::mem::replace(next, *next + draws.len()), batch, draws))
        });
        for (first, batch, draws) in numbered.filter(|it| it.1.render_view == render_view) {
            if matches!(output, Output::Edges { view: View::Rings, .. }) && !batch.is_ring {
                continue;
            }
            let page = batch.page.map(|page| self.meshes.bind_page(self.commands, page));
            let sets: Vec<_> = once(frame_set).chain(page).collect();
            let output = if batch.is_dry { output.without_water() } else { output };
            let output = if batch.is_below_clouds { output.below_clouds() } else { output };
            let output = if batch.has_side_lists { output.with_side_lists() } else { output };
            self.pipelines.bind(self.commands, batch.pass, output, &sets, cascade)?;
            self.record_batch(batch.pass, first, draws);
        }
        Ok(())
    }

    /// `draws` start at index `first` of the list.
    fn record_batch(&self, pass: Pass, first: usize, draws: &[Command]) {
        const STRIDE: u32 = size_of::<vk::DrawIndexedIndirectCommand>() as u32;
        let (device, raw) = (self.commands.device(), self.commands.raw());
        let Sources { indirect, chunks, prop_indices, .. } = self.sources;
        let (offset, count) = (first as u64 * u64::from(STRIDE), draws.len() as u32);
        let is_indexed = pass.is_smooth() || pass.is_of_props();
        // SAFETY: each draw reads only a mesh in the bound page, or buffers that outlive the frame.
        unsafe {
            if pass.is_of_props() {
                device.cmd_bind_index_buffer(raw, prop_indices, 0, vk::IndexType::UINT32);
            } else {
                device.cmd_bind_vertex_buffers(raw, CHUNKS, &[chunks], &[0]);
            }
            match (draws_indirectly(self.commands.gpu()), is_indexed) {
                (true, true) => {
                    device.cmd_draw_indexed_indirect(raw, indirect, offset, count, STRIDE)
                }
                (true, false) => device.cmd_draw_indirect(raw, indirect, offset, count, STRIDE),
                (false, true) => {
                    for &[count, instances, first, base, instance] in draws {
                        device.cmd_draw_indexed(
                            raw,
                            count,
                            instances,
                            first,
                            base as i32,
                            instance,
                        );
                    }
                }
                (false, false) => {
                    for &[count, instances, first, instance, _] in draws {
                        device.cmd_draw(raw, count, instances, first, instance);
                    }
                }
            }
        }
    }
}
