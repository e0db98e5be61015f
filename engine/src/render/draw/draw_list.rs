//! The draws of one frame: what the camera sees, nearest first, and what casts shadows.

use std::collections::BTreeMap;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::IVec3;
use terrella_meshing::Stitch;

use super::mesh_pool::{MeshAddress, MeshPool};
use super::pipelines::Pass;
use super::shot::Shot;
use super::sighting::Sighted;
use super::viewpoint::Viewpoint;
use super::{ShadowWindow, TiltedBox};
use crate::render::options::View;
use crate::terrain::Chunk;
use crate::terrain::culling::Casters;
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

/// Some views besides the camera's.
pub(crate) trait OtherViews: Copy + Default {
    /// Calls `each` with those that something with these bounds is drawn into.
    fn of(self, bounds: &TiltedBox, shot: &Shot<'_>, each: impl FnMut(OtherView));

    /// Those that anything within `bounds` may be drawn into, if there are any.
    fn reached_from(self, bounds: &TiltedBox, shot: &Shot<'_>) -> Option<Self>;
}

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

/// `VkDrawIndexedIndirectCommand` for smooth chunks and props, and otherwise `VkDrawIndirectCommand`.
pub(super) type Command = [u32; 5];

pub(crate) struct Draw {
    pub(crate) batch: Batch,
    command: Command,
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
    batches: BTreeMap<Batch, Vec<Command>>,
    /// Glass is alpha-blended, so it is drawn last and from far to near, and not sorted by page.
    glass: Vec<(Batch, Vec<Command>)>,
}

impl DrawList {
    /// Lists the draws of `chunks`, which come with the views besides the camera's that they are in, and
    /// `others`.
    pub(crate) fn fill<'a>(
        &mut self,
        shot @ Shot { options, viewpoint, .. }: &Shot<'_>,
        chunks: impl Iterator<Item = (&'a Sighted<'a>, &'a [OtherView])>,
        meshes: &MeshPool,
        others: impl Iterator<Item = Draw>,
    ) {
        self.chunks.clear();
        self.batches.values_mut().for_each(Vec::clear);
        self.glass.clear();
        let drawn: Vec<_> = chunks.filter(|(it, views)| it.is_seen || !views.is_empty()).collect();
        // Near ones go first, so that hidden ground fails the depth test before it is shaded.
        let mut order: Vec<_> =
            drawn.iter().map(|(it, _)| it.distance.to_bits()).zip(0_usize..).collect();
        let name =
            |at: usize| (drawn[at].0.chunk.key().level, drawn[at].0.chunk.key().index.to_array());
        order.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| name(a.1).cmp(&name(b.1))));
        // What lies scattered in memory is fetched in a short loop, in which the processor waits for many at once.
        let fetch = |&(_, at): &(u64, usize)| {
            let (sighted, views) = drawn[at];
            let smooth =
                sighted.chunk.mesh().smooth().filter(|_| views.iter().any(|it| it.1.is_some()));
            let casters = smooth.map(|mesh| sighted.casters(mesh, shot));
            Some((sighted, views, *meshes.address(sighted)?, casters))
        };
        let drawn: Vec<_> = order.iter().filter_map(fetch).collect();
        for (rank, &(sighted @ Sighted { chunk, is_seen, .. }, views, ref mesh, casters)) in
            drawn.iter().enumerate()
        {
            let stitch =
                if options.morphing { chunk.stitch() } else { chunk.stitch().without_morphing() };
            let stitch = if options.rings { stitch } else { stitch.without_rings() };
            // The view that colours ring quads needs them in draws of their own.
            let parts = if options.view == View::Rings {
                &[stitch.without_rings(), stitch.only_rings()][..]
            } else {
                &[stitch]
            };
            for (is_ring, part) in [false, true].into_iter().zip(parts) {
                for &(render_view, ref window) in
                    views.iter().chain(is_seen.then_some(&(RenderView::Camera, None)))
                {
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
                    self.push_draws((batch, casters.zip(window.as_ref())), chunk, part, mesh, shot);
                }
                self.push_chunk(viewpoint, chunk, part, mesh, is_ring);
            }
        }
        others.for_each(|draw| self.batches.entry(draw.batch).or_default().push(draw.command));
        self.batches.retain(|_, commands| !commands.is_empty());
        self.glass.retain(|(_, commands)| !commands.is_empty());
        self.glass.iter_mut().for_each(|(_, commands)| commands.reverse());
    }

