//! The draws of one frame: the chunks in view, nearest first.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::IVec3;

use super::DrawOptions;
use super::commands::Commands;
use super::mesh_pool::{MeshAddress, MeshPool};
use super::scene::Viewpoint;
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

/// `Chunk` in `morph.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ChunkData {
    origin: IVec3,
    level: u32,
    weights: [f32; 27],
    padding: f32,
}

struct Draw {
    distance: f32,
    chunk: u32,
    mesh: MeshAddress,
    indices: Range<u32>,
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
        for chunk in terrain.chunks().filter(|chunk| viewpoint.sees(chunk.bounds())) {
            let Some(mesh) = meshes.address(chunk.mesh()) else { continue };
            let stitch =
                if options.rings { *chunk.stitch() } else { chunk.stitch().without_rings() };
            let (distance, index) =
                (viewpoint.distance_to(chunk.bounds()) as f32, self.chunks.len() as u32);
            self.draws.extend(chunk.mesh().ranges(&stitch).map(|indices| Draw {
                distance,
                chunk: index,
                mesh,
                indices,
            }));
            self.chunks.push(ChunkData {
                origin: viewpoint.voxels_to(chunk.key()),
                level: chunk.key().level.0.into(),
                weights: stitch.weights().0,
                padding: 0.0,
            });
        }
        // Near ground hides far ground, which then fails the depth test before it is shaded.
        self.draws.sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance));
        FrameStats {
            chunks: self.chunks.len(),
            triangles: self.draws.iter().map(|draw| draw.indices.len() / 3).sum(),
            draws: self.draws.len(),
            mesh_bytes: meshes.bytes(),
        }
    }

    pub(super) fn chunks(&self) -> &[ChunkData] {
        &self.chunks
    }

    pub(super) fn record(&self, commands: &Commands, meshes: &MeshPool) {
        for on_one_page in self.draws.chunk_by(|a, b| a.mesh.page == b.mesh.page) {
            meshes.bind_page(commands, on_one_page[0].mesh.page);
            for Draw { chunk, mesh, indices, .. } in on_one_page {
                let (count, first) = (indices.len() as u32, mesh.first_index + indices.start);
                // SAFETY: the range is of a mesh in the bound page, whose indices are of its own vertices.
                unsafe {
                    commands.device().cmd_draw_indexed(
                        commands.raw(),
                        count,
                        1,
                        first,
                        mesh.first_vertex as i32,
                        *chunk,
                    )
                }
            }
        }
    }
}
