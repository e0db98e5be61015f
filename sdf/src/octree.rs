use hashbrown::HashMap;

use crate::lattice::ChunkKey;
use crate::occupancy::Occupancy;

/// A node of an [`Octree`].
#[derive(Clone, Debug)]
pub enum Node<T> {
    /// Only air, in the node's box and two of its cells beyond.
    Air,
    /// Only solid, in the node's box and two of its cells beyond.
    Solid,
    /// There may be surface, so the node holds its samples, whether or not it has children.
    Surface(T),
}

impl<T> Node<T> {
    /// The node for a region with this occupancy. Only a mixed one calls `contents`.
    pub fn new(occupancy: Occupancy, contents: impl FnOnce() -> T) -> Self {
        match occupancy {
            Occupancy::Air => Self::Air,
            Occupancy::Solid => Self::Solid,
            Occupancy::Mixed => Self::Surface(contents()),
        }
    }

    /// What the node's region holds.
    pub fn occupancy(&self) -> Occupancy {
        match self {
            Self::Air => Occupancy::Air,
            Self::Solid => Occupancy::Solid,
            Self::Surface(_) => Occupancy::Mixed,
        }
    }

    /// The contents of a node that may hold surface.
    pub fn surface(&self) -> Option<&T> {
        match self {
            Self::Surface(contents) => Some(contents),
            Self::Air | Self::Solid => None,
        }
    }
}

/// A sparse octree with contents at every level. It splits only where there can be surface.
#[derive(Clone, Debug)]
pub struct Octree<T> {
    nodes: HashMap<ChunkKey, Node<T>>,
}

impl<T> Octree<T> {
    /// A tree of these roots, with no children.
    pub fn new(roots: impl IntoIterator<Item = (ChunkKey, Node<T>)>) -> Self {
        Self { nodes: roots.into_iter().collect() }
    }

    /// The node at `key`, if the tree reaches that far.
    pub fn get(&self, key: ChunkKey) -> Option<&Node<T>> {
        self.nodes.get(&key)
    }

    /// The contents of the node at `key`, if it is in the tree and may hold surface.
    pub fn surface(&self, key: ChunkKey) -> Option<&T> {
        self.get(key)?.surface()
    }

    /// Whether the node at `key` has its eight children.
    pub fn has_children(&self, key: ChunkKey) -> bool {
        key.children().next().is_some_and(|child| self.nodes.contains_key(&child))
    }

    /// Gives the node at `key` its children, in the order of [`ChunkKey::children`].
    ///
    /// Does nothing and returns `false` unless it is a surface node with no children yet.
    pub fn split(&mut self, key: ChunkKey, children: [Node<T>; 8]) -> bool {
        let allowed = key.level.0 > 0 && self.surface(key).is_some() && !self.has_children(key);
        if allowed {
            self.nodes.extend(key.children().zip(children));
        }
        allowed
    }

    /// Drops everything below `key`.
    pub fn prune(&mut self, key: ChunkKey) {
        for child in key.children() {
            if let Some(Node::Surface(_)) = self.nodes.remove(&child) {
                self.prune(child);
            }
        }
    }

    /// Replaces the node at `key`, if there is one. Its children stay if it may still hold surface.
    pub fn replace(&mut self, key: ChunkKey, node: Node<T>) {
        if node.surface().is_none() {
            self.prune(key);
        }
        if let Some(old) = self.nodes.get_mut(&key) {
            *old = node;
        }
    }
}
