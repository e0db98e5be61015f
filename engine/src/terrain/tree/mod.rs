//! The octree of built chunks: what each node holds, and the cache that bounds their memory.
//!
//! May use `world`, `terrain::culling`, `terrain::light` and `terrain::tiles`.

mod cache;
mod patch;

use std::sync::Arc;

use terrella_meshing::ChunkMesh;
use terrella_sdf::{ChunkKey, Node, Octree, PackedBrick};

pub(super) use cache::ChunkCache;
pub(super) use patch::Patch;

use crate::terrain::culling::Culling;
use crate::terrain::light::LightReach;
use crate::terrain::tiles::LazyTile;
use crate::world::Look;
use crate::world::props::PlacedProp;

/// What a node that may hold surface keeps, whether it is drawn or not.
#[derive(Clone, Debug)]
pub(crate) struct NodeData {
    pub(super) brick: Arc<PackedBrick>,
    pub(super) mesh: Arc<ChunkMesh>,
    /// These two are made and replaced with the mesh.
    pub(super) tile: Arc<LazyTile>,
    pub(super) culling: Arc<Culling>,
    /// So are these, if the options ask for them.
    pub(super) looks: Option<Arc<[[Look; 2]]>>,
    /// What the mesh's light was worked out from, if it needed any work.
    pub(super) light_reach: Option<Arc<LightReach>>,
    pub(super) props: Arc<[PlacedProp]>,
    /// Whether the mesh lacks some edits. Only a node whose children are drawn in its place can be so.
    pub(super) is_outdated: bool,
}

pub(super) type Tree = Octree<NodeData>;

/// The bytes that some nodes take.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bytes {
    pub(super) meshes: usize,
    /// The meshes together with their tiles, bricks and props, and the nodes themselves.
    pub(super) all: usize,
}

impl Bytes {
    pub(super) fn of<'a>(nodes: impl IntoIterator<Item = &'a Node<NodeData>>) -> Self {
        let mut bytes = Self::default();
        for node in nodes {
            // The tree's table is about half full.
            bytes.all += 2 * size_of::<(ChunkKey, Node<NodeData>)>();
            let Some(NodeData { brick, mesh, tile, culling, looks, props, .. }) = node.surface()
            else {
                continue;
            };
            bytes.all += size_of_val(&**mesh) + size_of_val(&**tile) + size_of_val(&**culling);
            let mesh = mesh.total_size();
            bytes.meshes += mesh;
            bytes.all += mesh
                + tile.get().and_then(Option::as_ref).map_or(0, |tile| size_of_val(&*tile.words))
                + looks.as_deref().map_or(0, size_of_val)
                + brick.bytes()
                + size_of_val(&**props);
        }
        bytes
    }

    fn add(&mut self, more: Self) {
        (self.meshes, self.all) = (self.meshes + more.meshes, self.all + more.all);
    }

    fn subtract(&mut self, less: Self) {
        (self.meshes, self.all) = (self.meshes - less.meshes, self.all - less.all);
    }
}
