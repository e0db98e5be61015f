//! The draws of one frame: what the camera sees, nearest first, and what casts shadows.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::IVec3;
use terrella_meshing::Stitch;

use super::horizon::Horizon;
use super::mesh_pool::{MeshAddress, MeshPool};
use super::pipelines::Pass;
use super::shadows::Cascades;
use super::viewpoint::Viewpoint;
use super::{DrawOptions, View};
use crate::{Chunk, Terrain};

/// What a frame drew.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameStats {
    /// The chunks that were in view.
    pub chunks: usize,
    /// Their triangles.
    pub triangles: usize,
    /// The triangles of the rocks, grass and trees in view.
    pub prop_triangles: usize,
    /// The triangles that were drawn into shadow maps.
    pub shadow_triangles: usize,
    /// The draw calls that all of it took. An indirect one, of many chunks, counts once.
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
    flags: u32,
}

/// Who a draw is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Audience {
    Cascade(usize),
    Camera,
}

/// What draws must share to be made in one call.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Batch {
    pub(super) audience: Audience,
    pub(super) pass: Pass,
    /// Rises with distance, so that batches too go from near to far.
    band: usize,
    pub(super) page: Option<usize>,
}

pub(super) struct Draw {
    pub(super) batch: Batch,
    /// `VkDrawIndexedIndirectCommand` in the smooth pass, and otherwise `VkDrawIndirectCommand`.
    pub(super) command: [u32; 5],
}

impl Draw {
    pub(super) fn unindexed(
        audience: Audience,
        pass: Pass,
        vertices: Range<u32>,
        instances: Range<u32>,
    ) -> Self {
        let command =
            [vertices.len() as u32, instances.len() as u32, vertices.start, instances.start, 0];
        Self { batch: Batch { audience, pass, band: 0, page: None }, command }
    }
}

#[derive(Default)]
pub(super) struct DrawList {
    pub(super) chunks: Vec<ChunkData>,
    /// Sorted by batch.
    pub(super) draws: Vec<Draw>,
}

impl DrawList {
    /// Lists the terrain's draws, with `others` among them, and returns how many chunks are in view.
    pub(super) fn fill(
        &mut self,
        terrain: &Terrain,
        viewpoint: &Viewpoint,
        cascades: Option<&Cascades>,
        meshes: &MeshPool,
        options: &DrawOptions,
        others: impl Iterator<Item = Draw>,
    ) -> usize {
        self.chunks.clear();
        self.draws.clear();
        let placed = |chunk: Chunk<'_>| {
            Some((viewpoint.distance_to(chunk.bounds()), meshes.address(chunk.mesh())?))
        };
        let mut chunks: Vec<_> = terrain
            .chunks_at_level(options.forced_level)
            .filter_map(|chunk| Some((placed(chunk)?, chunk)))
            .collect();
        // Near ground hides far ground, which then fails the depth test before it is shaded.
        chunks.sort_by_cached_key(|((distance, _), chunk)| {
            (distance.to_bits(), chunk.key().level, chunk.key().index.to_array())
        });
        let horizon = Horizon::new(
            terrain.world(),
            viewpoint.eye,
            chunks.iter().map(|((distance, mesh), _)| (*distance, mesh.radii)),
        );

        let mut in_view = 0;
        for (rank, &((distance, mesh), chunk)) in chunks.iter().enumerate() {
            let is_hidden =
                horizon.as_ref().is_some_and(|horizon| horizon.hides(distance, mesh.radii));
            let is_seen = !is_hidden && viewpoint.sees(chunk.bounds());
            in_view += usize::from(is_seen);
            let shaded =
                cascades.into_iter().flat_map(|cascades| cascades.shaded_by(chunk.bounds()));
            let audiences =
                shaded.map(Audience::Cascade).chain(is_seen.then_some(Audience::Camera));
            let stitch =
                if options.morphing { chunk.stitch() } else { chunk.stitch().without_morphing() };
            let stitch = if options.rings { stitch } else { stitch.without_rings() };
            // Ring quads that are shown get draws of their own.
            let parts = if options.view == View::Rings {
                [Some(stitch.without_rings()), Some(stitch.only_rings())]
            } else {
                [Some(stitch), None]
            };
            for audience in audiences {
                for (is_ring, part) in [false, true].into_iter().zip(parts.into_iter().flatten()) {
                    let batch = Batch {
                        audience,
                        pass: Pass::Smooth,
                        band: (rank / 64 + 1).ilog2() as usize,
                        page: Some(mesh.page),
                    };
                    self.push_draws(batch, &chunk, &part, mesh, options.view == View::Shaded);
                    self.push_chunk(viewpoint, &chunk, &part, is_ring);
                }
            }
        }
        // Glass blends, so it goes from far to near, whichever page it is in.
        let glass: Vec<_> =
            self.draws.extract_if(.., |draw| draw.batch.pass == Pass::Glass).collect();
        self.draws.extend(others);
        self.draws.sort_by_key(|draw| draw.batch);
        self.draws.extend(glass.into_iter().rev());
        in_view
    }

    /// The draws are of the chunk that is pushed next.
    fn push_draws(
        &mut self,
        batch: Batch,
        chunk: &Chunk<'_>,
        stitch: &Stitch,
        mesh: MeshAddress,
        blends_glass: bool,
    ) {
        let instance = self.chunks.len() as u32;
        if let Some(smooth) = chunk.mesh().smooth() {
            let command = |range: Range<u32>| {
                [range.len() as u32, 1, mesh.first_index + range.start, mesh.first_vertex, instance]
            };
            self.draws
                .extend(smooth.ranges(stitch).map(|range| Draw { batch, command: command(range) }));
        }
        if let Some(blocks) = chunk.mesh().blocky() {
            let has_glass =
                blends_glass && blocks.has_glass() && batch.audience == Audience::Camera;
            let command = |range: Range<u32>| {
                [6 * range.len() as u32, 1, 6 * (mesh.first_index + range.start), instance, 0]
            };
            for pass in std::iter::once(Pass::Blocks).chain(has_glass.then_some(Pass::Glass)) {
                self.draws.extend(
                    blocks.ranges(stitch).map(|range| Draw {
                        batch: Batch { pass, ..batch },
                        command: command(range),
                    }),
                );
            }
        }
    }

    fn push_chunk(
        &mut self,
        viewpoint: &Viewpoint,
        chunk: &Chunk<'_>,
        stitch: &Stitch,
        is_ring: bool,
    ) {
        let flags = chunk.stitch().coarser_sides().into_iter().chain([is_ring]);
        self.chunks.push(ChunkData {
            origin: viewpoint.voxels_to(chunk.key()),
            level: chunk.key().level.0.into(),
            weights: stitch.weights().0,
            flags: flags.rev().fold(0, |flags, flag| flags << 1 | u32::from(flag)),
        });
    }

    /// The stretches of draws that can each be made in one call, with the number of each one's first.
    pub(super) fn batches(&self) -> impl Iterator<Item = (usize, &[Draw])> {
        self.draws
            .chunk_by(|a, b| a.batch == b.batch)
            .scan(0, |first, draws| Some((std::mem::replace(first, *first + draws.len()), draws)))
    }

    pub(super) fn triangles(&self, counts: impl Fn(Audience, Pass) -> bool) -> usize {
        let counted = self.draws.iter().filter(|draw| counts(draw.batch.audience, draw.batch.pass));
        counted.map(|draw| draw.command[0] as usize / 3 * draw.command[1] as usize).sum()
    }
}
