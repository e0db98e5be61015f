//! Draws terrain into a command buffer, whoever owns it.

use std::iter::once;
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::buffer::HostBuffer;
use super::commands::{Commands, Use};
use super::descriptors::{DescriptorSet, Resource};
use super::draw_list::{Audience, Draw, DrawList};
use super::mesh_pool::MeshPool;
use super::pipelines::{Output, Pass, Pipelines};
use super::props::Props;
use super::scene::Scene;
use super::shadows::{Cascades, ShadowMaps};
use super::textures::Textures;
use super::viewpoint::Viewpoint;
use super::{DrawOptions, FrameStats, Gpu, Quality, RenderError, View, image};
use crate::{Camera, Terrain};

/// What one frame in flight writes from the CPU.
struct FrameData {
    descriptors: DescriptorSet,
    mesh_staging: HostBuffer,
    texture_staging: [HostBuffer; 3],
    scene: HostBuffer,
    chunks: HostBuffer,
    props: HostBuffer,
    commands: HostBuffer,
    /// Maps that this frame replaced, which the frames before it may still be using.
    outgrown: Option<ShadowMaps>,
    old_colors: Option<image::Image>,
}

impl FrameData {
    fn new(gpu: &Arc<Gpu>, pipelines: &Pipelines) -> Result<Self, RenderError> {
        let buffer = |name, usage| HostBuffer::new(gpu, name, usage);
        Ok(Self {
            descriptors: DescriptorSet::new(&pipelines.frame_layout)?,
            mesh_staging: buffer("mesh staging", Usage::TRANSFER_SRC)?,
            texture_staging: [
                buffer("detail staging", Usage::TRANSFER_SRC)?,
                buffer("air staging", Usage::TRANSFER_SRC)?,
                buffer("colour staging", Usage::TRANSFER_SRC)?,
            ],
            scene: buffer("scene", Usage::UNIFORM_BUFFER)?,
            chunks: buffer("chunk data", Usage::STORAGE_BUFFER)?,
            props: buffer("props", Usage::STORAGE_BUFFER)?,
            commands: buffer("draws", Usage::INDIRECT_BUFFER)?,
            outgrown: None,
            old_colors: None,
        })
    }
}

/// Draws a [`Terrain`] in a game's own command buffers and targets, and keeps its meshes on the GPU.
///
/// Depth is [`TerrainPass::DEPTH_FORMAT`] and reversed: clear it to 0. The sky goes wherever it is still 0.
pub struct TerrainPass {
    frames: Vec<FrameData>,
    frame_number: u64,
    meshes: MeshPool,
    textures: Textures,
    shadows: ShadowMaps,
    props: Props,
    draws: DrawList,
    /// The prepared frame's draws, for the GPU to read.
    commands: vk::Buffer,
    pipelines: Pipelines,
    view: View,
    effects: u32,
    samples: vk::SampleCountFlags,
    gpu: Arc<Gpu>,
}

impl TerrainPass {
    /// The format of the depth target.
    pub const DEPTH_FORMAT: vk::Format = image::DEPTH_FORMAT;

    /// A pass for colour targets of this format, with up to this many frames on the GPU at once.
    ///
    /// # Errors
    /// If the device fails or runs out of memory.
    pub fn new(
        gpu: &Arc<Gpu>,
        color_format: vk::Format,
        frames_in_flight: usize,
    ) -> Result<Self, RenderError> {
        let (pipelines, props) = (Pipelines::new(gpu, color_format)?, Props::new());
        let frames = (0..frames_in_flight.max(1))
            .map(|_| FrameData::new(gpu, &pipelines))
            .collect::<Result<Vec<_>, _>>()?;
        Ok(Self {
            meshes: MeshPool::new(gpu, frames.len() as u64),
            frames,
            frame_number: 0,
            textures: Textures::new(gpu, bytemuck::cast_slice(&props.corners))?,
            shadows: ShadowMaps::new(gpu, 1)?,
            props,
            draws: DrawList::default(),
            commands: vk::Buffer::null(),
            pipelines,
            view: View::default(),
            effects: 0,
            samples: vk::SampleCountFlags::TYPE_1,
            gpu: gpu.clone(),
        })
    }

    /// Sets how many samples the targets have from now on. They start with one.
    pub fn set_samples(&mut self, samples: vk::SampleCountFlags) {
        self.samples = samples;
    }

    /// Starts a frame for targets of `extent`: chooses what to draw, and records uploads and shadows.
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
        let quality = quality.fitted(world.scenery());
        (self.view, self.effects) = (options.view, quality.effects(world.scenery()));

        let frame = &mut self.frames[slot];
        self.meshes.sync(
            terrain,
            self.frame_number,
            &commands,
            &mut frame.mesh_staging,
            &self.pipelines.page_layout,
        )?;
        frame.old_colors = self.textures.sync(
            terrain,
            bytemuck::cast_slice(&self.props.corners),
            &commands,
            &mut frame.texture_staging,
        )?;
        frame.outgrown = None;
        if ![0, self.shadows.image.kind.extent.width].contains(&quality.shadow_size) {
            frame.outgrown = Some(std::mem::replace(
                &mut self.shadows,
                ShadowMaps::new(&self.gpu, quality.shadow_size)?,
            ));
        }

