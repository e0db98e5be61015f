//! Records the drawing of terrain into a command buffer: the `Renderer`'s, or a game's own.

use std::iter::once;
use std::sync::Arc;
use std::time::Duration;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::draw::{
    Bindings, BlockTextures, Company, DrawList, Extents, FrameStats, MeshPool, Object, Output,
    Pipelines, Recorder, RenderView, Shot, Sources, Viewpoint, draws_indirectly, meshed_chunks,
};
use super::effects::{Effects, Prepared, Switches};
use super::hooks::FrameView;
use super::options::{DrawOptions, Quality, View};
use super::vulkan::{
    Commands, DEPTH_FORMAT, DescriptorSet, Gpu, HostBuffer, LIGHT_FORMAT, RenderError, Retired,
    Stopwatch, Uploads,
};
use crate::base::Camera;
use crate::terrain::Terrain;

/// The buffers that the CPU writes for each frame. Every frame in flight has its own.
struct FrameData {
    /// For the camera and for the mirror.
    descriptors: [DescriptorSet; 2],
    mesh_staging: HostBuffer,
    scene: HostBuffer,
    chunks: HostBuffer,
    props: HostBuffer,
    objects: HostBuffer,
    indirect: HostBuffer,
    retired: Retired,
}

impl FrameData {
    fn new(gpu: &Arc<Gpu>, pipelines: &Pipelines) -> Result<Self, RenderError> {
        let buffer = |name, usage| HostBuffer::new(gpu, name, usage);
        let set = || DescriptorSet::new(&pipelines.frame_layout);
        Ok(Self {
            descriptors: [set()?, set()?],
            mesh_staging: buffer("mesh staging", Usage::TRANSFER_SRC)?,
            scene: buffer("scene", Usage::UNIFORM_BUFFER)?,
            chunks: buffer("chunk data", Usage::STORAGE_BUFFER | Usage::VERTEX_BUFFER)?,
            props: buffer("props", Usage::STORAGE_BUFFER)?,
            objects: buffer("objects", Usage::STORAGE_BUFFER)?,
            indirect: buffer("draws", Usage::INDIRECT_BUFFER)?,
            retired: Retired::default(),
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
    extents: Extents,
    meshes: MeshPool,
    block_textures: BlockTextures,
    effects: Effects,
    draws: DrawList,
    sources: Sources,
    pipelines: Pipelines,
    view: View,
    switches: Switches,
    color_format: vk::Format,
    samples: vk::SampleCountFlags,
    /// Whether it draws to the `Renderer`'s floating-point image in place of a target of `color_format`.
    pub(super) is_post_processed: bool,
    pub(super) company: Company,
    pub(super) stopwatch: Option<Arc<Stopwatch>>,
    frame_view: FrameView,
    /// That of the last frame's scene.
    pub(super) exposure: f32,
    /// The time of the last frame.
    time: Option<Duration>,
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
        let pipelines = Pipelines::new(gpu)?;
        let frames = (0..frames_in_flight.max(1))
            .map(|_| FrameData::new(gpu, &pipelines))
            .collect::<Result<Vec<_>, _>>()?;
        Ok(Self {
            meshes: MeshPool::new(gpu, frames.len() as u64),
            frames,
            frame_number: 0,
            extents: Extents::default(),
            block_textures: BlockTextures::new(gpu)?,
            effects: Effects::new(gpu)?,
            draws: DrawList::default(),
            sources: Sources::default(),
            pipelines,
            view: View::default(),
            switches: Switches::default(),
            color_format,
            samples: vk::SampleCountFlags::TYPE_1,
            is_post_processed: false,
            company: Company::default(),
            stopwatch: None,
            frame_view: FrameView::default(),
            exposure: 1.0,
            time: None,
            gpu: gpu.clone(),
        })
    }

    /// Sets how many samples the targets have from now on. They start with one.
    pub fn set_samples(&mut self, samples: vk::SampleCountFlags) {
        self.samples = samples;
    }

    /// Sets the objects that are drawn among the terrain from now on, in the shaded view.
    pub fn set_objects(&mut self, objects: impl IntoIterator<Item = Object>) {
        self.effects.objects.all = objects.into_iter().collect();
    }

    /// Starts a frame for targets of `extent`: chooses what to draw, and records uploads, shadows, clouds
    /// and the sea's mirror image.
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
        let (commands, world) = (Commands::recording(&self.gpu, commands), terrain.world());
        let quality = options.quality.unwrap_or_else(|| Quality::for_gpu(&self.gpu));
        let near = self.company.nearest.map_or(Viewpoint::near_plane(world), |(_, near)| near);
        let shot = Shot {
            terrain,
            viewpoint: Viewpoint::new(world, camera, extent, near),
            extent,
            options,
            quality: quality.for_view(options.view).limited_to(world),
            sun: options
                .sun
                .and_then(|sun| sun.try_normalize())
                .unwrap_or_else(|| world.sun(camera.eye)),
            elapsed: time_between(self.time, options.time),
            is_post_processed: self.is_post_processed,
            company: self.company,
        };
        let slot = self.slot();
        let meshed = meshed_chunks(&shot);
        let chunks = self.extents.sight(&meshed, &shot);

        let frame = &mut self.frames[slot];
        frame.retired = Retired::default();
        let uploads = &mut Uploads { commands: &commands, retired: &mut frame.retired };
        let mut prepared = self.effects.prepare(&shot, &chunks, uploads)?;
        let (mut all_views, mut ends) = (Vec::with_capacity(chunks.len()), vec![0]);
        for chunk in &chunks {
            prepared.each_view_of(chunk, &shot, |view| all_views.push(view));
            ends.push(all_views.len());
        }
        let with_views =
            chunks.iter().zip(ends.array_windows().map(|&[start, end]| &all_views[start..end]));
        if shot.quality.detail_tiles || (options.view == View::Shaded && world.land().is_some()) {
            let shaded = with_views.clone().filter(|(it, views)| {
                (it.is_seen || views.iter().any(|it| it.0 == RenderView::Mirror))
                    && self.meshes.may_lack_tile(it)
            });
            let lacking: Vec<_> = shaded.map(|(it, _)| it).collect();
            terrain.complete_tiles(lacking.iter().map(|it| it.chunk));
            lacking.into_iter().for_each(|it| self.meshes.note_tile(it));
        }
        prepared.scene.allow_for_subpixel_bits(self.gpu.properties.limits.sub_pixel_precision_bits);
        let (layout, meshes) =
            (&self.pipelines.page_layout, (&*chunks, self.effects.objects.meshes()));
        self.meshes.sync(meshes, self.frame_number, &commands, &mut frame.mesh_staging, layout)?;
        prepared.switches = prepared.switches.with_edited_tiles(self.meshes.has_edited_tiles());
        self.block_textures.upload(terrain.material_list(), &commands);
        self.draws.fill(
            &shot,
            with_views,
            &self.meshes,
            self.effects.draws(&shot, &prepared, &self.meshes),
        );
        let in_view = chunks.iter().filter(|chunk| chunk.is_seen).count();

        self.write_frame(&prepared)?;
        (self.frame_view, self.exposure) =
            (self.view_of(&shot, &prepared, near), prepared.scene.exposure);
        (self.view, self.switches, self.time) =
            (options.view, prepared.switches, Some(options.time));
        let Self { pipelines, meshes, draws, sources, effects, stopwatch, .. } = self;
        effects.draw_first(
            &prepared,
            &mut Recorder { commands: &commands, pipelines, meshes, draws, sources: *sources },
            |name| stopwatch.iter().for_each(|it| it.lap(&commands, name)),
        )?;
        Ok(self.draws.stats(in_view, draws_indirectly(&self.gpu), self.meshes.bytes()))
    }

    /// The camera and the light of the prepared frame, for drawing other things in it.
    pub fn frame_view(&self) -> FrameView {
        self.frame_view
    }

    fn view_of(&self, shot: &Shot<'_>, Prepared { scene, .. }: &Prepared, near: f64) -> FrameView {
        /// As in `tone.wgsl`.
        const LINEAR_SCALE: f32 = 0.7;
        let [sunlight, skylight] = self.effects.air.daylight(shot, scene);
        let needs_tone_curve = shot.quality.tone_mapping && !shot.is_post_processed;
        FrameView {
            eye: shot.viewpoint.eye,
            clip_from_offset: shot.viewpoint.clip_from_offset,
            near,
            sun: shot.sun,
            up: shot.world().datum().up(shot.viewpoint.eye),
            sunlight,
            skylight,
            exposure: scene.exposure * if needs_tone_curve { 1.0 } else { LINEAR_SCALE },
            needs_tone_curve,
        }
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
        let Self { view, switches: Switches(switches), samples, sources, .. } = *self;
        let format = if self.is_post_processed { LIGHT_FORMAT } else { self.color_format };
        let commands = &Commands::recording(&self.gpu, commands);
        let Self { pipelines, meshes, draws, .. } = self;
        let mut recorder = Recorder { commands, pipelines, meshes, draws, sources };
        recorder.record(RenderView::Camera, Output::Faces { view, switches, format, samples })?;
        if matches!(view, View::Wireframe | View::Rings)
            && self.gpu.features.fill_mode_non_solid == vk::TRUE
        {
            recorder.record(RenderView::Camera, Output::Edges { view, format, samples })?;
        }
        Ok(())
    }

    /// The index in `frames` of the frame that was last prepared.
    fn slot(&self) -> usize {
        (self.frame_number % self.frames.len() as u64) as usize
    }

    /// Fills the frame's buffers and its descriptor sets.
    fn write_frame(&mut self, prepared: &Prepared) -> Result<(), RenderError> {
        let slot = self.slot();
        let frame = &mut self.frames[slot];
        let bindings = Bindings {
            scene: frame.scene.write(once(bytemuck::bytes_of(&prepared.scene)))?,
            chunks: frame.chunks.write(once(bytemuck::cast_slice(&self.draws.chunks)))?,
            block_textures: self.block_textures.buffer.raw(),
            props: frame.props.write(self.effects.props.bytes())?,
            objects: frame.objects.write(once(self.effects.objects.bytes()))?,
            ..prepared.bindings
        };
        let [camera, mirror] = &mut frame.descriptors;
        camera.write(&bindings.resources());
        mirror.write(&Bindings { mirror: prepared.blank, ..bindings }.resources());
        self.sources = Sources {
            indirect: frame
                .indirect
                .write(self.draws.batches().map(|(_, it)| bytemuck::cast_slice(it)))?,
            chunks: bindings.chunks,
            prop_indices: self.effects.props.index_buffer(),
            sets: [camera.raw(), mirror.raw()],
        };
        Ok(())
    }
}

/// The time from the `last` frame to one at `time`, if that is later.
pub(super) fn time_between(last: Option<Duration>, time: Duration) -> Option<Duration> {
    time.checked_sub(last?).filter(|elapsed| !elapsed.is_zero())
}
