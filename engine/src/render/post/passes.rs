//! The pipelines that cover an image with one triangle.

use std::sync::Arc;

use ash::vk;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use crate::render::vulkan::{
    Blend, Commands, DescriptorSet, Gpu, Image, LIGHT_FORMAT, Owned, PipelineDesc, PipelineLayout,
    RenderError, SetLayout, sampler,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Stage {
    Meter,
    Blur,
    Screen { blooms: bool },
}

/// The images that one pass reads.
pub(super) type Inputs = DescriptorSet;

pub(super) struct Passes {
    pipelines: HashMap<Stage, Owned<vk::Pipeline>>,
    layout: PipelineLayout,
    set_layout: SetLayout,
    sampler: Owned<vk::Sampler>,
    screen_format: vk::Format,
}

impl Passes {
    pub(super) fn new(gpu: &Arc<Gpu>, screen_format: vk::Format) -> Result<Self, RenderError> {
        const IMAGE: vk::DescriptorType = vk::DescriptorType::SAMPLED_IMAGE;
        let set_layout =
            SetLayout::new(gpu, "post", &[IMAGE, IMAGE, IMAGE, vk::DescriptorType::SAMPLER])?;
        Ok(Self {
            pipelines: HashMap::new(),
            layout: PipelineLayout::new(gpu, &[set_layout.raw()])?,
            set_layout,
            sampler: sampler(gpu, vk::SamplerAddressMode::CLAMP_TO_EDGE, false)?,
            screen_format,
        })
    }

    /// `source`, `bloom` and `adapted` of `screen.wgsl`.
    pub(super) fn inputs(&self, images: [&Image; 3]) -> Result<Inputs, RenderError> {
        let (mut set, [source, bloom, adapted]) =
            (DescriptorSet::new(&self.set_layout)?, images.map(|it| it.view().into()));
        set.write(&[source, bloom, adapted, self.sampler.raw().into()]);
        Ok(set)
    }

    /// Records the triangle, inside a pass. All but the screen's is blended by its alpha.
    pub(super) fn draw(
        &mut self,
        commands: &Commands,
        stage: Stage,
        inputs: &Inputs,
        settings: [f32; 2],
    ) -> Result<(), RenderError> {
        let (entry_point, format, constant) = match stage {
            Stage::Meter => (c"meter", [LIGHT_FORMAT], 0),
            Stage::Blur => (c"blur", [LIGHT_FORMAT], 0),
            Stage::Screen { blooms } => (c"screen", [self.screen_format], blooms.into()),
        };
        let pipeline = match self.pipelines.entry(stage) {
            Entry::Occupied(made) => made.into_mut(),
            Entry::Vacant(slot) => {
                let desc = PipelineDesc::full_screen(terrella_shaders::POST, entry_point, &format);
                let desc = PipelineDesc {
                    constant,
                    blend: if matches!(stage, Stage::Screen { .. }) {
                        Blend::Replace
                    } else {
                        Blend::Mix
                    },
                    ..desc
                };
                slot.insert(self.layout.pipeline(&format!("{stage:?}"), &desc)?)
            }
        };
        self.layout.bind(commands, pipeline, &[inputs.raw()], settings.map(f32::to_bits));
        // SAFETY: a pass is open, and the pipeline reads no vertices.
        unsafe { commands.device().cmd_draw(commands.raw(), 3, 1, 0, 0) }
        Ok(())
    }
}
