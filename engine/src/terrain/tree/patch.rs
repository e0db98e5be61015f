use hashbrown::HashMap;
use terrella_sdf::{ChunkKey, Node};

use super::{NodeData, Tree};

/// Changes to a tree that must all show in the same frame.
#[derive(Debug, Default)]
pub(crate) struct Patch {
    /// New versions of nodes that the tree has.
    pub(crate) nodes: HashMap<ChunkKey, Node<NodeData>>,
    /// Children for nodes that have none.
    pub(crate) children: HashMap<ChunkKey, [Node<NodeData>; 8]>,
}

impl Patch {
    /// The data that the node at `key` will have in `tree`, if its ancestors keep their surface.
    pub(crate) fn surface<'a>(&'a self, tree: &'a Tree, key: ChunkKey) -> Option<&'a NodeData> {
        let new_child = || {
            let mut siblings = key.parent().children().zip(self.children.get(&key.parent())?);
            siblings.find_map(|(sibling, node)| (sibling == key).then_some(node))
        };
        self.nodes.get(&key).or_else(|| tree.get(key)).or_else(new_child)?.surface()
    }

    pub(crate) fn has_children(&self, tree: &Tree, key: ChunkKey) -> bool {
        tree.has_children(key) || self.children.contains_key(&key)
    }

    /// The nodes that are empty in `tree`, and will have surface.
    pub(crate) fn gains(&self, tree: &Tree) -> impl Iterator<Item = ChunkKey> {
        let mixed = self.nodes.iter().filter(|(_, node)| node.surface().is_some());
        mixed.map(|(&key, _)| key).filter(|&key| tree.surface(key).is_none())
    }
}
