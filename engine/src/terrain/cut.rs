//! The part of the octree that is drawn: its leaves cover all surface exactly once.
//!
//! It is always balanced: no leaf touches a split node of a finer level. Nodes with no surface are
//! not in it, and so take no part in that.

use std::num::NonZeroU32;

use glam::IVec3;
use hashbrown::HashMap;
use slab::Slab;
use terrella_meshing::{Around, Neighbor, Stitch};
use terrella_sdf::{ChunkKey, Lattice, Level, indices_between};

use super::build::Tree;
use super::levels::Levels;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct NodeId(NonZeroU32);

impl NodeId {
    fn new(slot: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(slot as u32))
    }

    fn slot(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Debug)]
pub(super) struct CutNode {
    pub(super) key: ChunkKey,
    /// Whether its children are drawn in its place.
    pub(super) split: bool,
    /// From 0, its own shape, to 1, its parent's.
    pub(super) blend: f32,
    /// The large parts are boxed, so that a pass over all nodes reads little memory.
    pub(super) stitch: Box<Stitch>,
    /// Whether a blend round it has moved since its stitch was made.
    is_stale: bool,
    parent: Option<NodeId>,
    /// The nodes of its own level round it, and itself.
    around: Box<Around<Option<NodeId>>>,
}

#[derive(Debug, Default)]
pub(super) struct Cut {
    nodes: Slab<CutNode>,
    ids: HashMap<ChunkKey, NodeId>,
    /// The levels on which something is still to happen, even if the viewer stands still.
    pub(super) restless: Levels,
    /// The levels on which nodes have come or gone since the last restitch.
    reshaped: Levels,
}

impl std::ops::Index<NodeId> for Cut {
    type Output = CutNode;

    fn index(&self, id: NodeId) -> &CutNode {
        &self.nodes[id.slot()]
    }
}

impl std::ops::IndexMut<NodeId> for Cut {
    fn index_mut(&mut self, id: NodeId) -> &mut CutNode {
        &mut self.nodes[id.slot()]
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
        self.nodes.iter().map(|(slot, node)| (NodeId::new(slot), node))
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
        let mut neighbors = Around([Neighbor::Empty; 27]);
        if let Some(parent) = node.parent {
            // Only the eight nodes round the parent's corner that this one is in can touch it.
            let (above, outward) = (&self[parent].around, node.key.octant() * 2 - 1);
            for bits in 1..8 {
                let way = IVec3::new(bits, bits >> 1, bits >> 2) & 1;
                if above[way * outward].is_some_and(|above| !self[above].split) {
                    // On the other axes, it lies beside both this node and its sibling.
                    let (beside_self, beside_sibling) =
                        (way * outward, way * outward - (1 - way) * outward);
                    indices_between(
                        beside_self.min(beside_sibling),
                        beside_self.max(beside_sibling),
                    )
                    .for_each(|offset| neighbors[offset] = Neighbor::Coarser);
                }
            }
        }
        for (neighbor, id) in neighbors.0.iter_mut().zip(&node.around.0) {
            if let Some(same) = id.map(|id| &self[id]) {
                *neighbor =
                    if same.split { Neighbor::Finer } else { Neighbor::Same { blend: same.blend } };
            }
        }
        neighbors
    }

    pub(super) fn touches_finer(&self, id: NodeId) -> bool {
        self[id].around.0.iter().flatten().any(|&other| self[other].split)
    }

    /// Draws the children of `key` in its place, in its shape.
    pub(super) fn split(&mut self, key: ChunkKey, tree: &Tree) {
        self.reshape(key);
        if let Some(id) = self.id(key) {
            self[id].split = true;
            key.children()
                .filter(|&child| tree.surface(child).is_some())
                .for_each(|child| self.insert(child, 1.0));
        }
    }

    /// Draws `key` in place of its children, in its own shape.
    pub(super) fn merge(&mut self, key: ChunkKey) {
        self.reshape(key);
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
        let reshaped = std::mem::take(&mut self.reshaped);
        let stale =
            self.leaves().filter(|(_, node)| node.is_stale || reshaped.contains(node.key.level));
        for id in stale.map(|(id, _)| id).collect::<Vec<_>>() {
            (*self[id].stitch, self[id].is_stale) = (Stitch::new(&self.neighbors(id)), false);
        }
    }

    pub(super) fn set_blend(&mut self, id: NodeId, blend: f32) {
        self[id].blend = blend;
        for other in self[id].around.0.into_iter().flatten() {
            self[other].is_stale = true;
        }
    }

    /// Notes that the node at `key` has split, merged, come or gone.
    fn reshape(&mut self, key: ChunkKey) {
        self.restless.insert_around(key.level);
        self.reshaped.insert(key.level);
        self.reshaped.insert(Level(key.level.0.saturating_sub(1)));
    }

    fn insert(&mut self, key: ChunkKey, blend: f32) {
        self.reshape(key);
        let id = NodeId::new(self.nodes.vacant_key());
        self.ids.insert(key, id);
        let around = Around::from_fn(|offset| self.id(key.neighbor(offset)));
        let parent = self.id(key.parent());
        self.nodes.insert(CutNode {
            key,
            split: false,
            blend,
            stitch: Box::default(),
            is_stale: true,
            parent,
            around: Box::new(around),
        });
        self.tell_neighbors(&around, Some(id));
    }

    fn remove(&mut self, key: ChunkKey) {
        let Some(id) = self.ids.remove(&key) else { return };
        self.reshape(key);
        if self[id].split {
            key.children().for_each(|child| self.remove(child));
        }
        let around = *self[id].around;
        self.tell_neighbors(&around, None);
        self.nodes.remove(id.slot());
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
