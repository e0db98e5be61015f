//! One pipeline for each pass of each view.

use std::ffi::CString;
use std::sync::Arc;

use ash::vk;
use terrella_meshing::{Placement, Vertex};

use super::commands::Commands;
use super::descriptors::SetLayout;
use super::image::Usage;
use super::owned::Owned;
use super::{Gpu, RenderError, View};

/// Which triangles a draw is of. They are drawn in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Pass {
    Smooth,
    Blocks,
    /// Blended over the rest.
    Glass,
}

const PASSES: [Pass; 3] = [Pass::Smooth, Pass::Blocks, Pass::Glass];

pub(super) struct Pipelines {
    /// Each is made when it is first needed.
    by_view: Vec<[Option<Owned<vk::Pipeline>>; PASSES.len()]>,
    layout: Owned<vk::PipelineLayout>,
    color_format: vk::Format,
    /// The scene, the chunks and the textures.
    pub(super) frame_layout: SetLayout,
    /// A page of meshes, for the shader that reads quads from it.
    pub(super) page_layout: SetLayout,
}

impl Pipelines {
    pub(super) fn new(gpu: &Arc<Gpu>, color_format: vk::Format) -> Result<Self, RenderError> {
        use vk::DescriptorType as Kind;
        let frame_layout = SetLayout::new(
            gpu,
            "frame",
            &[Kind::UNIFORM_BUFFER, Kind::STORAGE_BUFFER, Kind::STORAGE_BUFFER],
        )?;
        let page_layout = SetLayout::new(gpu, "page", &[Kind::STORAGE_BUFFER])?;
        let sets = [frame_layout.raw(), page_layout.raw()];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets);
        // SAFETY: the info outlives the call.
        let layout = Owned::new(gpu, "terrain", unsafe {
            gpu.device().create_pipeline_layout(&info, None)
        })?;
        let by_view = View::ALL.iter().map(|_| Default::default()).collect();
        Ok(Self { by_view, layout, color_format, frame_layout, page_layout })
    }

    /// Binds the pipeline, and the sets of the frame and of a page.
    pub(super) fn bind(
        &mut self,
        commands: &Commands,
        view: View,
        pass: Pass,
        sets: [vk::DescriptorSet; 2],
    ) -> Result<(), RenderError> {
        let pipeline = match &mut self.by_view[view as usize][pass as usize] {
            Some(made) => made,
            none => none.insert(pipeline(&self.layout, self.color_format, view, pass)?),
        };
        let (device, graphics) = (commands.device(), vk::PipelineBindPoint::GRAPHICS);
        // SAFETY: the sets have these layouts, and all of it outlives the frame.
        unsafe {
            device.cmd_bind_pipeline(commands.raw(), graphics, pipeline.raw());
            device.cmd_bind_descriptor_sets(
                commands.raw(),
                graphics,
                self.layout.raw(),
                0,
                &sets,
                &[],
            );
        }
        Ok(())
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
    layout: &Owned<vk::PipelineLayout>,
    color_format: vk::Format,
    view: View,
    pass: Pass,
) -> Result<Owned<vk::Pipeline>, RenderError> {
    let gpu = layout.gpu();
    let code =
        if pass == Pass::Smooth { terrella_shaders::SMOOTH } else { terrella_shaders::BLOCKS };
    // SAFETY: the shader was validated when it was built.
    let module = Owned::new(gpu, "shaders", unsafe {
        gpu.device().create_shader_module(&vk::ShaderModuleCreateInfo::default().code(code), None)
    })?;
    let vertex = if pass == Pass::Glass { c"glass_vertex" } else { c"vertex" };
    let fragment = CString::new(view.name()).unwrap_or_default();
    let stages =
        [(vk::ShaderStageFlags::VERTEX, vertex), (vk::ShaderStageFlags::FRAGMENT, &fragment)].map(
            |(stage, name)| {
                vk::PipelineShaderStageCreateInfo::default()
                    .stage(stage)
                    .module(module.raw())
                    .name(name)
            },
        );
    let bindings =
        [vk::VertexInputBindingDescription::default().stride(size_of::<Vertex>() as u32)];
    let attributes = vertex_attributes();
    let mut input = vk::PipelineVertexInputStateCreateInfo::default();
    if pass == Pass::Smooth {
        input =
            input.vertex_binding_descriptions(&bindings).vertex_attribute_descriptions(&attributes);
    }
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
        .depth_write_enable(pass != Pass::Glass)
        .depth_compare_op(vk::CompareOp::GREATER);
    let attachment = [vk::PipelineColorBlendAttachmentState::default()
        .color_write_mask(
            vk::ColorComponentFlags::R | vk::ColorComponentFlags::G | vk::ColorComponentFlags::B,
        )
        .blend_enable(pass == Pass::Glass)
        .src_color_blend_factor(vk::BlendFactor::SRC_ALPHA)
        .dst_color_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachment);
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
        .layout(layout.raw())
        .push_next(&mut formats);
    // SAFETY: everything that `info` points to outlives the call.
    let made =
        unsafe { gpu.device().create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) };
    Owned::new(gpu, view.name(), made.map(|pipelines| pipelines[0]).map_err(|(_, error)| error))
}
