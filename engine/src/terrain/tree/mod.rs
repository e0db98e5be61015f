//! The octree of built chunks: what each node holds, and the cache that bounds their memory.
//!
//! May use nothing else in this crate.

mod cache;
mod land_map;
mod patch;
mod prop;

use std::sync::Arc;

use terrella_meshing::ChunkMesh;
use terrella_sdf::{Node, Octree, PackedBrick};

pub(super) use cache::ChunkCache;
pub(crate) use land_map::LandMap;
pub(super) use land_map::{LandMapHeader, LandTexel};
pub(super) use patch::Patch;
pub(super) use prop::PlacedProp;
pub use prop::Prop;

/// What a node that may hold surface keeps, whether it is drawn or not.
#[derive(Clone, Debug)]
pub(super) struct NodeData {
    pub(super) brick: Arc<PackedBrick>,
    pub(super) mesh: Arc<ChunkMesh>,
    /// It is made and replaced with the mesh.
    pub(super) land_map: Option<Arc<LandMap>>,
    pub(super) props: Arc<[PlacedProp]>,
    /// Whether the mesh lacks some edits. Only a node whose children are drawn in its place can be so.
    pub(super) is_outdated: bool,
}

pub(super) type Tree = Octree<NodeData>;

/// The bytes that some nodes take.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bytes {
    pub(super) meshes: usize,
    /// The meshes together with their maps, bricks and props.
    pub(super) all: usize,
}

impl Bytes {
    pub(super) fn of<'a>(nodes: impl IntoIterator<Item = &'a Node<NodeData>>) -> Self {
        let mut bytes = Self::default();
        for NodeData { brick, mesh, land_map, props, .. } in
            nodes.into_iter().filter_map(Node::surface)
        {
            let mesh = mesh.size() + mesh.material_bytes().len();
            bytes.meshes += mesh;
            bytes.all += mesh
                + land_map.as_ref().map_or(0, |map| map.size())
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
