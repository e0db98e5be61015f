//! Which level each place should have, and how far it should have morphed.
//!
//! Distances are L∞, from the viewer to a node's box, in edges of that node. That makes the shells
//! nested boxes on the grid, in which chunks that touch differ by one level at most.

use std::time::Duration;

use glam::DVec3;
use terrella_sdf::{ChunkKey, Lattice, Level};

use super::cut::Cut;
use super::levels::Levels;
use super::throttle::LodThrottle;
use crate::terrain::tree::{ChunkCache, Tree};

/// How much farther a node must be to merge than to split.
const HYSTERESIS: f64 = 0.25;
/// A move of this many edges of the node that the viewer was in is a teleport.
const TELEPORT_EDGES: f64 = 16.0;

/// A level is updated only when the viewer has moved far enough to change its blends by this much.
pub(crate) const BLEND_STEP: f64 = 1.0 / 32.0;
/// Terrain is built ahead for where the viewer will be in this many seconds. Its velocity is
/// averaged over the same time.
const LOOK_AHEAD: f64 = 0.6;

#[derive(Debug)]
pub(crate) struct Shells {
    lattice: Lattice,
    /// The shell radius that was asked for. `radius` is this, less what `throttle` takes off.
    wanted_radius: f64,
    radius: f64,
    /// Every node counts as at least this many metres away. `throttle` raises it to drop the finest
    /// levels.
    least_distance: f64,
    throttle: LodThrottle,
    viewer: DVec3,
    velocity: DVec3,
    /// For each level, where the viewer was when that level was last updated.
    followed: [DVec3; 32],
}

/// How the tree differs from what the viewer calls for.
#[derive(Debug, Default)]
pub(crate) struct Survey {
    /// Nodes that lack children they should have, nearest first, and then those that soon will.
    pub(crate) wanted: Vec<ChunkKey>,
    /// The bytes of the meshes that the shells have a use for.
    pub(crate) needed_bytes: usize,
}

impl Shells {
    pub(crate) fn new(lattice: Lattice, radius: f64) -> Self {
        let (throttle, viewer, velocity) = Default::default();
        Self {
            lattice,
            wanted_radius: radius,
            radius,
            least_distance: 0.0,
            throttle,
            viewer,
            velocity,
            followed: [DVec3::INFINITY; 32],
        }
    }

    pub(crate) fn viewer(&self) -> DVec3 {
        self.viewer
    }

    pub(crate) fn radius(&self) -> f64 {
        self.radius
    }

    /// Moves the viewer, which took `elapsed` to get there. With no time, it is taken to be at rest.
    pub(crate) fn set_viewer(&mut self, viewer: DVec3, elapsed: Duration) {
        let (step, seconds) = (viewer - self.viewer, elapsed.as_secs_f64());
        let is_at_rest = seconds == 0.0 || step == DVec3::ZERO;
        self.velocity = if is_at_rest {
            DVec3::ZERO
        } else {
            self.velocity.lerp(step / seconds, (seconds / LOOK_AHEAD).min(1.0))
        };
        self.viewer = viewer;
    }

