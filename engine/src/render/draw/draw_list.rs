//! The draws of one frame: what the camera sees, nearest first, and what casts shadows.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::IVec3;
use terrella_meshing::Stitch;

use super::casters::ShadowWindow;
use super::mesh_pool::{MeshAddress, MeshPool};
use super::pipelines::Pass;
use super::shot::Shot;
use super::sighting::Sighted;
use super::viewpoint::Viewpoint;
use crate::render::options::View;
use crate::terrain::Chunk;
use crate::terrain::tiles::TileHeader;

/// What a frame drew.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameStats {
    /// The chunks that were in view.
    pub chunks: usize,
    /// Their triangles.
    pub triangles: usize,
    /// The triangles of the rocks, grass, trees and objects in view.
    pub prop_triangles: usize,
    /// The triangles that were drawn into shadow maps.
    pub shadow_triangles: usize,
    /// The triangles that were drawn into the mirror image in the sea.
    pub mirror_triangles: usize,
    /// The draw calls that all of it took. An indirect one, of many chunks, counts once.
    pub draws: usize,
    /// The GPU memory that meshes and their tiles take, in view or not.
    pub mesh_bytes: usize,
}

impl FrameStats {
    /// Counts what another planet drew too.
    pub(crate) fn add(&mut self, other: Self) {
        self.chunks += other.chunks;
        self.triangles += other.triangles;
        self.prop_triangles += other.prop_triangles;
        self.shadow_triangles += other.shadow_triangles;
        self.mirror_triangles += other.mirror_triangles;
        self.draws += other.draws;
        self.mesh_bytes += other.mesh_bytes;
    }
}

/// `Chunk` in `scene.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ChunkData {
    origin: IVec3,
    level: u32,
    weights: [f32; 27],
    flags: u32,
    side_lists: [u32; 4],
    pub(super) tile: TileHeader,
}

/// What a draw is rendered into: a cascade's shadow map, the clouds, the sea's mirror image, or the
/// camera's picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RenderView {
    Cascade(usize),
    Clouds,
    Mirror,
    Camera,
}

/// A view besides the camera's that something is drawn into, with its window if that is a cascade.
pub(crate) type OtherView = (RenderView, Option<ShadowWindow>);

/// What draws must share to be made in one call.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Batch {
    pub(crate) render_view: RenderView,
    pub(crate) pass: Pass,
    /// Groups chunks by their rank in distance, so that sorted batches also go from near to far.
    distance_band: usize,
    /// Whether no water can lie in front of them, so that their shader can leave it out.
    pub(crate) is_dry: bool,
    /// The same for clouds.
    pub(crate) is_below_clouds: bool,
    /// Whether they have light or creases of their own, which their shader must read.
    pub(crate) has_side_lists: bool,
    /// Whether they are of ring quads alone.
    pub(super) is_ring: bool,
    /// The page of the mesh pool to bind, if the draws are of chunks or objects.
    pub(crate) page: Option<usize>,
}

pub(crate) struct Draw {
    pub(crate) batch: Batch,
    /// `VkDrawIndexedIndirectCommand` for smooth chunks and props, and otherwise `VkDrawIndirectCommand`.
    pub(crate) command: [u32; 5],
}

impl Draw {
    pub(crate) fn unindexed(
        render_view: RenderView,
        pass: Pass,
        vertices: Range<u32>,
        instances: Range<u32>,
    ) -> Self {
        let command =
            [vertices.len() as u32, instances.len() as u32, vertices.start, instances.start, 0];
        Self {
            batch: Batch {
                render_view,
                pass,
                distance_band: 0,
                is_dry: false,
                is_below_clouds: false,
                has_side_lists: false,
                is_ring: false,
                page: None,
            },
            command,
        }
    }

    pub(crate) fn indexed(
        render_view: RenderView,
        pass: Pass,
        indices: Range<u32>,
        instances: Range<u32>,
    ) -> Self {
        let mut draw = Self::unindexed(render_view, pass, indices, instances);
        // An offset of the vertices, which is 0, comes before the first instance.
        draw.command.swap(3, 4);
        draw
    }
}

#[derive(Default)]
pub(crate) struct DrawList {
    pub(crate) chunks: Vec<ChunkData>,
    /// Sorted by batch.
    pub(crate) draws: Vec<Draw>,
}

