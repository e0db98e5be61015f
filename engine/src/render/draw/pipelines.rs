//! The pipelines that draw the scene: one for each `Pass` and `Output`, made when it is first needed.

use std::ffi::{CStr, CString};
use std::sync::Arc;

use ash::vk;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use terrella_shaders::switches::{BELOW_CLOUDS, COVERS_BY_ALPHA, SEA, SIDE_LISTS, WATER};

use super::bindings;
use super::vertex_input::VertexInput;
use crate::render::options::View;
use crate::render::vulkan::{
    Blend, Commands, Gpu, LIGHT_FORMAT, Owned, PipelineDesc, PipelineLayout, RenderError, SetLayout,
};

/// The two targets that clouds are marched into.
pub(crate) const CLOUD_FORMATS: [vk::Format; 2] = [LIGHT_FORMAT, vk::Format::R8G8B8A8_UNORM];

/// The kind of geometry that a draw has. Passes are drawn in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Pass {
    /// The planet's air and clouds, over the pixels that farther planets have drawn.
    Veil,
    Smooth,
    Blocks,
    /// Props that have the fine relief of the ground in place of pictures.
    Stones,
    Props,
    Impostors,
    Objects,
    /// Fills the pixels where nothing else was drawn.
    Sky,
    /// The same, over the air of farther planets.
    SkyOverHalos,
    /// The air and clouds of a planet that is not the nearest, in those pixels.
    Halo,
    /// Transparent blocks, which are blended over the rest.
    Glass,
    /// The same in the smooth style.
    SmoothGlass,
}

impl Pass {
    pub(crate) fn is_of_props(self) -> bool {
        matches!(self, Self::Stones | Self::Props | Self::Impostors)
    }

    pub(crate) fn is_of_sky(self) -> bool {
        matches!(self, Self::Veil | Self::Sky | Self::SkyOverHalos | Self::Halo)
    }

    pub(crate) fn is_of_glass(self) -> bool {
        matches!(self, Self::Glass | Self::SmoothGlass)
    }

    pub(crate) fn is_smooth(self) -> bool {
        matches!(self, Self::Smooth | Self::SmoothGlass)
    }
}

/// What a draw produces. `switches` is the specialization constant that turns effects on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Output {
    /// Filled triangles.
    Faces { view: View, switches: u32, format: vk::Format, samples: vk::SampleCountFlags },
    /// Their edges, as lines. For [`View::Rings`], only those of ring quads.
    Edges { view: View, format: vk::Format, samples: vk::SampleCountFlags },
    /// The image in the sea.
    Mirror { switches: u32 },
    /// The clouds along each ray, from the sky's triangle.
    Clouds { switches: u32 },
    /// Only depth.
    Shadow,
}

impl Output {
    pub(super) fn without_water(mut self) -> Self {
        if let Self::Faces { switches, .. } = &mut self {
            *switches &= !(SEA | WATER);
        }
        self
    }

    pub(super) fn below_clouds(mut self) -> Self {
        if let Self::Faces { view: View::Shaded, switches, .. } = &mut self {
            *switches |= BELOW_CLOUDS;
        }
        self
    }

    pub(super) fn with_side_lists(mut self) -> Self {
        if let Self::Faces { view: View::Shaded | View::Normals, switches, .. }
        | Self::Mirror { switches } = &mut self
        {
            *switches |= SIDE_LISTS;
        }
        self
    }
}

pub(crate) struct Pipelines {
    cache: HashMap<(Pass, Output), Owned<vk::Pipeline>>,
    layout: PipelineLayout,
    /// Group 0 of the shaders: what is bound for a whole frame.
    pub(crate) frame_layout: SetLayout,
    /// Group 1: a page of the mesh pool, from which shaders read quads and tiles.
    pub(crate) page_layout: SetLayout,
}

impl Pipelines {
    pub(crate) fn new(gpu: &Arc<Gpu>) -> Result<Self, RenderError> {
        let frame_layout = SetLayout::new(gpu, "frame", &bindings::KINDS)?;
        let page_layout = SetLayout::new(gpu, "page", &[vk::DescriptorType::STORAGE_BUFFER])?;
        let layout = PipelineLayout::new(gpu, &[frame_layout.raw(), page_layout.raw()])?;
        Ok(Self { cache: HashMap::new(), layout, frame_layout, page_layout })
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
            Entry::Occupied(created) => created.into_mut(),
            Entry::Vacant(slot) => slot.insert(pipeline(&self.layout, pass, output)?),
        };
        self.layout.bind(commands, pipeline, sets, [cascade, 0]);
        Ok(())
    }
}

