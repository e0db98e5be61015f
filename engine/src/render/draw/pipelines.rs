//! The graphics pipelines: one for each `Pass` and `Output`, made when it is first needed.

use std::ffi::{CStr, CString};
use std::sync::Arc;

use ash::vk;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use terrella_meshing::{Placement, Vertex};

use crate::render::options::View;
use crate::render::vulkan::{Commands, DEPTH_FORMAT, Gpu, Owned, RenderError, SetLayout};

/// The kind of geometry that a draw has. Passes are drawn in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Pass {
    Smooth,
    Blocks,
    Props,
    /// Fills the pixels where nothing else was drawn.
    Sky,
    /// Transparent blocks, which are blended over the rest.
    Glass,
}

/// What a draw produces: filled triangles, their edges as lines, or only depth for a shadow map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Output {
    /// `effect_bits` is the specialization constant that switches effects on.
    Faces {
        view: View,
        effect_bits: u32,
        samples: vk::SampleCountFlags,
    },
    Edges {
        samples: vk::SampleCountFlags,
    },
    Shadow,
}

pub(crate) struct Pipelines {
    cache: HashMap<(Pass, Output), Owned<vk::Pipeline>>,
    layout: Owned<vk::PipelineLayout>,
    color_format: vk::Format,
    /// Group 0 of the shaders: what is bound for a whole frame.
    pub(crate) frame_layout: SetLayout,
    /// Group 1: a page of the mesh pool, from which the block shader reads quads.
    pub(crate) page_layout: SetLayout,
}

impl Pipelines {
    pub(crate) fn new(gpu: &Arc<Gpu>, color_format: vk::Format) -> Result<Self, RenderError> {
        const STORAGE: vk::DescriptorType = vk::DescriptorType::STORAGE_BUFFER;
        const IMAGE: vk::DescriptorType = vk::DescriptorType::SAMPLED_IMAGE;
        const SAMPLER: vk::DescriptorType = vk::DescriptorType::SAMPLER;
        // In the order of the shaders' bindings, as in `TerrainPass::write_frame`.
        let kinds = &[
            vk::DescriptorType::UNIFORM_BUFFER, // scene
            STORAGE,                            // chunks
            STORAGE,                            // block textures
            STORAGE,                            // props
            STORAGE,                            // prop vertices
            IMAGE,                              // air tables
            IMAGE,                              // detail texture
            IMAGE,                              // shadow maps
            SAMPLER,                            // clamping
            SAMPLER,                            // repeating
            SAMPLER,                            // comparing
            IMAGE,                              // colour map
        ];
        let (frame_layout, page_layout) =
            (SetLayout::new(gpu, "frame", kinds)?, SetLayout::new(gpu, "page", &[STORAGE])?);
        let sets = [frame_layout.raw(), page_layout.raw()];
        let cascade =
            [vk::PushConstantRange::default().stage_flags(vk::ShaderStageFlags::VERTEX).size(4)];
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(&sets)
            .push_constant_ranges(&cascade);
        // SAFETY: the info outlives the call.
        let layout = Owned::new(gpu, "terrain", unsafe {
            gpu.device().create_pipeline_layout(&info, None)
        })?;
        Ok(Self { cache: HashMap::new(), layout, color_format, frame_layout, page_layout })
    }

    /// Binds a pipeline and `sets`, which are the frame's and then perhaps a page's. `cascade` is
    /// pushed as a constant, for shadow passes.
    pub(crate) fn bind(
        &mut self,
        commands: &Commands,
        pass: Pass,
        output: Output,
        sets: &[vk::DescriptorSet],
        cascade: u32,
    ) -> Result<(), RenderError> {
        let pipeline = match self.cache.entry((pass, output)) {
            Entry::Occupied(created) => created.get().raw(),
            Entry::Vacant(slot) => {
                slot.insert(pipeline(&self.layout, self.color_format, pass, output)?).raw()
            }
        };
        let (device, raw, layout) = (commands.device(), commands.raw(), self.layout.raw());
        // SAFETY: the sets have these layouts, and all of it outlives the frame.
        unsafe {
            device.cmd_bind_pipeline(raw, vk::PipelineBindPoint::GRAPHICS, pipeline);
            device.cmd_bind_descriptor_sets(
                raw,
                vk::PipelineBindPoint::GRAPHICS,
                layout,
                0,
                sets,
                &[],
            );
            device.cmd_push_constants(
                raw,
                layout,
                vk::ShaderStageFlags::VERTEX,
                0,
                &cascade.to_ne_bytes(),
            );
        }
        Ok(())
    }
}

/// Four attributes: the position and shading of a vertex in its own level, and then in its
/// parent's.
fn vertex_attributes() -> [vk::VertexInputAttributeDescription; 4] {
    [0, 1, 2, 3].map(|location| {
        let (format, offset) =
            [(vk::Format::R16G16B16A16_UINT, 0), (vk::Format::R32_UINT, 8)][location as usize % 2];
        let placement = location / 2 * size_of::<Placement>() as u32;
        vk::VertexInputAttributeDescription {
            location,
            binding: 0,
            format,
            offset: placement + offset,
        }
    })
}

