//! The draws of one frame: the chunks in view, nearest first.

use std::ops::Range;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::IVec3;

use super::commands::Commands;
use super::mesh_pool::{MeshAddress, MeshPool};
use super::pipelines::{Pass, Pipelines};
use super::scene::Viewpoint;
use super::{DrawOptions, RenderError, View};
use crate::Terrain;

/// What a frame drew.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameStats {
    /// The chunks that were in view.
    pub chunks: usize,
    /// Their triangles.
    pub triangles: usize,
    /// The draw calls that they took.
    pub draws: usize,
    /// The GPU memory that meshes take, in view or not.
    pub mesh_bytes: usize,
}

/// `Chunk` in `scene.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ChunkData {
    origin: IVec3,
    level: u32,
    weights: [f32; 27],
    padding: f32,
}

struct Draw {
    pass: Pass,
    distance: f32,
    chunk: u32,
    mesh: MeshAddress,
    /// Of indices if the mesh is smooth, and of quads if it is blocky.
    range: Range<u32>,
}

#[derive(Default)]
pub(super) struct DrawList {
    chunks: Vec<ChunkData>,
    draws: Vec<Draw>,
}

impl DrawList {
    pub(super) fn fill(
        &mut self,
        terrain: &Terrain,
        viewpoint: &Viewpoint,
        meshes: &MeshPool,
        options: &DrawOptions,
    ) -> FrameStats {
        self.chunks.clear();
        self.draws.clear();
        for chunk in terrain
            .chunks_at_level(options.forced_level)
            .filter(|chunk| viewpoint.sees(chunk.bounds()))
        {
            let Some(mesh) = meshes.address(chunk.mesh()) else { continue };
            let stitch =
                if options.rings { chunk.stitch() } else { chunk.stitch().without_rings() };
            let (distance, index) =
                (viewpoint.distance_to(chunk.bounds()) as f32, self.chunks.len() as u32);
            let draw = |pass, range| Draw { pass, distance, chunk: index, mesh, range };
            if let Some(smooth) = chunk.mesh().smooth() {
                self.draws.extend(smooth.ranges(&stitch).map(|range| draw(Pass::Smooth, range)));
            }
            if let Some(blocks) = chunk.mesh().blocky() {
                self.draws.extend(blocks.ranges(&stitch).map(|range| draw(Pass::Blocks, range)));
                self.draws.extend(
                    blocks
                        .ranges(&stitch)
                        .filter(|_| blocks.has_glass())
                        .map(|range| draw(Pass::Glass, range)),
                );
            }
            self.chunks.push(ChunkData {
                origin: viewpoint.voxels_to(chunk.key()),
                level: chunk.key().level.0.into(),
                weights: stitch.weights().0,
                padding: 0.0,
            });
        }
        // Near ground hides far ground, which then fails the depth test before it is shaded.
        // Glass blends, so it goes last and the other way round.
        let depth =
            |draw: &Draw| if draw.pass == Pass::Glass { -draw.distance } else { draw.distance };
        self.draws.sort_unstable_by(|a, b| a.pass.cmp(&b.pass).then(depth(a).total_cmp(&depth(b))));
        let triangles = |draw: &Draw| {
            if draw.pass == Pass::Smooth { draw.range.len() / 3 } else { draw.range.len() * 2 }
        };
        FrameStats {
            chunks: self.chunks.len(),
            triangles: self.draws.iter().map(triangles).sum(),
            draws: self.draws.len(),
            mesh_bytes: meshes.bytes(),
        }
    }

    pub(super) fn chunks(&self) -> &[ChunkData] {
        &self.chunks
    }

    pub(super) fn record(
        &self,
        commands: &Commands,
        meshes: &MeshPool,
        pipelines: &mut Pipelines,
        view: View,
        frame_set: vk::DescriptorSet,
    ) -> Result<(), RenderError> {
        let (device, raw) = (commands.device(), commands.raw());
        for alike in self.draws.chunk_by(|a, b| (a.pass, a.mesh.page) == (b.pass, b.mesh.page)) {
            pipelines.bind(
                commands,
                view,
                alike[0].pass,
                [frame_set, meshes.bind_page(commands, alike[0].mesh.page)],
            )?;
            for Draw { pass, chunk, mesh, range, .. } in alike {
                let (count, first) = (range.len() as u32, mesh.first_index + range.start);
                // SAFETY: the range is of a mesh in the bound page, whose indices are of its own vertices.
                unsafe {
                    match pass {
                        Pass::Smooth => device.cmd_draw_indexed(
                            raw,
                            count,
                            1,
                            first,
                            mesh.first_vertex as i32,
                            *chunk,
                        ),
                        Pass::Blocks | Pass::Glass => {
                            device.cmd_draw(raw, 6 * count, 1, 6 * first, *chunk)
                        }
                    }
                }
            }
        }
        Ok(())
    }
}
