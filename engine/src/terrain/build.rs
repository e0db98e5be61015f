//! Builds octree nodes: samples, then a mesh.

use std::sync::Arc;

use terrella_meshing::ChunkMesh;
use terrella_sdf::{Brick, ChunkKey, Node, Octree, PackedBrick, Revision, Sample};

use super::recipe::Recipe;
use crate::scatter::Placed;

/// What a node that may hold surface keeps, whether it is drawn or not.
#[derive(Clone, Debug)]
pub(super) struct Contents {
    pub(super) brick: Arc<PackedBrick>,
    pub(super) mesh: Arc<ChunkMesh>,
    pub(super) props: Arc<[Placed]>,
    /// Whether the mesh lacks some edits. Only a node whose children are drawn in its place can be so.
    pub(super) is_outdated: bool,
}

pub(super) type Tree = Octree<Contents>;

/// The bytes that some nodes take.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bytes {
    pub(super) meshes: usize,
    /// With their bricks and props.
    pub(super) all: usize,
}

impl Bytes {
    pub(super) fn of<'a>(nodes: impl IntoIterator<Item = &'a Node<Contents>>) -> Self {
        let mut bytes = Self::default();
        for Contents { brick, mesh, props, .. } in nodes.into_iter().filter_map(Node::surface) {
            bytes.meshes += mesh.size();
            bytes.all += mesh.size() + brick.bytes() + size_of_val(&**props);
        }
        bytes
    }
}

/// The job of building a node's children.
#[derive(Debug)]
pub(super) struct Split {
    pub(super) key: ChunkKey,
    pub(super) brick: Arc<PackedBrick>,
    /// The revision that `brick` shows, which `recipe` may be ahead of.
    pub(super) built_at: Revision,
    pub(super) recipe: Arc<Recipe>,
}

/// The eight children of a node.
#[derive(Debug)]
pub(super) struct Family {
    pub(super) parent: ChunkKey,
    pub(super) revision: Revision,
    pub(super) children: [Node<Contents>; 8],
}

impl Split {
    /// Gives up as soon as it `is_stale`.
    pub(super) fn run(&self, is_stale: impl Fn() -> bool) -> Option<Family> {
        let mut brick = self.brick.unpack();
        self.recipe.update_brick(self.key, &mut brick, &self.built_at);
        let built = self
            .key
            .children()
            .map(|child| (!is_stale()).then(|| node(&self.recipe, child, &brick)));
        let children = built.collect::<Option<Vec<_>>>()?.try_into().ok()?;
        Some(Family { parent: self.key, revision: self.recipe.revision().clone(), children })
    }
}

/// A tree of the coarsest level alone.
pub(super) fn roots(recipe: &Recipe) -> Tree {
    let parent = above_roots();
    Tree::new(recipe.lattice().roots().map(|root| (root, node(recipe, root, &parent))))
}

/// Stands in for the parent of a root. Roots never morph and have no coarser neighbours, so
/// nothing that comes of it is drawn.
pub(super) fn above_roots() -> Brick {
    Brick::filled(Sample::AIR)
}

pub(super) fn children(recipe: &Recipe, key: ChunkKey, brick: &Brick) -> [Node<Contents>; 8] {
    let mut keys = key.children();
    std::array::from_fn(|_| keys.next().map_or(Node::Air, |child| node(recipe, child, brick)))
}

fn node(recipe: &Recipe, key: ChunkKey, parent: &Brick) -> Node<Contents> {
    Node::new(recipe.occupancy(key), || contents(recipe, key, &recipe.brick(key), parent))
}

pub(super) fn contents(recipe: &Recipe, key: ChunkKey, brick: &Brick, parent: &Brick) -> Contents {
    Contents {
        brick: Arc::new(PackedBrick::new(brick)),
        mesh: Arc::new(recipe.mesh(key, brick, parent)),
        props: recipe.props(key, brick, recipe.lattice().bounds(), &[]),
        is_outdated: false,
    }
}
