//! The shells round one viewer.
//!
//! Distances are L∞, from the viewer to a node's box, in edges of that node. That makes the shells
//! nested boxes on the grid, in which chunks that touch differ by one level at most.

use std::time::Duration;

use glam::DVec3;
use terrella_sdf::{ChunkKey, Lattice, Level};

use super::levels::Levels;
use super::throttle::LodThrottle;
use crate::terrain::options::ViewerId;
use crate::terrain::tree::Tree;

/// How much farther a node must be to merge than to split.
const HYSTERESIS: f64 = 0.25;
/// A move of this many edges of the node that the viewer was in is a teleport.
const TELEPORT_EDGES: f64 = 16.0;
/// A level is updated only when the viewer has moved far enough to change its blends by this much.
pub(crate) const BLEND_STEP: f64 = 1.0 / 32.0;
/// Terrain is built ahead for where the viewer will be in this many seconds. Its velocity is
/// averaged over the same time.
const LOOK_AHEAD: f64 = 0.6;

/// Why a viewer has a use for a node's children, most pressing first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Use {
    /// They should be drawn.
    Due,
    /// They are drawn, and are not yet far enough to merge.
    Lingering,
    /// They will be due somewhere on its way.
    Ahead,
}

#[derive(Debug)]
pub(crate) struct Focus {
    pub(crate) id: ViewerId,
    lattice: Lattice,
    pub(crate) position: DVec3,
    velocity: DVec3,
    /// The shell radius that was asked for. `radius` is this, less what the throttle takes off.
    wanted_radius: f64,
    pub(crate) radius: f64,
    /// Every node counts as at least this many metres away. The throttle raises it to drop the
    /// finest levels.
    least_distance: f64,
    /// For each level, where the viewer was when that level was last updated.
    followed: [DVec3; 32],
    /// Set from a teleport, or from when it is added, until the terrain has nearly caught up.
    pub(crate) is_catching_up: bool,
}

impl Focus {
    pub(super) fn new(id: ViewerId, position: DVec3, lattice: Lattice) -> Self {
        Self {
            id,
            lattice,
            position,
            velocity: DVec3::ZERO,
            wanted_radius: 0.0,
            radius: 0.0,
            least_distance: 0.0,
            followed: [DVec3::INFINITY; 32],
            is_catching_up: true,
        }
    }

    /// Moves the viewer, which took `elapsed` to get there. With no time, it is taken to be at rest.
    pub(super) fn move_to(&mut self, position: DVec3, elapsed: Duration, tree: &Tree) {
        let (step, seconds) = (position - self.position, elapsed.as_secs_f64());
        let is_teleport = step != DVec3::ZERO && self.is_teleport(tree, step);
        self.is_catching_up |= is_teleport;
        self.velocity = if is_teleport || seconds == 0.0 || step == DVec3::ZERO {
            DVec3::ZERO
        } else {
            self.velocity.lerp(step / seconds, (seconds / LOOK_AHEAD).min(1.0))
        };
        self.position = position;
    }

    /// Whether `step` is too long to morph across.
    fn is_teleport(&self, tree: &Tree, step: DVec3) -> bool {
        let root = self.lattice.root_level();
        let holds_viewer =
            |&level: &Level| tree.get(self.lattice.chunk_at(level, self.position)).is_some();
        let level = (0..root.0).map(Level).find(holds_viewer).unwrap_or(root);
        step.abs().max_element() > TELEPORT_EDGES * self.lattice.chunk_size(level)
    }

    pub(super) fn set_radius(&mut self, radius: f64, throttle: &LodThrottle) {
        if radius != std::mem::replace(&mut self.wanted_radius, radius) {
            self.apply(throttle);
        }
    }

    pub(super) fn apply(&mut self, throttle: &LodThrottle) {
        self.followed = [DVec3::INFINITY; 32];
        self.radius = throttle.radius(self.wanted_radius);
        self.least_distance = throttle.least_distance() * self.lattice.chunk_size(Level::FINEST);
    }

    pub(super) fn is_at_rest(&self) -> bool {
        self.velocity == DVec3::ZERO
    }

    /// The levels that the viewer has moved far enough to need updating. At rest, any move is.
    pub(super) fn take_moved(&mut self) -> Levels {
        let share = if self.is_at_rest() { 0.0 } else { BLEND_STEP * (self.radius - 1.0) };
        let (mut moved, levels) = (Levels::default(), (0..=self.lattice.root_level().0).map(Level));
        for (level, followed) in levels.zip(&mut self.followed) {
            if (self.position - *followed).abs().max_element()
                > share * self.lattice.chunk_size(level)
            {
                *followed = self.position;
                moved.insert(level);
            }
        }
        moved
    }

    /// Whether every level has been updated for the viewer's present position.
    pub(super) fn is_followed(&self) -> bool {
        let levels = &self.followed[..=usize::from(self.lattice.root_level().0)];
        levels.iter().all(|&followed| followed == self.position)
    }

    #[inline]
    pub(super) fn metres_to(&self, key: ChunkKey) -> f64 {
        self.lattice.chunk_bounds(key).gap_to(self.position).max_element().max(self.least_distance)
    }

    #[inline]
    fn edges_to(&self, key: ChunkKey) -> f64 {
        self.metres_to(key) / self.lattice.chunk_size(key.level)
    }

    pub(super) fn wants_split(&self, key: ChunkKey) -> bool {
        self.edges_to(key) < self.radius
    }

    pub(super) fn wants_merge(&self, key: ChunkKey) -> bool {
        self.edges_to(key) >= self.radius + HYSTERESIS
    }

    /// Whether even the node's children would want to split.
    pub(super) fn is_far_too_coarse(&self, key: ChunkKey) -> bool {
        key.level > Level(1) && self.edges_to(key) < self.radius / 2.0
    }

    /// The blend that a chunk should have: 0 wherever a neighbour could split, and 1 wherever its
    /// parent could merge.
    pub(super) fn aim(&self, key: ChunkKey) -> f32 {
        ((self.edges_to(key) - self.radius - 1.0) / (self.radius - 1.0)).clamp(0.0, 1.0) as f32
    }

    /// The use that it has for the children of `key`, which is `metres` away.
    #[inline]
    pub(super) fn use_for(
        &self,
        key: ChunkKey,
        metres: f64,
        is_split: impl FnOnce() -> bool,
        fetches_ahead: bool,
    ) -> Option<Use> {
        let edge = self.lattice.chunk_size(key.level);
        let is_near = |seconds| {
            let ahead = self.position + self.velocity * seconds;
            self.lattice.chunk_bounds(key).gap_to(ahead).max_element() < self.radius * edge
        };
        let lead = self.velocity.abs().max_element() * LOOK_AHEAD;
        if metres / edge < self.radius {
            Some(Use::Due)
        } else if metres / edge < self.radius + HYSTERESIS && is_split() {
            Some(Use::Lingering)
        } else {
            let may_be_near = fetches_ahead && metres - lead < self.radius * edge;
            (may_be_near && (is_near(LOOK_AHEAD / 2.0) || is_near(LOOK_AHEAD)))
                .then_some(Use::Ahead)
        }
    }
}
