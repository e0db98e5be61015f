//! The part of the octree that is drawn: its leaves cover all surface exactly once.
//!
//! It is always balanced: no leaf touches a split node of a finer level. Nodes with no surface are
//! not in it, and so take no part in that.

use std::num::NonZeroU32;
use std::sync::Arc;

use glam::IVec3;
use hashbrown::HashMap;
use slab::Slab;
use terrella_meshing::{Around, ChunkMesh, Neighbor, Stitch};
use terrella_sdf::{ChunkKey, Lattice, indices_between};

use super::levels::Levels;
use crate::terrain::culling::Culling;
use crate::terrain::tiles::LazyTile;
use crate::terrain::tree::{NodeData, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NodeId(NonZeroU32);

impl NodeId {
    fn new(slot: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(slot as u32))
    }

    /// A small number that no other node of the cut has.
    pub(crate) fn slot(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Debug)]
pub(crate) struct CutNode {
    pub(crate) key: ChunkKey,
    /// Whether its children are drawn in its place.
    pub(crate) split: bool,
    /// From 0, its own shape, to 1, its parent's.
    pub(crate) blend: f32,
    /// Whether a node round it has changed since its stitch was made.
    is_stale: bool,
    /// Whether it or a neighbour has split, merged, appeared or been removed since the last
    /// restitch. The stitches of its children are then stale too.
    is_reshaped: bool,
    /// How many of the nodes of its level round it are split.
    finer_around: u8,
    /// How many there are, this one included.
    all_around: u8,
    parent: Option<NodeId>,
}

/// What is drawn for a leaf. It shares the tree's contents, so that a frame need not look there.
#[derive(Debug)]
pub(crate) struct Drawn {
    pub(crate) stitch: Stitch,
    pub(crate) mesh: Arc<ChunkMesh>,
    pub(crate) tile: Arc<LazyTile>,
    pub(crate) culling: Arc<Culling>,
    pub(crate) is_empty: bool,
    /// Whether edits may shade or light its untouched ground.
    pub(crate) is_built_on: bool,
}

impl Drawn {
    fn new(contents: &NodeData, stitch: Stitch) -> Self {
        Self {
            stitch,
            mesh: contents.mesh.clone(),
            tile: contents.tile.clone(),
            culling: contents.culling.clone(),
            is_empty: contents.mesh.is_empty(),
            is_built_on: contents.light_reach.as_ref().is_some_and(|it| it.is_built_on),
        }
    }
}

impl CutNode {
    pub(crate) fn touches_finer(&self) -> bool {
        self.finer_around > 0
    }

    fn touches_leaf(&self) -> bool {
        self.finer_around < self.all_around
    }
}

#[derive(Debug, Default)]
pub(crate) struct Cut {
    nodes: Slab<CutNode>,
    /// The large parts of each node, in the same slot, so that a pass over all nodes reads little memory.
    drawn: Slab<Drawn>,
    /// The nodes of its own level round each node, and itself.
    around: Slab<Around<Option<NodeId>>>,
    ids: HashMap<ChunkKey, NodeId>,
    /// The levels with a blend, split or merge under way. They are updated even if the viewer
    /// stands still.
    pub(crate) dirty_levels: Levels,
    /// The nodes whose `is_reshaped` must be cleared. Some may have been removed since.
    reshaped: Vec<NodeId>,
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
    pub(crate) fn new(roots: impl Iterator<Item = ChunkKey>, tree: &Tree) -> Self {
        let mut cut = Self::default();
        cut.insert_surfaces(roots, tree, 0.0);
        cut.restitch();
        cut
    }

    pub(crate) fn id(&self, key: ChunkKey) -> Option<NodeId> {
        self.ids.get(&key).copied()
    }

