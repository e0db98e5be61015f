//! Builds octree nodes: samples, then a mesh.

use std::cell::RefCell;
use std::sync::Arc;

use terrella_meshing::{ChunkMesh, Mesher};
use terrella_sdf::{Brick, ChunkKey, Node, Octree, PackedBrick, Revision, Sample, Volume};

/// What a node that may hold surface keeps, whether it is drawn or not.
#[derive(Clone, Debug)]
pub(super) struct Contents {
    pub(super) brick: Arc<PackedBrick>,
    pub(super) mesh: Arc<ChunkMesh>,
}

pub(super) type Tree = Octree<Contents>;

/// The job of building a node's children.
#[derive(Debug)]
pub(super) struct Split {
    pub(super) key: ChunkKey,
    pub(super) contents: Contents,
    /// The revision that `contents` shows, which `volume` may be ahead of.
    pub(super) built_at: Revision,
    pub(super) volume: Volume,
}

/// The eight children of a node.
#[derive(Debug)]
pub(super) struct Family {
    pub(super) parent: ChunkKey,
    pub(super) revision: Revision,
    pub(super) children: [Node<Contents>; 8],
}

impl Split {
    pub(super) fn run(&self) -> Family {
        let mut brick = self.contents.brick.unpack();
        self.volume.update_brick(self.key, &mut brick, &self.built_at);
        Family {
            parent: self.key,
            revision: self.volume.revision().clone(),
            children: children(&self.volume, self.key, &brick),
        }
    }
}

/// A tree of the coarsest level alone.
pub(super) fn roots(volume: &Volume) -> Tree {
    let parent = above_roots();
    Tree::new(volume.lattice().roots().map(|root| (root, node(volume, root, &parent))))
}

/// Stands in for the parent of a root. Roots never morph and have no coarser neighbours, so
/// nothing that comes of it is drawn.
pub(super) fn above_roots() -> Brick {
    Brick::filled(Sample::AIR)
}

pub(super) fn children(volume: &Volume, key: ChunkKey, brick: &Brick) -> [Node<Contents>; 8] {
    let mut keys = key.children();
    std::array::from_fn(|_| keys.next().map_or(Node::Air, |child| node(volume, child, brick)))
}

fn node(volume: &Volume, key: ChunkKey, parent: &Brick) -> Node<Contents> {
    Node::new(volume.occupancy(key), || contents(volume, key, &volume.brick(key), parent))
}

pub(super) fn contents(volume: &Volume, key: ChunkKey, brick: &Brick, parent: &Brick) -> Contents {
    thread_local! {
        static MESHER: RefCell<Mesher> = RefCell::default();
    }
    let mesh = MESHER.with_borrow_mut(|mesher| mesher.mesh(volume, key, brick, parent));
    Contents { brick: Arc::new(PackedBrick::new(brick)), mesh: Arc::new(mesh) }
}
