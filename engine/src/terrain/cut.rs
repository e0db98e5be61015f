//! The part of the octree that is drawn: its leaves cover all surface exactly once.
//!
//! It is always balanced: no leaf touches a split node of a finer level. Nodes with no surface are
//! not in it, and so take no part in that.

use glam::IVec3;
use hashbrown::HashMap;
use slab::Slab;
use terrella_meshing::{Around, Neighbor, Stitch};
use terrella_sdf::{ChunkKey, Lattice};

use super::build::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct NodeId(u32);

#[derive(Debug)]
pub(super) struct CutNode {
    pub(super) key: ChunkKey,
    /// Whether its children are drawn in its place.
    pub(super) split: bool,
    /// From 0, its own shape, to 1, its parent's.
    pub(super) blend: f32,
    pub(super) stitch: Stitch,
    parent: Option<NodeId>,
    /// The nodes of its own level round it, and itself.
    around: Around<Option<NodeId>>,
}

#[derive(Debug, Default)]
pub(super) struct Cut {
    nodes: Slab<CutNode>,
    ids: HashMap<ChunkKey, NodeId>,
}

impl std::ops::Index<NodeId> for Cut {
    type Output = CutNode;

    fn index(&self, id: NodeId) -> &CutNode {
        &self.nodes[id.0 as usize]
    }
}

impl std::ops::IndexMut<NodeId> for Cut {
    fn index_mut(&mut self, id: NodeId) -> &mut CutNode {
        &mut self.nodes[id.0 as usize]
    }
}

impl Cut {
    pub(super) fn new(roots: impl Iterator<Item = ChunkKey>) -> Self {
        let mut cut = Self::default();
        roots.for_each(|root| cut.insert(root, 0.0));
        cut.restitch();
        cut
    }

    pub(super) fn id(&self, key: ChunkKey) -> Option<NodeId> {
        self.ids.get(&key).copied()
    }

    pub(super) fn is_split(&self, key: ChunkKey) -> bool {
        self.id(key).is_some_and(|id| self[id].split)
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = (NodeId, &CutNode)> {
        self.nodes.iter().map(|(slot, node)| (NodeId(slot as u32), node))
    }

    pub(super) fn leaves(&self) -> impl Iterator<Item = (NodeId, &CutNode)> {
        self.nodes().filter(|(_, node)| !node.split)
    }

    pub(super) fn inner_keys(&self) -> impl Iterator<Item = ChunkKey> {
        self.nodes().filter(|(_, node)| node.split).map(|(_, node)| node.key)
    }

    /// What is drawn round a node.
    pub(super) fn neighbors(&self, id: NodeId) -> Around<Neighbor> {
        let node = &self[id];
        let octant = node.key.octant();
        Around::from_fn(|offset| match node.around[offset].map(|id| &self[id]) {
            Some(same) if same.split => Neighbor::Finer,
            Some(same) => Neighbor::Same { blend: same.blend },
            None => {
                match node.parent.and_then(|parent| self[parent].around[(octant + offset) >> 1]) {
                    Some(above) if !self[above].split => Neighbor::Coarser,
                    _ => Neighbor::Empty,
                }
            }
        })
    }

    pub(super) fn touches_finer(&self, id: NodeId) -> bool {
        self[id].around.0.iter().flatten().any(|&other| self[other].split)
    }

    /// Draws the children of `key` in its place, in its shape.
    pub(super) fn split(&mut self, key: ChunkKey, tree: &Tree) {
        if let Some(id) = self.id(key) {
            self[id].split = true;
            key.children()
                .filter(|&child| tree.surface(child).is_some())
                .for_each(|child| self.insert(child, 1.0));
        }
    }

    /// Draws `key` in place of its children, in its own shape.
    pub(super) fn merge(&mut self, key: ChunkKey) {
        key.children().for_each(|child| self.remove(child));
        if let Some(id) = self.id(key) {
            (self[id].split, self[id].blend) = (false, 0.0);
        }
    }

    /// Follows an edit that gave a node surface, or took all of it away.
    pub(super) fn set_surface(&mut self, key: ChunkKey, has_surface: bool, lattice: Lattice) {
        if !has_surface {
            self.remove(key);
        } else if key.level == lattice.root_level() || self.is_split(key.parent()) {
            self.insert(key, 0.0);
        }
    }

    /// Brings every leaf's stitch up to date with its neighbours.
    pub(super) fn restitch(&mut self) {
        for id in self.leaves().map(|(id, _)| id).collect::<Vec<_>>() {
            self[id].stitch = Stitch::new(&self.neighbors(id));
        }
    }

    fn insert(&mut self, key: ChunkKey, blend: f32) {
        let id = NodeId(self.nodes.vacant_key() as u32);
        self.ids.insert(key, id);
        let around = Around::from_fn(|offset| self.id(key.neighbor(offset)));
        let parent = self.id(key.parent());
        self.nodes.insert(CutNode {
            key,
            split: false,
            blend,
            stitch: Stitch::default(),
            parent,
            around,
        });
        self.tell_neighbors(&around, Some(id));
    }

    fn remove(&mut self, key: ChunkKey) {
        let Some(id) = self.ids.remove(&key) else { return };
        if self[id].split {
            key.children().for_each(|child| self.remove(child));
        }
        let around = self[id].around;
        self.tell_neighbors(&around, None);
        self.nodes.remove(id.0 as usize);
    }

    /// Tells the nodes in `around` what now lies in its middle.
    fn tell_neighbors(&mut self, around: &Around<Option<NodeId>>, middle: Option<NodeId>) {
        for (offset, other) in around.iter() {
            if let Some(other) = other.filter(|_| offset != IVec3::ZERO) {
                self[other].around[-offset] = middle;
            }
        }
    }
}