    /// The levels that the viewer has moved far enough to need updating. For a viewer at rest, that
    /// is all.
    pub(crate) fn take_moved(&mut self) -> Levels {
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

    /// Whether every level has been updated for the viewer's present position.
    pub(crate) fn is_followed(&self) -> bool {
        self.followed[..=usize::from(self.lattice.root_level().0)]
            .iter()
            .all(|&followed| followed == self.viewer)
    }

    /// Starts again from full detail, with this radius.
    pub(crate) fn reset(&mut self, radius: f64) {
        (self.wanted_radius, self.throttle) = (radius, LodThrottle::default());
        self.apply_throttle();
    }

    pub(crate) fn is_saving_memory(&self) -> bool {
        self.throttle.is_active()
    }

    /// Gives up detail if `needed` bytes are over `budget`, or takes some back if there is room to
    /// spare. Returns whether it did either.
    pub(crate) fn fit(&mut self, needed: usize, budget: usize, is_complete: bool) -> bool {
        let changed = if needed > budget {
            self.throttle.reduce_detail(self.viewer)
        } else {
            is_complete
                && needed < budget / 3 * 2
                && self.throttle.restore_detail(self.viewer, self.lattice.chunk_size(Level::FINEST))
        };
        if changed {
            self.apply_throttle();
        }
        changed
    }

    fn apply_throttle(&mut self) {
        self.followed = [DVec3::INFINITY; 32];
        self.radius = self.throttle.radius(self.wanted_radius);
        self.least_distance =
            self.throttle.least_distance() * self.lattice.chunk_size(Level::FINEST);
    }

    fn metres_to(&self, key: ChunkKey) -> f64 {
        self.lattice.chunk_bounds(key).gap_to(self.viewer).max_element().max(self.least_distance)
    }

    fn edges_to(&self, key: ChunkKey) -> f64 {
        self.metres_to(key) / self.lattice.chunk_size(key.level)
    }

    pub(crate) fn wants_split(&self, key: ChunkKey) -> bool {
        key.level > Level::FINEST && self.edges_to(key) < self.radius
    }

    pub(crate) fn wants_merge(&self, key: ChunkKey) -> bool {
        self.edges_to(key) >= self.radius + HYSTERESIS
    }

    /// Whether even the node's children would want to split.
    pub(crate) fn is_far_too_coarse(&self, key: ChunkKey) -> bool {
        key.level > Level(1) && self.edges_to(key) < self.radius / 2.0
    }

    /// The blend that a chunk should have: 0 wherever a neighbour could split, and 1 wherever its
    /// parent could merge. A root has no parent to blend to.
    pub(crate) fn aim(&self, key: ChunkKey) -> f32 {
        if key.level == self.lattice.root_level() {
            return 0.0;
        }
        ((self.edges_to(key) - self.radius - 1.0) / (self.radius - 1.0)).clamp(0.0, 1.0) as f32
    }

    /// Whether a move to `viewer` is too long to morph across.
    pub(crate) fn is_teleport(&self, tree: &Tree, viewer: DVec3) -> bool {
        let root = self.lattice.root_level();
        let holds_viewer =
            |&level: &Level| tree.get(self.lattice.chunk_at(level, self.viewer)).is_some();
        let level = (0..root.0).map(Level).find(holds_viewer).unwrap_or(root);
        (viewer - self.viewer).abs().max_element() > TELEPORT_EDGES * self.lattice.chunk_size(level)
    }

    /// Whether the node will want to split somewhere on the viewer's way.
    fn will_want_split(&self, key: ChunkKey) -> bool {
        let (bounds, reach) =
            (self.lattice.chunk_bounds(key), self.radius * self.lattice.chunk_size(key.level));
        let is_near =
            |seconds| bounds.gap_to(self.viewer + self.velocity * seconds).max_element() < reach;
        is_near(LOOK_AHEAD / 2.0) || is_near(LOOK_AHEAD)
    }

    /// Walks the tree to find the nodes that lack children, and marks the rest as used in `cache`.
    /// With `fetch_ahead`, it also covers the viewer's path.
    pub(crate) fn survey(
        &self,
        tree: &Tree,
        cut: &Cut,
        cache: &mut ChunkCache,
        fetch_ahead: bool,
    ) -> Survey {
        let mut survey = Survey { wanted: Vec::new(), needed_bytes: cache.root_bytes().meshes };
        let mut pending: Vec<_> =
            self.lattice.roots().filter(|&root| tree.surface(root).is_some()).collect();
        let lead = if fetch_ahead { self.velocity.abs().max_element() * LOOK_AHEAD } else { 0.0 };
        cache.begin_round();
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
            if let Some(built) = cache.mark_used(key) {
                survey.needed_bytes += if is_needed { built.bytes.meshes } else { 0 };
                if key.level > Level(1) {
                    pending.extend(
                        key.children()
                            .zip(built.surfaces)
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
