//! Finds which chunks the camera sees.

use std::sync::Arc;

use terrella_meshing::SmoothMesh;
use terrella_sdf::Level;

use super::horizon::Horizon;
use super::shot::Shot;
use crate::terrain::Chunk;
use crate::terrain::culling::{Casters, Culling, Extent, Site};

/// A chunk that has a mesh, as one frame finds it.
pub(crate) struct Sighted<'a> {
    pub(crate) chunk: &'a Chunk<'a>,
    /// [`Chunk::slot`].
    pub(super) slot: usize,
    pub(crate) extent: &'a Extent,
    culling: &'a Culling,
    /// Whether its mesh has light of its own.
    pub(super) has_light: bool,
    /// From the eye, in metres.
    pub(crate) distance: f64,
    pub(crate) is_below_horizon: bool,
    pub(crate) is_seen: bool,
}

impl Sighted<'_> {
    pub(super) fn casters(&self, mesh: &SmoothMesh, shot: &Shot<'_>) -> &Casters {
        self.culling.casters(site_of(self.chunk, shot), mesh)
    }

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

/// What has been measured of the last frame's meshes, by their chunks' slots. A frame reads this, and need not read the
/// meshes, which are scattered in memory.
#[derive(Default)]
pub(crate) struct Extents(Vec<Option<Measured>>);

struct Measured {
    /// A new mesh has a new one. It is kept alive, so that no other can have its address.
    culling: Arc<Culling>,
    has_light: bool,
    extent: Extent,
}

fn site_of(chunk: &Chunk<'_>, shot: &Shot<'_>) -> Site {
    Site { lattice: shot.world().lattice(), datum: shot.world().datum(), key: chunk.key() }
}

/// The chunks that have a mesh, each with its slot, in the order of those.
pub(crate) fn meshed_chunks<'a>(
    &Shot { terrain, options, .. }: &Shot<'a>,
) -> Vec<(usize, Chunk<'a>)> {
    let (mut meshed, with_slot) =
        (Vec::with_capacity(terrain.most_chunks()), |chunk: Chunk<'a>| {
            Some((chunk.slot? as usize, chunk))
        });
    match options.blend {
        Some(blend) => meshed.extend(terrain.chunks_at_blend(blend).filter_map(with_slot)),
        None if options.forced_level == Level::FINEST => {
            meshed.extend(terrain.chunks().filter_map(with_slot))
        }
        None => meshed.extend(terrain.chunks_at_level(options.forced_level).filter_map(with_slot)),
    }
    meshed
}

impl Extents {
    /// Takes in the meshes that are new, and forgets those that have gone.
    fn follow(&mut self, chunks: &[(usize, Chunk<'_>)], shot: &Shot<'_>) {
        self.0.resize_with(chunks.last().map_or(0, |(slot, _)| slot + 1), || None);
        let mut next = 0;
        for (slot, chunk) in chunks {
            self.0[std::mem::replace(&mut next, slot + 1)..*slot].fill_with(|| None);
            let known = self.0[*slot].as_ref().map(|it| Arc::as_ptr(&it.culling));
            if known != chunk.culling.map(Arc::as_ptr) {
                self.0[*slot] = chunk.culling.map(|culling| Measured {
                    culling: culling.clone(),
                    has_light: !chunk.mesh().light().is_empty(),
                    extent: *culling.extent(site_of(chunk, shot), chunk.mesh()),
                });
            }
        }
    }

    /// The [`meshed_chunks`]. They stay in their order, in which they are quickest to read.
    pub(crate) fn sight<'a>(
        &'a mut self,
        meshed: &'a [(usize, Chunk<'a>)],
        shot @ Shot { terrain, viewpoint, .. }: &Shot<'_>,
    ) -> Vec<Sighted<'a>> {
        terrain.want_bounds(shot.quality.shadow_size > 0);
        self.follow(meshed, shot);

        let sight = |&(slot, ref chunk): &'a (usize, Chunk<'a>)| {
            let &Measured { has_light, ref extent, ref culling } = self.0[slot].as_ref()?;
            Some(Sighted {
                chunk,
                slot,
                extent,
                culling,
                has_light,
                distance: viewpoint.distance_to(chunk.bounds()),
                is_below_horizon: false,
                is_seen: viewpoint.is_in_frustum(chunk.bounds())
                    && viewpoint.is_in_frustum(extent.bounds.bounds()),
            })
        };
        let mut chunks = Vec::with_capacity(meshed.len());
        chunks.extend(meshed.iter().filter_map(sight));
        let floors = chunks.iter().map(|it| (it.distance, it.extent.heights[0]));
        let horizon = Horizon::new(terrain.world(), viewpoint.eye, floors.collect());
        for it in &mut chunks {
            it.is_below_horizon = horizon
                .as_ref()
                .is_some_and(|horizon| horizon.hides(it.distance, it.extent.heights[1]));
            it.is_seen &= !it.is_below_horizon;
        }
        chunks
    }
}