impl DrawList {
    /// Lists the draws of `chunks`, which come with the views besides the camera's that they are in, and
    /// `others`.
    pub(crate) fn fill<'a>(
        &mut self,
        shot @ Shot { options, viewpoint, .. }: &Shot<'_>,
        chunks: impl Iterator<Item = (&'a Sighted<'a>, Vec<OtherView>)>,
        meshes: &MeshPool,
        others: impl Iterator<Item = Draw>,
    ) {
        self.chunks.clear();
        self.draws.clear();
        for (rank, (sighted @ &Sighted { chunk, is_seen, .. }, views)) in chunks.enumerate() {
            let Some(mesh) = meshes.address(&chunk) else { continue };
            let render_views =
                views.into_iter().chain(is_seen.then_some((RenderView::Camera, None)));
            let stitch =
                if options.morphing { chunk.stitch() } else { chunk.stitch().without_morphing() };
            let stitch = if options.rings { stitch } else { stitch.without_rings() };
            // The view that colours ring quads needs them in draws of their own.
            let parts = if options.view == View::Rings {
                [Some(stitch.without_rings()), Some(stitch.only_rings())]
            } else {
                [Some(stitch), None]
            };
            for (render_view, window) in render_views {
                for (is_ring, part) in [false, true].into_iter().zip(parts.into_iter().flatten()) {
                    let batch = Batch {
                        render_view,
                        pass: Pass::Smooth,
                        distance_band: (rank / 64 + 1).ilog2() as usize,
                        is_dry: render_view == RenderView::Camera && sighted.is_dry(shot),
                        is_below_clouds: render_view == RenderView::Camera
                            && sighted.is_below_clouds(shot),
                        has_side_lists: window.is_none() && mesh.side_lists[1..] != [0; 3],
                        is_ring,
                        page: Some(mesh.page),
                    };
                    self.push_draws((batch, window), sighted, &part, mesh, shot);
                    self.push_chunk(viewpoint, &chunk, &part, mesh, is_ring);
                }
            }
        }
        // Glass is alpha-blended, so it is drawn last and from far to near, and not sorted by page.
        let glass: Vec<_> =
            self.draws.extract_if(.., |draw| draw.batch.pass.is_of_glass()).collect();
        self.draws.extend(others);
        self.draws.sort_by_key(|draw| draw.batch);
        self.draws.extend(glass.into_iter().rev());
    }

    /// Adds the draws of one chunk. Their instance is the index of its `ChunkData`, so `push_chunk`
    /// must be called next.
    fn push_draws(
        &mut self,
        (batch, window): (Batch, Option<ShadowWindow>),
        Sighted { chunk, casters, .. }: &Sighted<'_>,
        stitch: &Stitch,
        mesh: MeshAddress,
        shot: &Shot<'_>,
    ) {
        let instance = self.chunks.len() as u32;
        if let Some(smooth) = chunk.mesh().smooth() {
            let command = |range: Range<u32>| {
                [range.len() as u32, 1, mesh.first_index + range.start, mesh.first_vertex, instance]
            };
            let draw = |range| Draw { batch, command: command(range) };
            let is_clear =
                shot.options.view == View::Shaded && batch.render_view != RenderView::Mirror;
            let (mut whole, mut opaque) = (smooth.ranges(stitch), None);
            let ranges: &mut dyn Iterator<Item = _> =
                match smooth.ranges_with_glass(stitch).filter(|_| is_clear) {
                    Some([ranges, glass]) => {
                        let batch = Batch { pass: Pass::SmoothGlass, ..batch };
                        let glass = glass.filter(|_| batch.render_view == RenderView::Camera);
                        self.draws
                            .extend(glass.map(|range| Draw { batch, command: command(range) }));
                        opaque.insert(ranges)
                    }
                    None => &mut whole,
                };
            match (casters, window) {
                (Some(casters), Some(window)) => {
                    self.draws
                        .extend(ranges.flat_map(|it| casters.in_window(window, it)).map(draw));
                }
                _ => self.draws.extend(ranges.map(draw)),
            }
        }
        if let Some(blocks) = chunk.mesh().blocky() {
            let has_glass = shot.options.view == View::Shaded
                && blocks.has_glass()
                && batch.render_view == RenderView::Camera;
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
        mesh: MeshAddress,
        is_ring: bool,
    ) {
        let flags = chunk.stitch().coarser_sides().into_iter().chain([is_ring]);
        self.chunks.push(ChunkData {
            origin: viewpoint.voxels_to(chunk.key()),
            level: chunk.key().level.0.into(),
            weights: stitch.weights().0,
            flags: flags.rev().fold(0, |flags, flag| flags << 1 | u32::from(flag)),
            side_lists: mesh.side_lists,
            tile: mesh.tile,
        });
    }

    /// Each run of draws that can be made in one call, with the index of its first draw.
    pub(crate) fn batches(&self) -> impl Iterator<Item = (usize, &[Draw])> {
        self.draws
            .chunk_by(|a, b| a.batch == b.batch)
            .scan(0, |first, draws| Some((std::mem::replace(first, *first + draws.len()), draws)))
    }

    /// `chunks` is the number in view.
    pub(crate) fn stats(&self, chunks: usize, is_indirect: bool, mesh_bytes: usize) -> FrameStats {
        let draws = if is_indirect { self.batches().count() } else { self.draws.len() };
        let mut stats = FrameStats { chunks, draws, mesh_bytes, ..FrameStats::default() };
        for Draw { batch, command } in self.draws.iter().filter(|draw| !draw.batch.pass.is_of_sky())
        {
            *match batch.render_view {
                RenderView::Cascade(_) => &mut stats.shadow_triangles,
                RenderView::Mirror => &mut stats.mirror_triangles,
                _ if batch.pass.is_of_props() || batch.pass == Pass::Objects => {
                    &mut stats.prop_triangles
                }
                _ => &mut stats.triangles,
            } += command[0] as usize / 3 * command[1] as usize;
        }
        stats
    }
}
