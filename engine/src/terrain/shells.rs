//! Which level each place should have, and how far it should have morphed.
//!
//! Distances are L∞, from the viewer to a node's box, in edges of that node. That makes the shells
//! nested boxes on the grid, in which chunks that touch differ by one level at most.

use std::time::Duration;

use glam::DVec3;
use terrella_sdf::{ChunkKey, Lattice, Level};

use super::build::Tree;
use super::cut::Cut;
use super::ledger::Ledger;
use super::levels::Levels;
use super::thrift::Thrift;

/// How much farther a node must be to merge than to split.
const HYSTERESIS: f64 = 0.25;
/// A move of this many edges of the node that the viewer was in is a teleport.
const LEAP: f64 = 16.0;

/// A level follows a moving viewer in steps that change its blends by this much.
pub(super) const BLEND_STEP: f64 = 1.0 / 32.0;
/// Terrain is fetched for where the viewer will be in this many seconds, by its motion over as many.
const LOOK_AHEAD: f64 = 0.6;

#[derive(Debug)]
pub(super) struct Shells {
    lattice: Lattice,
    /// The radius that was asked for, and what `thrift` leaves of it.
    wanted_radius: f64,
    radius: f64,
    /// In metres.
    least_distance: f64,
    thrift: Thrift,
    viewer: DVec3,
    velocity: DVec3,
    /// For each level, where the viewer was when that level last followed it.
    followed: [DVec3; 32],
}

/// How the tree differs from what the viewer calls for.
#[derive(Debug, Default)]
pub(super) struct Survey {
    /// Nodes that lack children they should have, nearest first, and then those that soon will.
    pub(super) wanted: Vec<ChunkKey>,
    /// The bytes of the meshes that the shells have a use for.
    pub(super) needed_bytes: usize,
}

impl Shells {
    pub(super) fn new(lattice: Lattice, radius: f64) -> Self {
        let (thrift, viewer, velocity) = Default::default();
        Self {
            lattice,
            wanted_radius: radius,
            radius,
            least_distance: 0.0,
            thrift,
            viewer,
            velocity,
            followed: [DVec3::INFINITY; 32],
        }
    }

    pub(super) fn viewer(&self) -> DVec3 {
        self.viewer
    }

    pub(super) fn radius(&self) -> f64 {
        self.radius
    }

    /// Moves the viewer, which took `elapsed` to get there. With no time, it is taken to be at rest.
    pub(super) fn set_viewer(&mut self, viewer: DVec3, elapsed: Duration) {
        let (step, seconds) = (viewer - self.viewer, elapsed.as_secs_f64());
        let is_at_rest = seconds == 0.0 || step == DVec3::ZERO;
        self.velocity = if is_at_rest {
            DVec3::ZERO
        } else {
            self.velocity.lerp(step / seconds, (seconds / LOOK_AHEAD).min(1.0))
        };
        self.viewer = viewer;
    }

    /// The levels that must now follow the viewer. Once it is at rest, all do.
    pub(super) fn take_moved(&mut self) -> Levels {
        let (mut moved, share) = (
            Levels::default(),
            if self.velocity == DVec3::ZERO { 0.0 } else { BLEND_STEP * (self.radius - 1.0) },
        );
        for (level, followed) in
            (0..=self.lattice.root_level().0).map(Level).zip(&mut self.followed)
        {
            if (self.viewer - *followed).abs().max_element()
                >= share * self.lattice.chunk_size(level)
            {
                *followed = self.viewer;
                moved.insert(level);
            }
        }
        moved
    }

    /// Whether every level has followed the viewer to where it is now.
    pub(super) fn is_followed(&self) -> bool {
        self.followed[..=usize::from(self.lattice.root_level().0)]
            .iter()
            .all(|&followed| followed == self.viewer)
    }

    /// Starts again from full detail, with this radius.
    pub(super) fn reset(&mut self, radius: f64) {
        (self.wanted_radius, self.thrift) = (radius, Thrift::default());
        self.follow_thrift();
    }

    pub(super) fn is_saving_memory(&self) -> bool {
        self.thrift.is_saving()
    }

    /// Gives up detail if `needed` bytes are over `budget`, or takes some back if there is room to
    /// spare. Returns whether it did either.
    pub(super) fn fit(&mut self, needed: usize, budget: usize, is_complete: bool) -> bool {
        let changed = if needed > budget {
            self.thrift.save_more(self.viewer)
        } else {
            is_complete
                && needed < budget / 3 * 2
                && self.thrift.save_less(self.viewer, self.lattice.chunk_size(Level::FINEST))
        };
        if changed {
            self.follow_thrift();
        }
        changed
    }

    fn follow_thrift(&mut self) {
        self.followed = [DVec3::INFINITY; 32];
        self.radius = self.thrift.radius(self.wanted_radius);
        self.least_distance = self.thrift.least_distance() * self.lattice.chunk_size(Level::FINEST);
    }

    fn metres_to(&self, key: ChunkKey) -> f64 {
        self.lattice.chunk_bounds(key).gap_to(self.viewer).max_element().max(self.least_distance)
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

    /// Whether the node will want to split somewhere on the viewer's way.
    fn will_want_split(&self, key: ChunkKey) -> bool {
        let (bounds, reach) =
            (self.lattice.chunk_bounds(key), self.radius * self.lattice.chunk_size(key.level));
        let is_near =
            |seconds| bounds.gap_to(self.viewer + self.velocity * seconds).max_element() < reach;
        is_near(LOOK_AHEAD / 2.0) || is_near(LOOK_AHEAD)
    }

    /// Finds what is missing, and marks what is in use. With `fetch_ahead`, that includes what soon will be.
    pub(super) fn survey(
        &self,
        tree: &Tree,
        cut: &Cut,
        ledger: &mut Ledger,
        fetch_ahead: bool,
    ) -> Survey {
        let mut survey = Survey { wanted: Vec::new(), needed_bytes: ledger.root_bytes().meshes };
        let mut pending: Vec<_> =
            self.lattice.roots().filter(|&root| tree.surface(root).is_some()).collect();
        let lead = if fetch_ahead { self.velocity.abs().max_element() * LOOK_AHEAD } else { 0.0 };
        ledger.begin_round();
        while let Some(key) = pending.pop() {
            let (metres, edge) = (self.metres_to(key), self.lattice.chunk_size(key.level));
            let is_due = metres / edge < self.radius;
            let is_ahead =
                !is_due && metres - lead < self.radius * edge && self.will_want_split(key);
            let is_needed =
                is_due || (metres / edge < self.radius + HYSTERESIS && cut.is_split(key));
            if key.level == Level::FINEST || !(is_needed || is_ahead) {
                continue;
            }
            if let Some(family) = ledger.mark_used(key) {
                survey.needed_bytes += if is_needed { family.bytes.meshes } else { 0 };
                if key.level > Level(1) {
                    pending.extend(
                        key.children()
                            .zip(family.surfaces)
                            .filter_map(|(child, has_surface)| has_surface.then_some(child)),
                    );
                }
            } else {
                survey.wanted.push(key);
            }
        }
        // The bits of a positive float sort as it does.
        survey
            .wanted
            .sort_by_cached_key(|&key| (!self.wants_split(key), self.metres_to(key).to_bits()));
        survey
    }
}