        let viewpoint = Viewpoint::new(world, camera, extent);
        let sun = options
            .sun
            .and_then(|sun| sun.try_normalize())
            .unwrap_or_else(|| world.sun(camera.eye));
        let cascades = (quality.shadow_size > 0)
            .then(|| Cascades::new(world, camera.eye, sun, quality.shadow_size));
        self.props.fill(terrain, &viewpoint, cascades.as_ref(), quality.props);
        let sky = is_shaded.then(|| Draw::unindexed(Audience::Camera, Pass::Sky, 0..3, 0..1));
        let chunks = self.draws.fill(
            terrain,
            &viewpoint,
            cascades.as_ref(),
            &self.meshes,
            options,
            self.props.draws().chain(sky),
        );
        self.write_frame(&Scene::new(terrain, &viewpoint, sun, cascades.as_ref(), options))?;
        if cascades.is_some() || !self.shadows.is_drawn {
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
        let Self { view, effects, samples, .. } = *self;
        let commands = Commands::recording(&self.gpu, commands);
        self.record(&commands, Audience::Camera, Output::Faces { view, effects, samples })?;
        if view == View::Wireframe && self.gpu.features.fill_mode_non_solid == vk::TRUE {
            self.record(&commands, Audience::Camera, Output::Edges { samples })?;
        }
        Ok(())
    }

    fn slot(&self) -> usize {
        (self.frame_number % self.frames.len() as u64) as usize
    }

    fn write_frame(&mut self, scene: &Scene) -> Result<(), RenderError> {
        let slot = self.slot();
        let (frame, textures) = (&mut self.frames[slot], &self.textures);
        self.commands = frame
            .commands
            .write(self.draws.draws.iter().map(|draw| bytemuck::bytes_of(&draw.command)))?;
        let buffers = [
            frame.scene.write(once(bytemuck::bytes_of(scene)))?,
            frame.chunks.write(once(bytemuck::cast_slice(&self.draws.chunks)))?,
            textures.blocks.raw(),
            frame.props.write(self.props.bytes())?,
            textures.shapes.raw(),
        ];
        let images = [&textures.air, &textures.detail, &self.shadows.image]
            .map(|image| Resource::Image(image.view()));
        let samplers = textures.samplers.each_ref().map(|sampler| Resource::Sampler(sampler.raw()));
        frame.descriptors.point_at(
            &[
                &buffers.map(Resource::Buffer)[..],
                &images,
                &samplers,
                &[Resource::Image(textures.colors.view())],
            ]
            .concat(),
        );
        Ok(())
    }

    fn draw_shadows(&mut self, commands: &Commands) -> Result<(), RenderError> {
        commands.transition(self.shadows.image.raw(), Use::SAMPLE.discarded(), Use::DRAW_DEPTH);
        for cascade in 0..self.shadows.layers.len() {
            commands.begin_shadow_pass(
                self.shadows.layers[cascade].raw(),
                self.shadows.image.kind.extent,
            );
            self.record(commands, Audience::Cascade(cascade), Output::Shadow)?;
            commands.end_pass();
        }
        commands.transition(self.shadows.image.raw(), Use::DRAW_DEPTH, Use::SAMPLE);
        self.shadows.is_drawn = true;
        Ok(())
    }

    fn draws_indirectly(&self) -> bool {
        [self.gpu.features.multi_draw_indirect, self.gpu.features.draw_indirect_first_instance]
            == [vk::TRUE; 2]
    }

    fn record(
        &mut self,
        commands: &Commands,
        audience: Audience,
        output: Output,
    ) -> Result<(), RenderError> {
        const STRIDE: usize = size_of::<vk::DrawIndexedIndirectCommand>();
        let (device, raw, indirectly) =
            (commands.device(), commands.raw(), self.draws_indirectly());
        let cascade = if let Audience::Cascade(cascade) = audience { cascade as u32 } else { 0 };
        let frame_set = self.frames[self.slot()].descriptors.raw();
        for (first, draws) in
            self.draws.batches().filter(|(_, draws)| draws[0].batch.audience == audience)
        {
            let batch = draws[0].batch;
            let sets: Vec<_> = once(frame_set)
                .chain(batch.page.map(|page| self.meshes.bind_page(commands, page)))
                .collect();
            self.pipelines.bind(commands, batch.pass, output, &sets, cascade)?;
            let (offset, count) = ((first * STRIDE) as u64, draws.len() as u32);
            // SAFETY: each draw is of a mesh in the bound page, or of what the frame's set points at.
            unsafe {
                match (indirectly, batch.pass) {
                    (true, Pass::Smooth) => device.cmd_draw_indexed_indirect(
                        raw,
                        self.commands,
                        offset,
                        count,
                        STRIDE as u32,
                    ),
                    (true, _) => {
                        device.cmd_draw_indirect(raw, self.commands, offset, count, STRIDE as u32)
                    }
                    (false, Pass::Smooth) => {
                        draws.iter().map(|draw| draw.command).for_each(|[a, b, c, d, e]| {
                            device.cmd_draw_indexed(raw, a, b, c, d as i32, e)
                        })
                    }
                    (false, _) => draws
                        .iter()
                        .map(|draw| draw.command)
                        .for_each(|[a, b, c, d, _]| device.cmd_draw(raw, a, b, c, d)),
                }
            }
        }
        Ok(())
    }

    fn stats(&self, chunks: usize) -> FrameStats {
        FrameStats {
            chunks,
            triangles: self.draws.triangles(|audience, pass| {
                audience == Audience::Camera && ![Pass::Props, Pass::Sky].contains(&pass)
            }),
            prop_triangles: self
                .draws
                .triangles(|audience, pass| audience == Audience::Camera && pass == Pass::Props),
            shadow_triangles: self.draws.triangles(|audience, _| audience != Audience::Camera),
            draws: if self.draws_indirectly() {
                self.draws.batches().count()
            } else {
                self.draws.draws.len()
            },
            mesh_bytes: self.meshes.bytes(),
        }
    }
}
