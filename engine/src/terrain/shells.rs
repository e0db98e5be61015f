//! Which level each place should have, and how far it should have morphed.
//!
//! Distances are L∞, from the viewer to a node's box, in edges of that node. That makes the shells
//! nested boxes on the grid, in which chunks that touch differ by one level at most.

use glam::DVec3;
use terrella_sdf::{ChunkKey, Lattice, Level};

use super::build::Tree;
use super::cut::Cut;

/// How much farther a node must be to merge than to split.
const HYSTERESIS: f64 = 0.25;
/// A move of this many edges of the node that the viewer was in is a teleport.
const LEAP: f64 = 16.0;

#[derive(Debug)]
pub(super) struct Shells {
    lattice: Lattice,
    radius: f64,
    viewer: DVec3,
}

/// How the tree differs from what the viewer calls for.
#[derive(Debug, Default)]
pub(super) struct Survey {
    /// Nodes that lack children they should have, nearest first.
    pub(super) wanted: Vec<ChunkKey>,
    /// Nodes whose children are neither drawn nor needed.
    pub(super) unwanted: Vec<ChunkKey>,
}

impl Shells {
    pub(super) fn new(lattice: Lattice, radius: f64) -> Self {
        Self { lattice, radius, viewer: DVec3::ZERO }
    }

    pub(super) fn viewer(&self) -> DVec3 {
        self.viewer
    }

    pub(super) fn set_viewer(&mut self, viewer: DVec3) {
        self.viewer = viewer;
    }

    pub(super) fn set_radius(&mut self, radius: f64) {
        self.radius = radius;
    }

    fn metres_to(&self, key: ChunkKey) -> f64 {
        self.lattice.chunk_bounds(key).gap_to(self.viewer).max_element()
    }

    fn edges_to(&self, key: ChunkKey) -> f64 {
        self.metres_to(key) / self.lattice.chunk_size(key.level)
    }

    pub(super) fn wants_split(&self, key: ChunkKey) -> bool {
        key.level > Level::FINEST && self.edges_to(key) < self.radius
    }

    pub(super) fn wants_merge(&self, key: ChunkKey) -> bool {
        self.edges_to(key) >= self.radius + HYSTERESIS
    }

    /// Whether even the node's children would want to split.
    pub(super) fn is_far_too_coarse(&self, key: ChunkKey) -> bool {
        key.level > Level(1) && self.edges_to(key) < self.radius / 2.0
    }

    /// The blend that a chunk should have: 0 wherever a neighbour could split, and 1 wherever its
    /// parent could merge. A root has no parent to blend to.
    pub(super) fn aim(&self, key: ChunkKey) -> f32 {
        if key.level == self.lattice.root_level() {
            return 0.0;
        }
        ((self.edges_to(key) - self.radius - 1.0) / (self.radius - 1.0)).clamp(0.0, 1.0) as f32
    }

    /// Whether a move to `viewer` is too long to morph across.
    pub(super) fn is_leap(&self, tree: &Tree, viewer: DVec3) -> bool {
        let root = self.lattice.root_level();
        let holds_viewer =
            |&level: &Level| tree.get(self.lattice.chunk_at(level, self.viewer)).is_some();
        let level = (0..root.0).map(Level).find(holds_viewer).unwrap_or(root);
        (viewer - self.viewer).abs().max_element() > LEAP * self.lattice.chunk_size(level)
    }

    pub(super) fn survey(&self, tree: &Tree, cut: &Cut) -> Survey {
        let mut survey = Survey::default();
        let mut pending: Vec<_> = self.lattice.roots().collect();
        while let Some(key) = pending.pop() {
            if !tree.has_children(key) {
                if self.wants_split(key) && tree.surface(key).is_some() {
                    survey.wanted.push(key);
                }
            } else if self.wants_merge(key) && !cut.is_split(key) {
                survey.unwanted.push(key);
            } else if key.level > Level(1) {
                pending.extend(key.children());
            }
        }
        // The bits of a positive float sort as it does.
        survey.wanted.sort_by_cached_key(|&key| self.metres_to(key).to_bits());
        survey
    }
}
