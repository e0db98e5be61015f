//! Records the drawing of terrain into a command buffer: the `Renderer`'s, or a game's own.

use std::iter::once;
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::draw::{
    BlockTextures, DrawList, FrameStats, MeshPool, Output, Pass, Pipelines, RenderView, Scene,
    Viewpoint,
};
use super::effects::{self, Cascades, Effects, EffectsFrame, sky};
use super::options::{DrawOptions, Quality, View};
use super::vulkan::{
    Commands, DEPTH_FORMAT, DescriptorSet, Gpu, HostBuffer, RenderError, Resource, ResourceState,
};
use crate::base::Camera;
use crate::terrain::Terrain;

/// The buffers that the CPU writes for each frame. Every frame in flight has its own.
struct FrameData {
    descriptors: DescriptorSet,
    mesh_staging: HostBuffer,
    scene: HostBuffer,
    chunks: HostBuffer,
    props: HostBuffer,
    indirect: HostBuffer,
    effects: EffectsFrame,
}

impl FrameData {
    fn new(gpu: &Arc<Gpu>, pipelines: &Pipelines) -> Result<Self, RenderError> {
        let buffer = |name, usage| HostBuffer::new(gpu, name, usage);
        Ok(Self {
            descriptors: DescriptorSet::new(&pipelines.frame_layout)?,
            mesh_staging: buffer("mesh staging", Usage::TRANSFER_SRC)?,
            scene: buffer("scene", Usage::UNIFORM_BUFFER)?,
            chunks: buffer("chunk data", Usage::STORAGE_BUFFER)?,
            props: buffer("props", Usage::STORAGE_BUFFER)?,
            indirect: buffer("draws", Usage::INDIRECT_BUFFER)?,
            effects: EffectsFrame::new(gpu)?,
        })
    }
}

/// Draws a [`Terrain`] in a game's own command buffers and targets, and keeps its meshes on the
/// GPU. [`Gpu::from_raw`] wraps the game's device for it.
///
/// Depth is [`TerrainPass::DEPTH_FORMAT`] and reversed: clear it to 0. The sky is drawn wherever it
/// is still 0.
pub struct TerrainPass {
    frames: Vec<FrameData>,
    frame_number: u64,
    meshes: MeshPool,
    block_textures: BlockTextures,
    effects: Effects,
    draws: DrawList,
    /// The indirect draw commands of the prepared frame.
    indirect_buffer: vk::Buffer,
    pipelines: Pipelines,
    view: View,
    /// The specialization constant that switches effects on.
    effect_bits: u32,
    samples: vk::SampleCountFlags,
    gpu: Arc<Gpu>,
}

impl TerrainPass {
    /// The format of the depth target.
    pub const DEPTH_FORMAT: vk::Format = DEPTH_FORMAT;

    /// A pass for colour targets of this format, with up to this many frames on the GPU at once.
    ///
    /// # Errors
    /// If the device fails or runs out of memory.
    pub fn new(
        gpu: &Arc<Gpu>,
        color_format: vk::Format,
        frames_in_flight: usize,
    ) -> Result<Self, RenderError> {
        let pipelines = Pipelines::new(gpu, color_format)?;
        let frames = (0..frames_in_flight.max(1))
            .map(|_| FrameData::new(gpu, &pipelines))
            .collect::<Result<Vec<_>, _>>()?;
        Ok(Self {
            meshes: MeshPool::new(gpu, frames.len() as u64),
            frames,
            frame_number: 0,
            block_textures: BlockTextures::new(gpu)?,
            effects: Effects::new(gpu)?,
            draws: DrawList::default(),
            indirect_buffer: vk::Buffer::null(),
            pipelines,
            view: View::default(),
            effect_bits: 0,
            samples: vk::SampleCountFlags::TYPE_1,
            gpu: gpu.clone(),
        })
    }

    /// Sets how many samples the targets have from now on. They start with one.
    pub fn set_samples(&mut self, samples: vk::SampleCountFlags) {
        self.samples = samples;
    }

