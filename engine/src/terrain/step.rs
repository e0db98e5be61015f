//! One update: takes in finished work, moves the cut, and asks for more.

use std::sync::Arc;
use std::time::Duration;

use glam::DVec3;
use terrella_sdf::ChunkKey;

use super::jobs::build::{Children, Split};
use super::jobs::revise::{EditJob, EditedTree};
use super::jobs::workers::Outcome;
use super::lod::gates;
use super::lod::gates::Pace;
use super::options::UpdateBudget;
use super::tree::Bytes;
use super::{Progress, Terrain};

impl Terrain {
    pub(super) fn move_viewer(&mut self, viewer: DVec3, elapsed: Duration) {
        let viewer = if viewer.is_finite() { viewer } else { self.shells.viewer() };
        let is_teleport = self.shells.is_teleport(&self.tree, viewer);
        self.catching_up |= is_teleport;
        self.shells.set_viewer(viewer, if is_teleport { Duration::ZERO } else { elapsed });
    }

    pub(super) fn step(&mut self, pace: Pace, mut budget_left: UpdateBudget) -> Progress {
        self.workers.set_urgent(matches!(pace, Pace::Jump));
        self.receive();
        let tree_is_free = self.revising_to.is_none();
        if tree_is_free {
            self.attach_built_children(&budget_left);
        }
        let (tree, moved) = (tree_is_free.then_some(&*self.tree), self.shells.take_moved());
        let at_rest =
            gates::advance(&mut self.cut, &self.shells, tree, pace, moved, &mut budget_left);
        self.catching_up = self.catching_up
            && self.cut.leaves().any(|(_, node)| self.shells.is_far_too_coarse(node.key));

        let survey =
            self.shells.survey(&self.tree, &self.cut, &mut self.cache, self.has_room_ahead);
        let budget = self.options.budget.mesh_bytes;
        if survey.wanted.is_empty() {
            self.refused_bytes = 0;
        }
        let detail_changed = self.shells.fit(
            survey.needed_bytes + self.refused_bytes,
            budget,
            survey.wanted.len() < 8,
        );
        self.has_room_ahead = survey.needed_bytes < budget / 5 * 4
            && self.refused_bytes == 0
            && !self.shells.is_saving_memory();
        if tree_is_free {
            self.evict_until(|bytes| bytes.all <= budget);
            if self.make_room(self.refused_bytes) {
                self.refused_bytes = 0;
            }
            self.start_revising();
        }
        self.request_splits(if self.refused_bytes == 0 { &survey.wanted } else { &[] });

        self.progress.jobs_left = self.workers.jobs_left();
        Bytes { meshes: self.progress.mesh_bytes, all: self.progress.total_bytes } =
            self.cache.bytes();
        self.progress.short_of_memory = self.shells.is_saving_memory();
        let is_idle =
            self.progress.jobs_left == 0 && self.unattached.is_empty() && survey.wanted.is_empty();
        self.progress.settled = at_rest && is_idle && !detail_changed && self.shells.is_followed();
        self.progress
    }

    fn receive(&mut self) {
        while let Some(outcome) = self.workers.receive() {
            let is_cancelled = matches!(outcome, Outcome::Cancelled(_));
            *(if is_cancelled {
                &mut self.progress.jobs_cancelled
            } else {
                &mut self.progress.jobs_done
            }) += 1;
            match outcome {
                Outcome::Split(built) => self.unattached.push(*built),
                Outcome::Revised(revised) => self.publish(revised),
                Outcome::Cancelled(_) => {}
            }
        }
    }

    /// Puts finished children in the tree, as far as time and memory allow. Those that were built
    /// before an edit near them are kept for the next edit job.
    fn attach_built_children(&mut self, budget_left: &UpdateBudget) {
        for (index, built) in std::mem::take(&mut self.unattached).into_iter().enumerate() {
            if self.misses_edits(&built) || (index > 0 && !budget_left.has_time()) {
                self.unattached.push(built);
                continue;
            }
            let bytes = Bytes::of(&built.children).meshes;
            if !self.make_room(bytes) {
                self.refused_bytes = self.refused_bytes.max(bytes);
            } else if Arc::make_mut(&mut self.tree).split(built.parent, built.children) {
                self.cache.add(&self.tree, built.parent);
            }
        }
    }

    fn misses_edits(&self, built: &Children) -> bool {
        self.shown.relit_since(built.parent, &built.revision)
    }

    /// Evicts until `bytes` more would fit in the budget, and returns whether they do.
    fn make_room(&mut self, bytes: usize) -> bool {
        let limit = self.options.budget.mesh_bytes.saturating_sub(bytes);
        self.evict_until(|held| held.meshes <= limit)
    }

    fn evict_until(&mut self, fits: impl Fn(Bytes) -> bool) -> bool {
        self.cache.evict(Arc::make_mut(&mut self.tree), fits, |key| self.cut.is_split(key))
    }

    fn request_splits(&mut self, wanted: &[ChunkKey]) {
        let builder = Arc::new(self.revising_to.as_ref().unwrap_or(&self.shown).clone());
        let missing =
            wanted.iter().filter(|&&key| self.unattached.iter().all(|built| built.parent != key));
        self.workers.set_splits(missing.filter_map(|&key| {
            Some(Split {
                key,
                brick: self.tree.surface(key)?.brick.clone(),
                built_at: self.shown.revision().clone(),
                builder: builder.clone(),
            })
        }));
    }

    fn start_revising(&mut self) {
        let due: Vec<_> =
            self.outdated.iter().copied().filter(|&key| self.shells.wants_merge(key)).collect();
        if !self.shows_all_edits()
            || !due.is_empty()
            || self.unattached.iter().any(|built| self.misses_edits(built))
        {
            let builder = self.shown.with_edits_of(&self.world);
            self.revising_to = Some(builder.clone());
            self.workers.revise(EditJob {
                tree: self.tree.clone(),
                split: self.cut.inner_keys().collect(),
                due,
                late: std::mem::take(&mut self.unattached),
                since: self.shown.revision().clone(),
                builder,
            });
        }
    }

    /// Shows a batch of edits: every node that they touch changes here, between two frames.
    fn publish(&mut self, revised: EditedTree) {
        self.tree = Arc::new(revised.tree);
        self.cache.recount(&self.tree, self.shown.lattice());
        self.shown = self.revising_to.take().unwrap_or_else(|| self.shown.clone());
        for key in revised.flipped {
            self.cut.set_surface(key, self.tree.surface(key).is_some(), self.shown.lattice());
        }
        for key in revised.forced_splits {
            self.cut.split(key, &self.tree);
        }
        let is_outdated =
            |&key: &ChunkKey| self.tree.surface(key).is_some_and(|contents| contents.is_outdated);
        self.outdated = self.cut.inner_keys().filter(is_outdated).collect();
    }
}
