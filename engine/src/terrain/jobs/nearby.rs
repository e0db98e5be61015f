//! The job that readies finest chunks for viewers that do not draw.

use std::sync::Arc;

use terrella_sdf::ChunkKey;

use super::builder::ChunkBuilder;
use crate::terrain::options::Needs;
use crate::world::ColliderMesh;

/// A finest chunk, and what is wanted of it.
pub(crate) type Site = (ChunkKey, Needs);
/// A site that is ready, with its collider if it needs one and has surface.
pub(crate) type ReadySite = (Site, Option<Arc<ColliderMesh>>);

#[derive(Debug)]
pub(crate) struct NearbyJob {
    pub(crate) sites: Vec<Site>,
    pub(crate) builder: ChunkBuilder,
}

#[derive(Debug)]
pub(crate) struct ReadySites {
    /// That of the builder.
    pub(crate) generation: u64,
    pub(crate) sites: Vec<ReadySite>,
}

impl NearbyJob {
    pub(crate) fn run(&self) -> ReadySites {
        let sites = self.sites.iter().map(|&site| prepare(&self.builder, site)).collect();
        ReadySites { generation: self.builder.generation, sites }
    }
}

pub(super) fn prepare(builder: &ChunkBuilder, site @ (key, needs): Site) -> ReadySite {
    builder.prefetch(key);
    let build = || ColliderMesh::build(builder, (builder.style, builder.edges), key).map(Arc::new);
    (site, (needs == Needs::Colliders).then(build).flatten())
}