    /// Starts a frame for targets of `extent`: chooses what to draw, and records uploads and
    /// shadows.
    ///
    /// # Errors
    /// If the device fails or runs out of memory. Make a new pass then.
    ///
    /// # Safety
    /// `commands` must be recording, outside any render pass, and must be submitted, in order with
    /// those of other frames. The frame that was prepared `frames_in_flight` calls ago must have
    /// finished, and all must have before the pass is dropped.
    pub unsafe fn prepare(
        &mut self,
        commands: vk::CommandBuffer,
        extent: vk::Extent2D,
        terrain: &Terrain,
        camera: &Camera,
        options: &DrawOptions,
    ) -> Result<FrameStats, RenderError> {
        self.frame_number += 1;
        let (commands, slot, world) =
            (Commands::recording(&self.gpu, commands), self.slot(), terrain.world());
        let is_shaded = options.view == View::Shaded;
        let quality = if is_shaded {
            options.quality.unwrap_or_else(|| Quality::for_gpu(&self.gpu))
        } else {
            Quality::PLAIN
        };
        let quality = quality.limited_to(world);
        self.view = options.view;
        self.effect_bits = effects::specialization_constant(quality, world);

        let frame = &mut self.frames[slot];
        self.meshes.sync(
            terrain,
            self.frame_number,
            &commands,
            &mut frame.mesh_staging,
            &self.pipelines.page_layout,
        )?;
        self.block_textures.upload(terrain.material_list(), &commands);
        self.effects.upload(world, quality, &commands, &mut frame.effects)?;

        let viewpoint = Viewpoint::new(world, camera, extent);
        let sun = options
            .sun
            .and_then(|sun| sun.try_normalize())
            .unwrap_or_else(|| world.sun(camera.eye));
        let cascades = (quality.shadow_size > 0)
            .then(|| Cascades::new(world, camera.eye, sun, quality.shadow_size));
        self.effects.props.fill(terrain, &viewpoint, cascades.as_ref(), quality.props);
        let sky = is_shaded.then(sky::draw);
        let chunks = self.draws.fill(
            terrain,
            &viewpoint,
            |bounds| cascades.iter().flat_map(move |cascades| cascades.for_caster(bounds)),
            &self.meshes,
            options,
            self.effects.props.draws().chain(sky),
        );
        let mut scene = Scene::new(terrain, &viewpoint);
        effects::write_uniforms(&mut scene, world, camera.eye, sun, cascades.as_ref(), options);
        self.write_frame(&scene)?;
        // Even with shadows off, the maps are bound, so they are cleared once to give them a
        // layout.
        if cascades.is_some() || !self.effects.shadows.is_drawn {
            self.draw_shadows(&commands)?;
        }
        Ok(self.stats(chunks))
    }

    /// The linear colour to clear to, for the prepared frame's view.
    pub fn background(&self) -> [f32; 4] {
        self.view.background()
    }

    /// Records the prepared frame's draws.
    ///
    /// # Errors
    /// If a pipeline cannot be made.
    ///
    /// # Safety
    /// `commands` must come after those given to [`TerrainPass::prepare`], and be inside dynamic
    /// rendering with one colour and one depth target, with the viewport and the scissor set.
    pub unsafe fn draw(&mut self, commands: vk::CommandBuffer) -> Result<(), RenderError> {
        let Self { view, effect_bits, samples, .. } = *self;
        let commands = Commands::recording(&self.gpu, commands);
        self.record(&commands, RenderView::Camera, Output::Faces { view, effect_bits, samples })?;
        if view == View::Wireframe && self.gpu.features.fill_mode_non_solid == vk::TRUE {
            self.record(&commands, RenderView::Camera, Output::Edges { samples })?;
        }
        Ok(())
    }

    /// The index in `frames` of the frame that was last prepared.
    fn slot(&self) -> usize {
        (self.frame_number % self.frames.len() as u64) as usize
    }

    /// Fills the frame's buffers and its descriptor set.
    fn write_frame(&mut self, scene: &Scene) -> Result<(), RenderError> {
        let slot = self.slot();
        let (frame, effects) = (&mut self.frames[slot], &self.effects);
        self.indirect_buffer = frame
            .indirect
            .write(self.draws.draws.iter().map(|draw| bytemuck::bytes_of(&draw.command)))?;
        // In the order of the shaders' bindings, as in `Pipelines::new`.
        frame.descriptors.write(&[
            Resource::Buffer(frame.scene.write(once(bytemuck::bytes_of(scene)))?),
            Resource::Buffer(frame.chunks.write(once(bytemuck::cast_slice(&self.draws.chunks)))?),
            Resource::Buffer(self.block_textures.buffer.raw()),
            Resource::Buffer(frame.props.write(effects.props.bytes())?),
            Resource::Buffer(effects.props.vertex_buffer.raw()),
            Resource::Image(effects.air.image.view()),
            Resource::Image(effects.detail.image.view()),
            Resource::Image(effects.shadows.image.view()),
            Resource::Sampler(effects.air.sampler.raw()),
            Resource::Sampler(effects.detail.sampler.raw()),
            Resource::Sampler(effects.shadows.sampler.raw()),
            Resource::Image(effects.color_map.image.view()),
        ]);
        Ok(())
    }