/// The entry points of the vertex stage and of the fragment stage, which shadows lack. The fragment
/// entry point of a debug view has the view's name.
fn entry_points(pass: Pass, output: Output) -> (&'static CStr, Option<CString>) {
    let (vertex, fragment) = match output {
        Output::Shadow => return (c"shadow", None),
        Output::Edges { .. } => (c"inspect", "wires"),
        Output::Faces { view: View::Shaded, .. } if pass == Pass::Glass => {
            (c"glass_vertex", "shaded")
        }
        Output::Faces { view: View::Shaded, .. } => (c"vertex", "shaded"),
        Output::Faces { view, .. } => (c"inspect", view.name()),
    };
    (vertex, CString::new(fragment).ok())
}

fn rasterization(pass: Pass, output: Output) -> vk::PipelineRasterizationStateCreateInfo<'static> {
    let culled = match (pass, output) {
        (Pass::Sky, _) | (Pass::Props, Output::Shadow) => vk::CullModeFlags::NONE,
        // Terrain is closed, so its back faces cast the same shadow as its front faces, and drawing
        // only those avoids shadow acne.
        (_, Output::Shadow) => vk::CullModeFlags::FRONT,
        _ => vk::CullModeFlags::BACK,
    };
    let state = vk::PipelineRasterizationStateCreateInfo::default()
        .cull_mode(culled)
        .front_face(vk::FrontFace::COUNTER_CLOCKWISE)
        .line_width(1.0);
    match output {
        Output::Edges { .. } => state.polygon_mode(vk::PolygonMode::LINE),
        // The faces are biased away from the eye, so that the edges pass the depth test.
        Output::Faces { view: View::Wireframe, .. } => state
            .depth_bias_enable(true)
            .depth_bias_slope_factor(-1.5)
            .depth_bias_constant_factor(-64.0),
        _ => state,
    }
}

fn pipeline(
    layout: &Owned<vk::PipelineLayout>,
    color_format: vk::Format,
    pass: Pass,
    output: Output,
) -> Result<Owned<vk::Pipeline>, RenderError> {
    let gpu = layout.gpu();
    let code = match pass {
        Pass::Smooth => terrella_shaders::SMOOTH,
        Pass::Blocks | Pass::Glass => terrella_shaders::BLOCKS,
        Pass::Props => terrella_shaders::PROPS,
        Pass::Sky => terrella_shaders::SKY,
    };
    // SAFETY: the shader was validated when it was built.
    let module = Owned::new(gpu, "shaders", unsafe {
        gpu.device().create_shader_module(&vk::ShaderModuleCreateInfo::default().code(code), None)
    })?;
    let (effect_bits, samples) = match output {
        Output::Faces { effect_bits, samples, .. } => (effect_bits.to_ne_bytes(), samples),
        Output::Edges { samples } => ([0; 4], samples),
        Output::Shadow => ([0; 4], vk::SampleCountFlags::TYPE_1),
    };
    let constants = [vk::SpecializationMapEntry::default().size(effect_bits.len())];
    let constants = vk::SpecializationInfo::default().map_entries(&constants).data(&effect_bits);
    let (vertex, fragment) = entry_points(pass, output);
    let stage = |stage, name| {
        vk::PipelineShaderStageCreateInfo::default()
            .stage(stage)
            .module(module.raw())
            .name(name)
            .specialization_info(&constants)
    };
    let mut stages = vec![stage(vk::ShaderStageFlags::VERTEX, vertex)];
    stages.extend(fragment.as_deref().map(|name| stage(vk::ShaderStageFlags::FRAGMENT, name)));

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
    let raster = rasterization(pass, output);
    let samples = vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(samples);
    let depth = vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(true)
        .depth_write_enable(pass < Pass::Sky)
        .depth_compare_op(if pass == Pass::Sky {
            vk::CompareOp::EQUAL
        } else {
            vk::CompareOp::GREATER
        });
    let colors = usize::from(output != Output::Shadow);
    let attachment = [vk::PipelineColorBlendAttachmentState::default()
        .color_write_mask(
            vk::ColorComponentFlags::R | vk::ColorComponentFlags::G | vk::ColorComponentFlags::B,
        )
        .blend_enable(pass == Pass::Glass)
        .src_color_blend_factor(vk::BlendFactor::SRC_ALPHA)
        .dst_color_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachment[..colors]);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
    let color_formats = [color_format];
    let mut formats = vk::PipelineRenderingCreateInfo::default()
        .color_attachment_formats(&color_formats[..colors])
        .depth_attachment_format(DEPTH_FORMAT);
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
    let created =
        unsafe { gpu.device().create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) };
    Owned::new(
        gpu,
        &format!("{pass:?} {output:?}"),
        created.map(|pipelines| pipelines[0]).map_err(|(_, error)| error),
    )
}
