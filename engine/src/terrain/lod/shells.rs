//! Which level each place should have, and how far it should have morphed, for all who draw.
//!
//! A node splits if any viewer wants it to, and takes the least of their aims. Each viewer's shells
//! are balanced, so their union is.

use std::time::Duration;

use glam::DVec3;
use terrella_sdf::{ChunkKey, Lattice, Level};

use super::cut::Cut;
use super::focus::{Focus, Use};
use super::levels::Levels;
use super::throttle::LodThrottle;
use crate::terrain::options::ViewerId;
use crate::terrain::tree::{ChunkCache, Tree};

#[derive(Debug)]
pub(crate) struct Shells {
    lattice: Lattice,
    throttle: LodThrottle,
    foci: Vec<Focus>,
    /// Whether a viewer has gone since the last update, which may change any level.
    has_lost_a_viewer: bool,
}

/// How the tree differs from what the viewers call for.
#[derive(Debug, Default)]
pub(crate) struct Survey {
    /// Nodes that lack children they should have, and then those that soon will. Viewers take
    /// turns, each with its nearest first.
    pub(crate) wanted: Vec<ChunkKey>,
    /// The bytes of the meshes that the shells have a use for.
    pub(crate) needed_bytes: usize,
}

impl Shells {
    pub(crate) fn new(lattice: Lattice) -> Self {
        Self {
            lattice,
            throttle: LodThrottle::default(),
            foci: Vec::new(),
            has_lost_a_viewer: false,
        }
    }

    pub(crate) fn foci(&self) -> &[Focus] {
        &self.foci
    }

    /// Moves a viewer, which took `elapsed` to get there, or adds it.
    pub(crate) fn follow(
        &mut self,
        id: ViewerId,
        (position, radius): (DVec3, f64),
        elapsed: Duration,
        tree: &Tree,
    ) {
        let at = self.foci.iter().position(|focus| focus.id == id).unwrap_or_else(|| {
            self.foci.push(Focus::new(id, position, self.lattice));
            self.foci.len() - 1
        });
        self.foci[at].set_radius(radius, &self.throttle);
        self.foci[at].move_to(position, elapsed, tree);
    }

    pub(crate) fn forget(&mut self, id: ViewerId) {
        self.has_lost_a_viewer |= self.foci.extract_if(.., |focus| focus.id == id).count() > 0;
    }

    /// The levels that need updating because viewers have moved. If all are at rest, that is all.
    pub(crate) fn take_moved(&mut self) -> Levels {
        let moved =
            self.foci.iter_mut().fold(Levels::default(), |all, it| all.union(it.take_moved()));
        let has_lost_a_viewer = std::mem::take(&mut self.has_lost_a_viewer);
        if has_lost_a_viewer || self.foci.iter().all(Focus::is_at_rest) {
            Levels::ALL
        } else {
            moved
        }
    }

    /// Whether every level has been updated for the viewers' present positions.
    pub(crate) fn is_followed(&self) -> bool {
        self.foci.iter().all(Focus::is_followed)
    }

    /// Starts again from full detail.
    pub(crate) fn reset(&mut self) {
        self.throttle = LodThrottle::default();
        self.apply_throttle();
    }

    pub(crate) fn is_saving_memory(&self) -> bool {
        self.throttle.is_active()
    }

    /// Gives up detail if `needed` bytes are over `budget`, or takes some back if there is room to
    /// spare. Returns whether it did either.
    pub(crate) fn fit(&mut self, needed: usize, budget: usize, is_complete: bool) -> bool {
        // The sum changes when any viewer moves, comes or goes.
        let viewers: DVec3 = self.foci.iter().map(|focus| focus.position).sum();
        let changed = if needed > budget {
            self.throttle.reduce_detail(viewers)
        } else {
            is_complete
                && needed < budget / 3 * 2
                && self.throttle.restore_detail(viewers, self.lattice.chunk_size(Level::FINEST))
        };
        if changed {
            self.apply_throttle();
        }
        changed
    }