/// The entry points of the vertex stage and of the fragment stage, which the terrain's shadows lack.
/// The fragment entry point of a debug view has the view's name.
fn entry_points(pass: Pass, output: Output) -> (&'static CStr, Option<CString>) {
    let (vertex, fragment) = match (pass, output) {
        (Pass::Impostors, Output::Shadow) => (c"impostor_shadow", "impostor_cutout"),
        (Pass::Stones | Pass::Props, Output::Shadow) => (c"shadow", "cutout"),
        (_, Output::Shadow) => return (c"shadow", None),
        (_, Output::Clouds { .. }) => (c"vertex", "clouds"),
        (_, Output::Edges { view: View::Rings, .. }) => (c"inspect", "ring_wires"),
        (_, Output::Edges { .. }) => (c"inspect", "wires"),
        (_, Output::Faces { view: View::Normals, .. }) => (c"vertex", "normals"),
        (_, Output::Faces { view, .. }) if view != View::Shaded => (c"inspect", view.name()),
        (Pass::Sky, Output::Mirror { .. }) => (c"vertex", "mirrored_sky"),
        (Pass::Veil | Pass::Halo, _) => (c"vertex", "veil"),
        (Pass::Glass, _) => (c"glass_vertex", "shaded"),
        (Pass::SmoothGlass, _) => (c"vertex", "glass"),
        (Pass::Stones, _) => (c"vertex", "stone"),
        (Pass::Impostors, _) => (c"impostor", "impostor_shaded"),
        _ => (c"vertex", "shaded"),
    };
    (vertex, CString::new(fragment).ok())
}

fn rasterization(pass: Pass, output: Output) -> vk::PipelineRasterizationStateCreateInfo<'static> {
    let culled = match (pass, output) {
        _ if pass.is_of_sky() => vk::CullModeFlags::NONE,
        (Pass::Props | Pass::Impostors, _)
        | (Pass::Stones, Output::Shadow)
        | (_, Output::Edges { view: View::Rings, .. }) => vk::CullModeFlags::NONE,
        // Terrain is closed, so its back faces cast the same shadow as its front faces, and drawing
        // only those avoids shadow acne. A mirror turns every triangle over.
        (_, Output::Shadow | Output::Mirror { .. }) => vk::CullModeFlags::FRONT,
        _ => vk::CullModeFlags::BACK,
    };
    let state = vk::PipelineRasterizationStateCreateInfo::default()
        .cull_mode(culled)
        .front_face(vk::FrontFace::COUNTER_CLOCKWISE)
        .line_width(1.0);
    match output {
        Output::Edges { .. } => state.polygon_mode(vk::PolygonMode::LINE),
        // The faces are biased away from the eye, so that the edges pass the depth test.
        Output::Faces { view: View::Wireframe | View::Rings, .. } => state
            .depth_bias_enable(true)
            .depth_bias_slope_factor(-1.5)
            .depth_bias_constant_factor(-64.0),
        _ => state,
    }
}

fn pipeline(
    layout: &PipelineLayout,
    pass: Pass,
    output: Output,
) -> Result<Owned<vk::Pipeline>, RenderError> {
    const ONE: vk::SampleCountFlags = vk::SampleCountFlags::TYPE_1;
    let (constant, colors, samples) = match output {
        Output::Faces { switches, format, samples, .. } => (switches, vec![format], samples),
        Output::Edges { format, samples, .. } => (0, vec![format], samples),
        Output::Mirror { switches } => (switches, vec![LIGHT_FORMAT], ONE),
        Output::Clouds { switches } => (switches, CLOUD_FORMATS.into(), ONE),
        Output::Shadow => (0, Vec::new(), ONE),
    };
    let ((vertex, fragment), mut input) = (entry_points(pass, output), VertexInput::default());
    if pass.is_smooth() {
        input.add_vertices();
    }
    if (pass.is_smooth() || matches!(pass, Pass::Blocks | Pass::Glass))
        && ![c"shadow", c"inspect"].contains(&vertex)
    {
        input.add_tiles();
    }
    let (compare, blend) = match pass {
        Pass::Veil => (vk::CompareOp::LESS, Blend::Veil),
        Pass::Sky => (vk::CompareOp::EQUAL, Blend::Replace),
        Pass::SkyOverHalos | Pass::Halo => (vk::CompareOp::EQUAL, Blend::Veil),
        Pass::Glass | Pass::SmoothGlass => (vk::CompareOp::GREATER, Blend::Mix),
        _ => (vk::CompareOp::GREATER, Blend::Replace),
    };
    let is_of_clouds = matches!(output, Output::Clouds { .. });
    let covers_by_alpha = pass.is_of_props() && samples != ONE;
    let desc = PipelineDesc {
        code: match pass {
            Pass::Smooth | Pass::SmoothGlass => terrella_shaders::SMOOTH,
            Pass::Objects => terrella_shaders::OBJECTS,
            Pass::Blocks | Pass::Glass => terrella_shaders::BLOCKS,
            Pass::Stones | Pass::Props | Pass::Impostors => terrella_shaders::PROPS,
            Pass::Veil | Pass::Sky | Pass::SkyOverHalos | Pass::Halo => terrella_shaders::SKY,
        },
        vertex,
        fragment: fragment.as_deref(),
        constant: constant | if covers_by_alpha { COVERS_BY_ALPHA } else { 0 },
        covers_by_alpha,
        input: input.info(),
        raster: rasterization(pass, output),
        samples,
        depth: (!is_of_clouds).then_some((compare, !(pass.is_of_sky() || pass.is_of_glass()))),
        colors: &colors,
        blend,
        // A game may keep something of its own in the alpha of its target.
        writes_alpha: colors.first() == Some(&LIGHT_FORMAT)
            && !matches!(output, Output::Faces { .. }),
    };
    layout.pipeline(&format!("{pass:?} {output:?}"), &desc)
}
