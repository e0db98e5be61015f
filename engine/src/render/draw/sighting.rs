//! Finds which chunks the camera sees.

use std::sync::Arc;

use hashbrown::HashMap;
use terrella_meshing::ChunkMesh;
use terrella_sdf::Level;

use super::extent::Extent;
use super::horizon::Horizon;
use super::viewpoint::Viewpoint;
use crate::terrain::{Chunk, Terrain};

/// A chunk that has a mesh, as one frame finds it.
pub(crate) struct Sighted<'a> {
    pub(crate) chunk: Chunk<'a>,
    pub(crate) extent: Extent,
    /// From the eye, in metres.
    pub(crate) distance: f64,
    pub(crate) is_below_horizon: bool,
    pub(crate) is_seen: bool,
}

/// The extents of the last frame's meshes, by their address in memory. Each mesh is kept alive, so that
/// no other can have its address.
#[derive(Default)]
pub(crate) struct Extents(HashMap<usize, (Arc<ChunkMesh>, Extent)>);

impl Extents {
    /// The chunks of `terrain`, nearest first, so that hidden ground fails the depth test before it is
    /// shaded.
    pub(crate) fn sight<'a>(
        &mut self,
        terrain: &'a Terrain,
        forced_level: Level,
        viewpoint: &Viewpoint,
    ) -> Vec<Sighted<'a>> {
        let room = HashMap::with_capacity(self.0.len());
        let mut known = std::mem::replace(&mut self.0, room);
        let sight = |chunk: Chunk<'a>| {
            let id = Arc::as_ptr(chunk.mesh()).addr();
            let measure = || (chunk.mesh().clone(), Extent::of(&chunk, terrain.world()));
            let (mesh, extent) = known.remove(&id).unwrap_or_else(measure);
            self.0.insert(id, (mesh, extent));
            let distance = viewpoint.distance_to(chunk.bounds());
            Sighted { chunk, extent, distance, is_below_horizon: false, is_seen: false }
        };
        let meshed = terrain.chunks_at_level(forced_level).filter(|chunk| !chunk.mesh().is_empty());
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