    /// Where the draws of `batch` go.
    fn commands(&mut self, batch: Batch) -> &mut Vec<Command> {
        if !batch.pass.is_of_glass() {
            return self.batches.entry(batch).or_default();
        }
        let same = self.glass.pop_if(|last| last.0 == batch);
        &mut self.glass.push_mut(same.unwrap_or((batch, Vec::new()))).1
    }

    /// Adds the draws of one chunk. Their instance is the index of its `ChunkData`, so `push_chunk`
    /// must be called before those of another are added.
    fn push_draws(
        &mut self,
        (batch, window): (Batch, Option<(&Casters, &ShadowWindow)>),
        chunk: &Chunk<'_>,
        stitch: &Stitch,
        mesh: &MeshAddress,
        shot: &Shot<'_>,
    ) {
        let instance = self.chunks.len() as u32;
        if let Some(smooth) = chunk.mesh().smooth() {
            let command = |range: Range<u32>| {
                [range.len() as u32, 1, mesh.first_index + range.start, mesh.first_vertex, instance]
            };
            let is_clear =
                shot.options.view == View::Shaded && batch.render_view != RenderView::Mirror;
            let (mut whole, mut opaque) = (smooth.ranges(stitch), None);
            let ranges: &mut dyn Iterator<Item = _> =
                match smooth.ranges_with_glass(stitch).filter(|_| is_clear) {
                    Some([ranges, glass]) => {
                        if batch.render_view == RenderView::Camera {
                            self.commands(Batch { pass: Pass::SmoothGlass, ..batch })
                                .extend(glass.map(command));
                        }
                        opaque.insert(ranges)
                    }
                    None => &mut whole,
                };
            let commands = self.commands(batch);
            match window {
                Some((casters, window)) => {
                    casters.in_window(window, ranges, |it| commands.push(command(it)))
                }
                None => commands.extend(ranges.map(command)),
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
                self.commands(Batch { pass, ..batch }).extend(blocks.ranges(stitch).map(command));
            }
        }
    }

    fn push_chunk(
        &mut self,
        viewpoint: &Viewpoint,
        chunk: &Chunk<'_>,
        stitch: &Stitch,
        mesh: &MeshAddress,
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

    /// The draws that can be made in each call, in order.
    pub(crate) fn batches(&self) -> impl Iterator<Item = (Batch, &[Command])> + Clone {
        let glass = self.glass.iter().rev().map(|(batch, commands)| (batch, commands));
        self.batches.iter().chain(glass).map(|(&batch, commands)| (batch, &**commands))
    }

    /// `chunks` is the number in view.
    pub(crate) fn stats(&self, chunks: usize, is_indirect: bool, mesh_bytes: usize) -> FrameStats {
        let draws =
            self.batches().map(|(_, commands)| if is_indirect { 1 } else { commands.len() }).sum();
        let mut stats = FrameStats { chunks, draws, mesh_bytes, ..FrameStats::default() };
        for (batch, commands) in self.batches().filter(|(batch, _)| !batch.pass.is_of_sky()) {
            *match batch.render_view {
                RenderView::Cascade(_) => &mut stats.shadow_triangles,
                RenderView::Mirror => &mut stats.mirror_triangles,
                _ if batch.pass.is_of_props() || batch.pass == Pass::Objects => {
                    &mut stats.prop_triangles
                }
                _ => &mut stats.triangles,
            } += commands
                .iter()
                .map(|command| command[0] as usize / 3 * command[1] as usize)
                .sum::<usize>();
        }
        stats
    }
}
