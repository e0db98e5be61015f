//! Graphics pipelines for dynamic rendering, and their layouts.

use std::ffi::CStr;
use std::sync::Arc;

use ash::vk;

use super::commands::Commands;
use super::error::RenderError;
use super::gpu::Gpu;
use super::image::DEPTH_FORMAT;
use super::owned::Owned;

const STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    vk::ShaderStageFlags::VERTEX.as_raw() | vk::ShaderStageFlags::FRAGMENT.as_raw(),
);

/// The two words that every pipeline may read as push constants.
pub(crate) type Immediates = [u32; 2];

/// How a colour is put over the one that is there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Blend {
    Replace,
    /// Mixed by its alpha.
    Mix,
    /// Added to the share of the old one that its alpha lets through.
    Veil,
}

pub(crate) struct PipelineDesc<'a> {
    pub(crate) code: &'a [u32],
    pub(crate) vertex: &'a CStr,
    pub(crate) fragment: Option<&'a CStr>,
    /// The value of specialization constant 0.
    pub(crate) constant: u32,
    pub(crate) input: vk::PipelineVertexInputStateCreateInfo<'a>,
    pub(crate) raster: vk::PipelineRasterizationStateCreateInfo<'a>,
    pub(crate) samples: vk::SampleCountFlags,
    /// Whether alpha says how many of the samples are drawn.
    pub(crate) covers_by_alpha: bool,
    /// The depth test and whether it writes, if there is a depth attachment.
    pub(crate) depth: Option<(vk::CompareOp, bool)>,
    pub(crate) colors: &'a [vk::Format],
    pub(crate) blend: Blend,
    pub(crate) writes_alpha: bool,
}

impl<'a> PipelineDesc<'a> {
    /// One that covers `colors` with the triangle of the entry point `vertex`.
    pub(crate) fn full_screen(
        code: &'a [u32],
        fragment: &'a CStr,
        colors: &'a [vk::Format],
    ) -> Self {
        Self {
            code,
            vertex: c"vertex",
            fragment: Some(fragment),
            constant: 0,
            input: Default::default(),
            raster: vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0),
            samples: vk::SampleCountFlags::TYPE_1,
            covers_by_alpha: false,
            depth: None,
            colors,
            blend: Blend::Replace,
            writes_alpha: true,
        }
    }
}

pub(crate) struct PipelineLayout(Owned<vk::PipelineLayout>);

impl PipelineLayout {
    pub(crate) fn new(
        gpu: &Arc<Gpu>,
        sets: &[vk::DescriptorSetLayout],
    ) -> Result<Self, RenderError> {
        let immediates = [vk::PushConstantRange::default()
            .stage_flags(STAGES)
            .size(size_of::<Immediates>() as u32)];
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(sets)
            .push_constant_ranges(&immediates);
        // SAFETY: the info outlives the call.
        let made = unsafe { gpu.device().create_pipeline_layout(&info, None) };
        Ok(Self(Owned::new(gpu, "pipeline layout", made)?))
    }

    /// Binds a pipeline that was made with this layout, and what it reads.
    pub(crate) fn bind(
        &self,
        commands: &Commands,
        pipeline: &Owned<vk::Pipeline>,
        sets: &[vk::DescriptorSet],
        immediates: Immediates,
    ) {
        let (device, raw, point) =
            (commands.device(), commands.raw(), vk::PipelineBindPoint::GRAPHICS);
        // SAFETY: the sets have this layout's, and all of it outlives the frame.
        unsafe {
            device.cmd_bind_pipeline(raw, point, pipeline.raw());
            device.cmd_bind_descriptor_sets(raw, point, self.0.raw(), 0, sets, &[]);
            device.cmd_push_constants(
                raw,
                self.0.raw(),
                STAGES,
                0,
                bytemuck::bytes_of(&immediates),
            );
        }
    }

    pub(crate) fn pipeline(
        &self,
        name: &str,
        desc: &PipelineDesc<'_>,
    ) -> Result<Owned<vk::Pipeline>, RenderError> {
        use vk::ColorComponentFlags as Channels;
        let gpu = self.0.gpu();
        let code = vk::ShaderModuleCreateInfo::default().code(desc.code);
        // SAFETY: the shader was validated when it was built.
        let module =
            Owned::new(gpu, name, unsafe { gpu.device().create_shader_module(&code, None) })?;
        let (entries, constant) =
            ([vk::SpecializationMapEntry::default().size(4)], desc.constant.to_ne_bytes());
        let constants = vk::SpecializationInfo::default().map_entries(&entries).data(&constant);
        let stage = |stage, name| {
            vk::PipelineShaderStageCreateInfo::default()
                .stage(stage)
                .module(module.raw())
                .name(name)
                .specialization_info(&constants)
        };
        let mut stages = vec![stage(vk::ShaderStageFlags::VERTEX, desc.vertex)];
        stages.extend(desc.fragment.map(|name| stage(vk::ShaderStageFlags::FRAGMENT, name)));

        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let viewport =
            vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let samples = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(desc.samples)
            .alpha_to_coverage_enable(desc.covers_by_alpha);
        let (compare, writes_depth) = desc.depth.unwrap_or_default();
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(desc.depth.is_some())
            .depth_write_enable(writes_depth)
            .depth_compare_op(compare);
        let alpha = if desc.writes_alpha { Channels::A } else { Channels::empty() };
        let (new, old) = match desc.blend {
            Blend::Veil => (vk::BlendFactor::ONE, vk::BlendFactor::SRC_ALPHA),
            _ => (vk::BlendFactor::SRC_ALPHA, vk::BlendFactor::ONE_MINUS_SRC_ALPHA),
        };
        let attachment = vk::PipelineColorBlendAttachmentState::default()
            .color_write_mask(Channels::R | Channels::G | Channels::B | alpha)
            .blend_enable(desc.blend != Blend::Replace)
            .src_color_blend_factor(new)
            .dst_color_blend_factor(old);
        let attachments = vec![attachment; desc.colors.len()];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let mut formats = vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(desc.colors)
            .depth_attachment_format(desc.depth.map_or(vk::Format::UNDEFINED, |_| DEPTH_FORMAT));
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&desc.input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&desc.raster)
            .multisample_state(&samples)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(self.0.raw())
            .push_next(&mut formats);
        // SAFETY: everything that `info` points to outlives the call.
        let created = unsafe {
            gpu.device().create_graphics_pipelines(vk::PipelineCache::null(), &[info], None)
        };
        Owned::new(gpu, name, created.map(|pipelines| pipelines[0]).map_err(|(_, error)| error))
    }
}