    #[cfg(feature = "vulkan")]
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn is_split(&self, key: ChunkKey) -> bool {
        self.id(key).is_some_and(|id| self[id].split)
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = (NodeId, &CutNode)> {
        self.nodes.iter().map(|(slot, node)| (NodeId::new(slot), node))
    }

    pub(crate) fn leaves(&self) -> impl Iterator<Item = (NodeId, &CutNode)> {
        self.nodes().filter(|(_, node)| !node.split)
    }

    pub(crate) fn drawn(&self, id: NodeId) -> &Drawn {
        &self.drawn[id.slot()]
    }

    pub(crate) fn inner_keys(&self) -> impl Iterator<Item = ChunkKey> {
        self.nodes().filter(|(_, node)| node.split).map(|(_, node)| node.key)
    }

    /// What is drawn round a node.
    pub(crate) fn neighbors(&self, id: NodeId) -> Around<Neighbor> {
        let node = &self[id];
        let mut neighbors = Around([Neighbor::Empty; 27]);
        if let Some(parent) = node.parent.filter(|&parent| self[parent].touches_leaf()) {
            // Only the eight nodes round the parent's corner that this one is in can touch it.
            let (above, outward) = (&self.around[parent.slot()], node.key.octant() * 2 - 1);
            for bits in 1..8 {
                let way = IVec3::new(bits, bits >> 1, bits >> 2) & 1;
                if above[way * outward].is_some_and(|above| !self[above].split) {
                    // Along the axes on which it is not offset, that coarser node spans both this
                    // node and its sibling.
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
        for (neighbor, id) in neighbors.0.iter_mut().zip(&self.around[id.slot()].0) {
            if let Some(same) = id.map(|id| &self[id]) {
                *neighbor =
                    if same.split { Neighbor::Finer } else { Neighbor::Same { blend: same.blend } };
            }
        }
        neighbors
    }

    /// Draws the children of `key` in its place. They start at blend 1, which looks the same as
    /// `key` did.
    pub(crate) fn split(&mut self, key: ChunkKey, tree: &Tree) {
        if let Some(id) = self.id(key) {
            self.set_split(id, true);
            self.insert_surfaces(key.children(), tree, 1.0);
        }
    }

    /// Draws `key` in place of its children, at blend 0.
    pub(crate) fn merge(&mut self, key: ChunkKey) {
        key.children().for_each(|child| self.remove(child));
        if let Some(id) = self.id(key) {
            self.set_split(id, false);
            self[id].blend = 0.0;
        }
    }

    /// Follows an edit that gave a node these `contents`, or took all its surface away.
    pub(crate) fn set_contents(
        &mut self,
        key: ChunkKey,
        contents: Option<&NodeData>,
        lattice: Lattice,
    ) {
        match (contents, self.id(key)) {
            (None, _) => self.remove(key),
            (Some(contents), Some(id)) => {
                self.drawn[id.slot()] = Drawn::new(contents, self.drawn(id).stitch)
            }
            (Some(contents), None)
                if key.level == lattice.root_level() || self.is_split(key.parent()) =>
            {
                self.insert(key, contents, 0.0);
            }
            (Some(_), None) => {}
        }
    }

    /// Brings every leaf's stitch up to date with its neighbours.
    pub(crate) fn restitch(&mut self) {
        let is_stale = |node: &CutNode| {
            node.is_stale || node.parent.is_some_and(|parent| self[parent].is_reshaped)
        };
        let stale = self.leaves().filter(|(_, node)| is_stale(node));
        for id in stale.map(|(id, _)| id).collect::<Vec<_>>() {
            (self.drawn[id.slot()].stitch, self[id].is_stale) =
                (Stitch::new(&self.neighbors(id)), false);
        }
        for id in self.reshaped.drain(..) {
            if let Some(node) = self.nodes.get_mut(id.slot()) {
                node.is_reshaped = false;
            }
        }
    }

    pub(crate) fn set_blend(&mut self, id: NodeId, blend: f32) {
        self[id].blend = blend;
        for other in self.around[id.slot()].0.into_iter().flatten() {
            self[other].is_stale = true;
        }
    }

    /// Marks the stitches round a node as stale, because it has split, merged or appeared, or is
    /// about to be removed.
    fn reshape(&mut self, id: NodeId) {
        let level = self[id].key.level;
        self.dirty_levels.insert_around(level);
        for other in self.around[id.slot()].0.into_iter().flatten() {
            (self[other].is_stale, self[other].is_reshaped) = (true, true);
            self.reshaped.push(other);
        }
    }

    fn set_split(&mut self, id: NodeId, split: bool) {
        self.reshape(id);
        let change = i8::from(split) - i8::from(std::mem::replace(&mut self[id].split, split));
        for other in self.around[id.slot()].0.into_iter().flatten() {
            self[other].finer_around = self[other].finer_around.wrapping_add_signed(change);
        }
    }

    fn insert_surfaces(&mut self, keys: impl Iterator<Item = ChunkKey>, tree: &Tree, blend: f32) {
        for (key, contents) in keys.filter_map(|key| Some((key, tree.surface(key)?))) {
            self.insert(key, contents, blend);
        }
    }

    fn insert(&mut self, key: ChunkKey, contents: &NodeData, blend: f32) {
        let id = NodeId::new(self.nodes.vacant_key());
        self.ids.insert(key, id);
        let around = Around::from_fn(|offset| self.id(key.neighbor(offset)));
        let parent = self.id(key.parent());
        let finer_around =
            around.0.iter().flatten().filter(|&&other| other != id && self[other].split).count()
                as u8;
        self.nodes.insert(CutNode {
            key,
            split: false,
            blend,
            is_stale: true,
            is_reshaped: false,
            finer_around,
            all_around: around.0.iter().flatten().count() as u8,
            parent,
        });
        self.drawn.insert(Drawn::new(contents, Stitch::default()));
        self.around.insert(around);
        self.tell_neighbors(&around, Some(id));
        self.reshape(id);
    }

    fn remove(&mut self, key: ChunkKey) {
        let Some(id) = self.ids.remove(&key) else { return };
        if self[id].split {
            key.children().for_each(|child| self.remove(child));
        }
        self.set_split(id, false);
        let around = self.around.remove(id.slot());
        self.tell_neighbors(&around, None);
        self.nodes.remove(id.slot());
        self.drawn.remove(id.slot());
    }

    /// Updates the link that each node in `around` has to the node in the middle.
    fn tell_neighbors(&mut self, around: &Around<Option<NodeId>>, middle: Option<NodeId>) {
        for (offset, other) in around.iter() {
            if let Some(other) = other.filter(|_| offset != IVec3::ZERO) {
                self.around[other.slot()][-offset] = middle;
                let other = &mut self[other];
                other.all_around =
                    other.all_around.wrapping_add_signed(if middle.is_some() { 1 } else { -1 });
            }
        }
    }
}
