//! One update: takes in finished work, moves the cut, and asks for more.

use std::sync::Arc;

use terrella_sdf::ChunkKey;

use super::jobs::build::Split;
use super::jobs::nearby::{NearbyJob, ReadySites};
use super::jobs::workers::Outcome;
use super::lod::gates;
use super::lod::gates::Pace;
use super::options::UpdateBudget;
use super::tree::Bytes;
use super::{ChunkBuilder, Progress, Terrain};

impl Terrain {
    pub(super) fn step(&mut self, pace: Pace, mut budget_left: UpdateBudget) -> Progress {
        self.workers.set_urgent(matches!(pace, Pace::Jump) || self.shells.is_catching_up());
        self.workers.run_one_if_alone();
        self.receive();
        self.finish_editing();
        self.attach_built_children(&budget_left);
        let (tree, moved) = ((&self.tree, &self.locked), self.shells.take_moved());
        let at_rest =
            gates::advance(&mut self.cut, &self.shells, tree, pace, moved, &mut budget_left);
        self.shells.note_progress(&self.cut);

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
        self.evict_until(|bytes| bytes.all <= budget);
        if self.make_room(self.refused_bytes) {
            self.refused_bytes = 0;
        }
        self.start_editing();
        while let Some(sites) = self.nearby.next_job() {
            self.workers
                .prepare_nearby(NearbyJob { sites, builder: self.newest_builder().clone() });
        }
        self.request_splits(if self.refused_bytes == 0 { &survey.wanted } else { &[] });

        self.progress.jobs_left = self.workers.jobs_left();
        Bytes { meshes: self.progress.mesh_bytes, all: self.progress.total_bytes } =
            self.cache.bytes();
        self.progress.short_of_memory = self.shells.is_saving_memory();
        let is_idle = self.progress.jobs_left == 0
            && self.editing.is_none()
            && self.unattached.is_empty()
            && survey.wanted.is_empty();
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
                Outcome::Revised(result) => {
                    if let Some(editing) = &mut self.editing {
                        editing.result = Some(result);
                    }
                }
                Outcome::Nearby(ReadySites { generation, sites }) => {
                    let (shown, zones) = (&self.shown, &self.zones);
                    let since = generation.min(shown.generation);
                    let is_stale =
                        |key| zones.any(|edit| edit.overlaps(shown.lighting_region(key)), since);
                    self.nearby.finish_job(sites, is_stale, &mut self.next_events);
                }
                Outcome::Cancelled(_) => {}
            }
        }
        for built in std::mem::take(&mut self.unattached) {
            let unclaimed = self.offer_to_editing(built);
            self.unattached.extend(unclaimed);
        }
    }

    /// Puts finished children in the tree, as far as time and memory allow. Those that an edit job
    /// may have changed are kept for the next one.
    fn attach_built_children(&mut self, budget_left: &UpdateBudget) {
        for (index, built) in std::mem::take(&mut self.unattached).into_iter().enumerate() {
            if self.is_late(&built) || (index > 0 && !budget_left.has_time()) {
                self.unattached.push(built);
                continue;
            }
            let bytes = Bytes::of(&built.children).meshes;
            if !self.make_room(bytes) {
                self.refused_bytes = self.refused_bytes.max(bytes);
            } else if self.tree.split(built.parent, built.children) {
                self.cache.add(&self.tree, built.parent);
            }
        }
    }

    /// Evicts until `bytes` more would fit in the budget, and returns whether they do.
    fn make_room(&mut self, bytes: usize) -> bool {
        let limit = self.options.budget.mesh_bytes.saturating_sub(bytes);
        self.evict_until(|held| held.meshes <= limit)
    }

    fn evict_until(&mut self, fits: impl Fn(Bytes) -> bool) -> bool {
        let is_in_use = |key| self.cut.is_split(key) || self.locked.contains(&key);
        self.cache.evict(&mut self.tree, fits, is_in_use)
    }

    fn newest_builder(&self) -> &ChunkBuilder {
        self.editing.as_ref().map_or(&self.shown, |editing| &editing.builder)
    }

    fn request_splits(&mut self, wanted: &[ChunkKey]) {
        let builder = Arc::new(self.newest_builder().clone());
        let urgent: Vec<_> = self.splits_for_editing().collect();
        let urgent_keys: Vec<_> = urgent.iter().map(|split| split.key).collect();
        let missing = wanted.iter().filter(|&key| {
            !urgent_keys.contains(key) && self.unattached.iter().all(|built| built.parent != *key)
        });
        self.workers.set_splits(urgent.into_iter().chain(missing.filter_map(|&key| {
            Some(Split {
                key,
                brick: self.tree.surface(key)?.brick.clone(),
                built_at: self.shown.revision().clone(),
                builder: builder.clone(),
            })
        })));
    }
}
