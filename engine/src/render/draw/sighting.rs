//! Finds which chunks the camera sees.

use std::sync::Arc;

use hashbrown::HashMap;
use terrella_meshing::ChunkMesh;

use super::casters::Casters;
use super::extent::Extent;
use super::horizon::Horizon;
use super::shot::Shot;
use crate::terrain::Chunk;

/// A chunk that has a mesh, as one frame finds it.
pub(crate) struct Sighted<'a> {
    pub(crate) chunk: Chunk<'a>,
    pub(crate) extent: Extent,
    /// Only if it is smooth, and there are shadows.
    pub(super) casters: Option<Arc<Casters>>,
    /// From the eye, in metres.
    pub(crate) distance: f64,
    pub(crate) is_below_horizon: bool,
    pub(crate) is_seen: bool,
}

impl Sighted<'_> {
    /// The least and the greatest height at which it is shaded. A tile may put the ground up to three
    /// cells from the mesh.
    fn shaded_heights(&self, shot: &Shot<'_>) -> [f64; 2] {
        let margin = 3.0 * shot.world().lattice().cell_size(self.chunk.key().level);
        [self.extent.heights[0] - margin, self.extent.heights[1] + margin]
    }

    pub(super) fn is_below_clouds(&self, shot: &Shot<'_>) -> bool {
        shot.is_below_clouds(self.shaded_heights(shot)[1])
    }

    /// Whether the world has water, but none on the chunk or between it and the eye.
    pub(super) fn is_dry(&self, shot: &Shot<'_>) -> bool {
        let (world, bounds) = (shot.world(), self.chunk.bounds());
        let Some(sea) =
            world.scenery().sea.as_ref().filter(|_| shot.quality.sea && world.land().is_none())
        else {
            return false;
        };
        let [lowest, _] = self.shaded_heights(shot);
        let (clearance, farthest) =
            (shot.eye_height() - sea.level, self.distance + 2.0 * bounds.half_size().length());
        let is_before_horizon =
            |radius: f64| farthest * farthest < 2.0 * (radius + sea.level) * clearance;
        lowest > sea.level
            && clearance > 0.0
            && world.datum().radius().is_none_or(is_before_horizon)
    }
}

/// The extents of the last frame's meshes, by their address in memory. Each mesh is kept alive, so that
/// no other can have its address.
#[derive(Default)]
pub(crate) struct Extents(HashMap<usize, Measured>);

type Measured = (Arc<ChunkMesh>, Extent, Option<Arc<Casters>>);

impl Extents {
    /// The chunks of the terrain, nearest first, so that hidden ground fails the depth test before it is
    /// shaded.
    pub(crate) fn sight<'a>(
        &mut self,
        &Shot { terrain, options, quality, ref viewpoint, .. }: &Shot<'a>,
    ) -> Vec<Sighted<'a>> {
        let room = HashMap::with_capacity(self.0.len());
        let mut known = std::mem::replace(&mut self.0, room);
        let sight = |chunk: Chunk<'a>| {
            let id = Arc::as_ptr(chunk.mesh()).addr();
            let measure = || (chunk.mesh().clone(), Extent::of(&chunk, terrain.world()), None);
            let (mesh, extent, mut casters) = known.remove(&id).unwrap_or_else(measure);
            if casters.is_none() && quality.shadow_size > 0 {
                casters = mesh
                    .smooth()
                    .map(|mesh| Arc::new(Casters::of(&chunk, mesh, extent.up, terrain.world())));
            }
            self.0.insert(id, (mesh, extent, casters.clone()));
            let distance = viewpoint.distance_to(chunk.bounds());
            Sighted { chunk, extent, casters, distance, is_below_horizon: false, is_seen: false }
        };
        let drawn: Box<dyn Iterator<Item = _>> = match options.blend {
            Some(blend) => Box::new(terrain.chunks_at_blend(blend)),
            None => Box::new(terrain.chunks_at_level(options.forced_level)),
        };
        let meshed = drawn.filter(|chunk| !chunk.mesh().is_empty());
        let mut chunks: Vec<_> = meshed.map(sight).collect();
        chunks.sort_by_cached_key(|Sighted { distance, chunk, .. }| {
            (distance.to_bits(), chunk.key().level, chunk.key().index.to_array())
        });
        let floors = chunks.iter().map(|it| (it.distance, it.extent.heights[0]));
        let horizon = Horizon::new(terrain.world(), viewpoint.eye, floors);
        for it in &mut chunks {
            it.is_below_horizon = horizon
                .as_ref()
                .is_some_and(|horizon| horizon.hides(it.distance, it.extent.heights[1]));
            it.is_seen = !it.is_below_horizon && viewpoint.is_in_frustum(it.chunk.bounds());
        }
        chunks
    }
}