    fn draw_shadows(&mut self, commands: &Commands) -> Result<(), RenderError> {
        let (image, extent) =
            (self.effects.shadows.image.raw(), self.effects.shadows.image.desc.extent);
        commands.transition(
            image,
            ResourceState::SAMPLED.discarded(),
            ResourceState::DEPTH_ATTACHMENT,
        );
        for cascade in 0..self.effects.shadows.layers.len() {
            commands.begin_depth_pass(self.effects.shadows.layers[cascade].raw(), extent);
            self.record(commands, RenderView::Cascade(cascade), Output::Shadow)?;
            commands.end_pass();
        }
        commands.transition(image, ResourceState::DEPTH_ATTACHMENT, ResourceState::SAMPLED);
        self.effects.shadows.is_drawn = true;
        Ok(())
    }

    fn draws_indirectly(&self) -> bool {
        [self.gpu.features.multi_draw_indirect, self.gpu.features.draw_indirect_first_instance]
            == [vk::TRUE; 2]
    }

    /// Records the prepared draws that are for `render_view`.
    fn record(
        &mut self,
        commands: &Commands,
        render_view: RenderView,
        output: Output,
    ) -> Result<(), RenderError> {
        const STRIDE: usize = size_of::<vk::DrawIndexedIndirectCommand>();
        let (device, raw, indirectly) =
            (commands.device(), commands.raw(), self.draws_indirectly());
        let cascade =
            if let RenderView::Cascade(cascade) = render_view { cascade as u32 } else { 0 };
        let frame_set = self.frames[self.slot()].descriptors.raw();
        for (first, draws) in
            self.draws.batches().filter(|(_, draws)| draws[0].batch.render_view == render_view)
        {
            let batch = draws[0].batch;
            let sets: Vec<_> = once(frame_set)
                .chain(batch.page.map(|page| self.meshes.bind_page(commands, page)))
                .collect();
            self.pipelines.bind(commands, batch.pass, output, &sets, cascade)?;
            let (offset, count) = ((first * STRIDE) as u64, draws.len() as u32);
            // SAFETY: each draw reads only a mesh in the bound page, or buffers in the frame's set.
            unsafe {
                match (indirectly, batch.pass) {
                    (true, Pass::Smooth) => device.cmd_draw_indexed_indirect(
                        raw,
                        self.indirect_buffer,
                        offset,
                        count,
                        STRIDE as u32,
                    ),
                    (true, _) => device.cmd_draw_indirect(
                        raw,
                        self.indirect_buffer,
                        offset,
                        count,
                        STRIDE as u32,
                    ),
                    (false, Pass::Smooth) => draws.iter().map(|draw| draw.command).for_each(
                        |[count, instances, first, base, instance]| {
                            device.cmd_draw_indexed(
                                raw,
                                count,
                                instances,
                                first,
                                base as i32,
                                instance,
                            )
                        },
                    ),
                    (false, _) => draws.iter().map(|draw| draw.command).for_each(
                        |[count, instances, first, instance, _]| {
                            device.cmd_draw(raw, count, instances, first, instance)
                        },
                    ),
                }
            }
        }
        Ok(())
    }

    fn stats(&self, chunks: usize) -> FrameStats {
        FrameStats {
            chunks,
            triangles: self.draws.triangles(|render_view, pass| {
                render_view == RenderView::Camera && ![Pass::Props, Pass::Sky].contains(&pass)
            }),
            prop_triangles: self.draws.triangles(|render_view, pass| {
                render_view == RenderView::Camera && pass == Pass::Props
            }),
            shadow_triangles: self
                .draws
                .triangles(|render_view, _| render_view != RenderView::Camera),
            draws: if self.draws_indirectly() {
                self.draws.batches().count()
            } else {
                self.draws.draws.len()
            },
            mesh_bytes: self.meshes.bytes(),
        }
    }
}