    fn apply_throttle(&mut self) {
        self.foci.iter_mut().for_each(|focus| focus.apply(&self.throttle));
    }

    pub(crate) fn wants_split(&self, key: ChunkKey) -> bool {
        key.level > Level::FINEST && self.foci.iter().any(|focus| focus.wants_split(key))
    }

    pub(crate) fn wants_merge(&self, key: ChunkKey) -> bool {
        self.foci.iter().all(|focus| focus.wants_merge(key))
    }

    /// The blend that a chunk should have. A root has no parent to blend to.
    pub(crate) fn aim(&self, key: ChunkKey) -> f32 {
        if key.level == self.lattice.root_level() {
            return 0.0;
        }
        self.foci.iter().fold(1.0, |least, focus| focus.aim(key).min(least))
    }

    pub(crate) fn is_catching_up(&self) -> bool {
        self.foci.iter().any(|focus| focus.is_catching_up)
    }

    /// Whether a chunk's blend may jump for a viewer that is catching up. It may if even its parent
    /// is finer than every other viewer needs, so that they cannot see the change.
    pub(crate) fn may_jump(&self, key: ChunkKey) -> bool {
        self.foci.iter().all(|focus| focus.is_catching_up || focus.aim(key.parent()) == 1.0)
    }

    /// Ends the catching up of each viewer that has nearly all its detail in `cut`.
    pub(crate) fn note_progress(&mut self, cut: &Cut) {
        for focus in self.foci.iter_mut().filter(|focus| focus.is_catching_up) {
            focus.is_catching_up = cut.leaves().any(|(_, node)| focus.is_far_too_coarse(node.key));
        }
    }

    /// Walks the tree to find the nodes that lack children, and marks the rest as used in `cache`.
    /// With `fetch_ahead`, it also covers the viewers' paths.
    pub(crate) fn survey(
        &self,
        tree: &Tree,
        cut: &Cut,
        cache: &mut ChunkCache,
        fetch_ahead: bool,
    ) -> Survey {
        let (mut wanted, mut needed_bytes) = (Vec::new(), cache.root_bytes().meshes);
        let mut pending: Vec<_> =
            self.lattice.roots().filter(|&root| tree.surface(root).is_some()).collect();
        cache.begin_round();
        while let Some(key) = pending.pop() {
            // The bits of a positive float sort as it does.
            let claims = self.foci.iter().enumerate().filter_map(|(viewer, focus)| {
                let metres = focus.metres_to(key);
                let claim = focus.use_for(key, metres, || cut.is_split(key), fetch_ahead)?;
                Some((claim, metres.to_bits(), viewer))
            });
            let Some(claim) = claims.min().filter(|_| key.level > Level::FINEST) else { continue };
            let Some(built) = cache.mark_used(key) else {
                wanted.push((claim, key));
                continue;
            };
            needed_bytes += if claim.0 == Use::Ahead { 0 } else { built.bytes.meshes };
            if key.level > Level(1) {
                let children = key.children().zip(built.surfaces);
                pending.extend(children.filter_map(|(child, is_mixed)| is_mixed.then_some(child)));
            }
        }
        Survey { wanted: self.in_turns(wanted), needed_bytes }
    }

    /// Orders nodes so that a viewer with many to build does not hold up one with few.
    fn in_turns(&self, mut wanted: Vec<((Use, u64, usize), ChunkKey)>) -> Vec<ChunkKey> {
        wanted.sort_by_key(|&(claim, _)| claim);
        let mut turns = vec![0; self.foci.len()];
        for ((_, rank, viewer), _) in &mut wanted {
            (*rank, turns[*viewer]) = (turns[*viewer], turns[*viewer] + 1);
        }
        wanted.sort_by_key(|&(claim, _)| claim);
        wanted.into_iter().map(|(_, key)| key).collect()
    }
}
