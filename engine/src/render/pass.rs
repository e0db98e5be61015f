//! Draws terrain into a command buffer, whoever owns it.

use std::iter::once;
use std::sync::Arc;

use ash::vk;

use super::buffer::HostBuffer;
use super::commands::Commands;
use super::descriptors::DescriptorSet;
use super::draw_list::DrawList;
use super::image::Usage;
use super::mesh_pool::MeshPool;
use super::pipelines::Pipelines;
use super::scene::Viewpoint;
use super::textures::Textures;
use super::{DrawOptions, FrameStats, Gpu, RenderError, View};
use crate::{Camera, Terrain};

/// What one frame in flight writes from the CPU.
struct FrameData {
    descriptors: DescriptorSet,
    staging: HostBuffer,
    scene: HostBuffer,
    chunks: HostBuffer,
}

/// Draws a [`Terrain`] in a game's own command buffers and targets, and keeps its meshes on the GPU.
///
/// The targets have one sample. Depth is [`TerrainPass::DEPTH_FORMAT`] and reversed: clear it to 0.
pub struct TerrainPass {
    frames: Vec<FrameData>,
    frame_number: u64,
    meshes: MeshPool,
    textures: Textures,
    draws: DrawList,
    pipelines: Pipelines,
    view: View,
    background: [f32; 4],
    gpu: Arc<Gpu>,
}

impl TerrainPass {
    /// The format of the depth target.
    pub const DEPTH_FORMAT: vk::Format = Usage::Depth.format();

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
        let frame = |_| {
            Ok(FrameData {
                descriptors: DescriptorSet::new(&pipelines.frame_layout)?,
                staging: HostBuffer::new(gpu, "mesh staging", vk::BufferUsageFlags::TRANSFER_SRC)?,
                scene: HostBuffer::new(gpu, "scene", vk::BufferUsageFlags::UNIFORM_BUFFER)?,
                chunks: HostBuffer::new(gpu, "chunk data", vk::BufferUsageFlags::STORAGE_BUFFER)?,
            })
        };
        let frames =
            (0..frames_in_flight.max(1)).map(frame).collect::<Result<Vec<_>, RenderError>>()?;
        Ok(Self {
            meshes: MeshPool::new(gpu, frames.len() as u64),
            frames,
            frame_number: 0,
            textures: Textures::new(gpu)?,
            draws: DrawList::default(),
            pipelines,
            view: View::default(),
            background: [0.0; 4],
            gpu: gpu.clone(),
        })
    }

    /// Starts a frame for targets of `extent`: records uploads, and chooses what to draw.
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
        let (commands, slot) = (Commands::recording(&self.gpu, commands), self.slot());
        let frame = &mut self.frames[slot];
        self.meshes.sync(
            terrain,
            self.frame_number,
            &commands,
            &mut frame.staging,
            &self.pipelines.page_layout,
        )?;
        let viewpoint = Viewpoint::new(terrain.world(), camera, extent);
        let stats = self.draws.fill(terrain, &viewpoint, &self.meshes, options);
        let scene = viewpoint.scene(terrain.world(), options);
        frame.descriptors.point_at(&[
            frame.scene.write(once(bytemuck::bytes_of(&scene)))?,
            frame.chunks.write(once(bytemuck::cast_slice(self.draws.chunks())))?,
            self.textures.sync(terrain.world(), &commands),
        ]);
        (self.view, self.background) = (options.view, options.view.background(&scene));
        Ok(stats)
    }

    /// The linear colour that suits the prepared frame's sky.
    pub fn background(&self) -> [f32; 4] {
        self.background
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
        let descriptors = self.frames[self.slot()].descriptors.raw();
        self.draws.record(
            &Commands::recording(&self.gpu, commands),
            &self.meshes,
            &mut self.pipelines,
            self.view,
            descriptors,
        )
    }

    fn slot(&self) -> usize {
        (self.frame_number % self.frames.len() as u64) as usize
    }
}
