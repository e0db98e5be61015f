//! One pipeline for each view.

use std::ffi::CString;
use std::sync::Arc;

use ash::vk;
use terrella_meshing::{Placement, Vertex};

use super::commands::Commands;
use super::image::Usage;
use super::owned::Owned;
use super::{Gpu, RenderError, View};

/// The scene, then the chunks.
pub(super) const BINDINGS: [vk::DescriptorType; 2] =
    [vk::DescriptorType::UNIFORM_BUFFER, vk::DescriptorType::STORAGE_BUFFER];

pub(super) struct Pipelines {
    by_view: Vec<Owned<vk::Pipeline>>,
    layout: Owned<vk::PipelineLayout>,
    set_layout: Owned<vk::DescriptorSetLayout>,
}

impl Pipelines {
    pub(super) fn new(gpu: &Arc<Gpu>, color_format: vk::Format) -> Result<Self, RenderError> {
        let device = gpu.device();
        let bindings = [0, 1].map(|binding| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(binding as u32)
                .descriptor_type(BINDINGS[binding])
                .descriptor_count(1)
                .stage_flags(vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT)
        });
        let set_info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        let module_info = vk::ShaderModuleCreateInfo::default().code(terrella_shaders::TERRAIN);
        // SAFETY: each info outlives its call, and the shader was validated when it was built.
        let (set_layout, layout, module) = unsafe {
            let set_layout = Owned::new(
                gpu,
                "terrain set",
                device.create_descriptor_set_layout(&set_info, None),
            )?;
            let sets = [set_layout.raw()];
            let layout = device.create_pipeline_layout(
                &vk::PipelineLayoutCreateInfo::default().set_layouts(&sets),
                None,
            );
            let layout = Owned::new(gpu, "terrain layout", layout)?;
            (
                set_layout,
                layout,
                Owned::new(
                    gpu,
                    "terrain shaders",
                    device.create_shader_module(&module_info, None),
                )?,
            )
        };
        let by_view = View::ALL
            .iter()
            .map(|&view| pipeline(gpu, layout.raw(), module.raw(), color_format, view));
        Ok(Self { by_view: by_view.collect::<Result<_, _>>()?, layout, set_layout })
    }

    pub(super) fn set_layout(&self) -> vk::DescriptorSetLayout {
        self.set_layout.raw()
    }

    pub(super) fn bind(&self, commands: &Commands, view: View, descriptors: vk::DescriptorSet) {
        let (device, graphics) = (commands.device(), vk::PipelineBindPoint::GRAPHICS);
        // SAFETY: the set has this layout, and all of it outlives the frame.
        unsafe {
            device.cmd_bind_pipeline(commands.raw(), graphics, self.by_view[view as usize].raw());
            device.cmd_bind_descriptor_sets(
                commands.raw(),
                graphics,
                self.layout.raw(),
                0,
                &[descriptors],
                &[],
            );
        }
    }
}

/// The position and normal of each of a vertex's two placements.
fn vertex_attributes() -> [vk::VertexInputAttributeDescription; 4] {
    [0, 1, 2, 3].map(|location| {
        let (format, offset) = [(vk::Format::R16G16B16A16_UINT, 0), (vk::Format::R16G16_SNORM, 8)]
            [location as usize % 2];
        let placement = location / 2 * size_of::<Placement>() as u32;
        vk::VertexInputAttributeDescription {
            location,
            binding: 0,
            format,
            offset: placement + offset,
        }
    })
}

/// The view's fragment stage is the entry point that has its name.
fn pipeline(
    gpu: &Arc<Gpu>,
    layout: vk::PipelineLayout,
    module: vk::ShaderModule,
    color_format: vk::Format,
    view: View,
) -> Result<Owned<vk::Pipeline>, RenderError> {
    let fragment = CString::new(view.name()).unwrap_or_default();
    let stages =
        [(vk::ShaderStageFlags::VERTEX, c"vertex"), (vk::ShaderStageFlags::FRAGMENT, &fragment)]
            .map(|(stage, name)| {
                vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(name)
            });
    let bindings =
        [vk::VertexInputBindingDescription::default().stride(size_of::<Vertex>() as u32)];
    let attributes = vertex_attributes();
    let input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&bindings)
        .vertex_attribute_descriptions(&attributes);
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
        .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport =
        vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    let raster = vk::PipelineRasterizationStateCreateInfo::default()
        .cull_mode(vk::CullModeFlags::BACK)
        .front_face(vk::FrontFace::COUNTER_CLOCKWISE)
        .line_width(1.0);
    let samples = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let depth = vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(true)
        .depth_write_enable(true)
        .depth_compare_op(vk::CompareOp::GREATER);
    let opaque = [vk::PipelineColorBlendAttachmentState::default()
        .color_write_mask(vk::ColorComponentFlags::RGBA)];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&opaque);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
    let color_formats = [color_format];
    let mut formats = vk::PipelineRenderingCreateInfo::default()
        .color_attachment_formats(&color_formats)
        .depth_attachment_format(Usage::Depth.format());
    let info = vk::GraphicsPipelineCreateInfo::default()
        .stages(&stages)
        .vertex_input_state(&input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .rasterization_state(&raster)
        .multisample_state(&samples)
        .depth_stencil_state(&depth)
        .color_blend_state(&blend)
        .dynamic_state(&dynamic)
        .layout(layout)
        .push_next(&mut formats);
    // SAFETY: everything that `info` points to outlives the call.
    let made =
        unsafe { gpu.device().create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) };
    Owned::new(gpu, view.name(), made.map(|pipelines| pipelines[0]).map_err(|(_, error)| error))
}
