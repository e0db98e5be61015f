//! Builds octree nodes: samples, then a mesh.

use std::sync::Arc;

use terrella_meshing::ChunkMesh;
use terrella_sdf::{Brick, ChunkKey, Node, PackedBrick, Revision, Sample};

use super::builder::ChunkBuilder;
use crate::terrain::tree::{NodeData, Tree};

/// The job of building a node's children.
#[derive(Debug)]
pub(crate) struct Split {
    pub(crate) key: ChunkKey,
    pub(crate) brick: Arc<PackedBrick>,
    /// The revision that `brick` shows, which `builder` may be ahead of.
    pub(crate) built_at: Revision,
    pub(crate) builder: Arc<ChunkBuilder>,
}

/// The eight children of a node.
#[derive(Debug)]
pub(crate) struct Children {
    pub(crate) parent: ChunkKey,
    /// Those of the builder.
    pub(crate) revision: Revision,
    pub(crate) generation: u64,
    pub(crate) children: [Node<NodeData>; 8],
}

impl Split {
    /// Builds the children. Returns `None` if `is_stale` turns true between two of them.
    pub(crate) fn run(&self, is_stale: impl Fn() -> bool) -> Option<Children> {
        let mut brick = self.brick.unpack();
        self.builder.update_brick(self.key, &mut brick, &self.built_at);
        let built = self
            .key
            .children()
            .map(|child| (!is_stale()).then(|| node(&self.builder, child, &brick)));
        let children = built.collect::<Option<Vec<_>>>()?.try_into().ok()?;
        let (revision, generation) = (self.builder.revision().clone(), self.builder.generation);
        Some(Children { parent: self.key, revision, generation, children })
    }
}

/// A tree of the coarsest level alone.
pub(crate) fn roots(builder: &ChunkBuilder) -> Tree {
    let parent = above_roots();
    Tree::new(builder.lattice().roots().map(|root| (root, node(builder, root, &parent))))
}

/// Stands in for the parent of a root. Roots never morph and have no coarser neighbours, so
/// nothing that comes of it is drawn.
pub(crate) fn above_roots() -> Brick {
    Brick::filled(Sample::AIR)
}

pub(crate) fn children(
    builder: &ChunkBuilder,
    key: ChunkKey,
    brick: &Brick,
) -> [Node<NodeData>; 8] {
    let mut keys = key.children();
    std::array::from_fn(|_| keys.next().map_or(Node::Air, |child| node(builder, child, brick)))
}

fn node(builder: &ChunkBuilder, key: ChunkKey, parent: &Brick) -> Node<NodeData> {
    Node::new(builder.occupancy(key), || contents(builder, key, &builder.brick(key), parent))
}

pub(crate) fn contents(
    builder: &ChunkBuilder,
    key: ChunkKey,
    brick: &Brick,
    parent: &Brick,
) -> NodeData {
    let data = NodeData {
        looks: None,
        brick: Arc::new(PackedBrick::new(brick)),
        mesh: Arc::new(ChunkMesh::Smooth(Default::default())),
        tile: Arc::default(),
        culling: Arc::default(),
        light_reach: None,
        props: builder.props(key, brick, builder.lattice().bounds(), &[]),
        is_outdated: true,
    };
    builder.remesh(data, key, [brick, parent])
}
