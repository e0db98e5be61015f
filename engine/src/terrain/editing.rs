//! Takes edits from the world to the chunks: starts a job for them, and shows its result in one
//! frame. Only the nodes that they reach wait for it. Everywhere else streaming goes on.

use hashbrown::HashSet;
use terrella_sdf::{Aabb, ChunkKey};

use super::jobs::build::{Children, Split};
use super::jobs::revise::{EditJob, Edited};
use super::lod::balance;
use super::loose::Search;
use super::tree::{Patch, Tree};
use super::zone::Zone;
use super::{ChunkBuilder, Terrain, TerrainEvent};
use crate::world::edit::{Edit, EditError, Receipt};
use crate::world::{SyncError, World};

/// Edits that the chunks do not show yet.
#[derive(Debug, Default)]
pub(super) struct Unshown {
    zone: Zone,
    /// The number and bounds of each.
    edits: Vec<(u64, Aabb)>,
    /// Whether any is more than a dig.
    can_shade: bool,
}

/// An edit job that has started, and whose result is not yet shown.
#[derive(Debug)]
pub(super) struct Editing {
    /// Builds chunks with its edits.
    pub(super) builder: ChunkBuilder,
    edits: Vec<(u64, Aabb)>,
    pub(super) result: Option<Edited>,
    /// The nodes whose children must be built before the result can be shown.
    blocked_by: Vec<ChunkKey>,
}

impl Terrain {
    /// [`World::edit`](crate::World::edit). All the chunks that it touches follow together, in one
    /// update. With [`TerrainOptions::with_loose_pieces`](crate::TerrainOptions::with_loose_pieces), more edits may
    /// follow it in its stroke.
    ///
    /// # Errors
    /// If the edit is not valid in this world.
    pub fn edit(&mut self, edit: &Edit) -> Result<Receipt, EditError> {
        self.edit_with(World::edit, edit)
    }

    /// [`World::extend_stroke`](crate::World::extend_stroke), shown like [`Terrain::edit`].
    ///
    /// # Errors
    /// If the edit is not valid in this world.
    pub fn extend_stroke(&mut self, edit: &Edit) -> Result<Receipt, EditError> {
        self.edit_with(World::extend_stroke, edit)
    }

    fn edit_with(
        &mut self,
        apply: fn(&mut World, &Edit) -> Result<Receipt, EditError>,
        edit: &Edit,
    ) -> Result<Receipt, EditError> {
        let before =
            (self.options.loose_pieces && edit.can_loosen()).then(|| self.world.volume().clone());
        let receipt = apply(&mut self.world, edit)?;
        self.unshown.can_shade |= !edit.only_digs();
        self.note_edit(receipt.number(), receipt.boxes());
        self.next_events.extend(receipt.pieces().map(|(number, is_loose)| {
            if is_loose {
                TerrainEvent::Loose { number }
            } else {
                TerrainEvent::Restored { number }
            }
        }));
        if let Some((before, bounds)) = before.and_then(|before| Some((before, receipt.bounds()?)))
        {
            for piece in
                Search::new(&self.world, (&self.tree, self.shown.revision())).run(&before, bounds)
            {
                // Only a piece at the very edge of the world can be refused, and it stays.
                self.extend_stroke(&Edit::detach(&piece)).ok();
            }
        }
        Ok(receipt)
    }

    /// [`World::undo`](crate::World::undo), shown like [`Terrain::edit`].
    pub fn undo(&mut self) -> bool {
        self.edit(&Edit::undo()).is_ok()
    }

    /// [`World::redo`](crate::World::redo), shown like [`Terrain::edit`].
    pub fn redo(&mut self) -> bool {
        self.edit(&Edit::redo()).is_ok()
    }

    /// [`World::apply_snapshot`](crate::World::apply_snapshot), shown like [`Terrain::edit`].
    ///
    /// # Errors
    /// If the bytes are not a snapshot of this ground.
    pub fn apply_snapshot(&mut self, bytes: &[u8]) -> Result<(), SyncError> {
        let had_edits = self.world.edit_count() > 0;
        self.world.apply_snapshot(bytes)?;
        if had_edits || self.world.edit_count() > 0 {
            let number = self.world.next_edit_number().saturating_sub(1);
            self.unshown.can_shade = true;
            self.note_edit(number, [self.world.lattice().bounds()].into_iter());
        }
        Ok(())
    }

    fn note_edit(&mut self, number: u64, boxes: impl Iterator<Item = Aabb>) {
        let boxes = boxes.inspect(|&bounds| self.unshown.zone.add(bounds));
        if let Some(bounds) = boxes.reduce(Aabb::union) {
            self.unshown.edits.push((number, bounds));
            self.next_events.push(TerrainEvent::Changed { number, bounds });
        }
        self.progress.settled = false;
    }

    /// The events that say that every edit so far is ready, for a terrain that takes this one's
    /// place.
    pub(super) fn readiness_of_all_edits(&self) -> impl Iterator<Item = TerrainEvent> {
        self.unshown_edits().map(|(number, bounds)| TerrainEvent::Ready { number, bounds })
    }

    /// The number and bounds of each edit that the chunks lack.
    pub(super) fn unshown_edits(&self) -> impl Iterator<Item = (u64, Aabb)> {
        self.editing.iter().flat_map(|editing| &editing.edits).chain(&self.unshown.edits).copied()
    }

    /// Whether an edit job, finished or not, may have changed these children since they were `built`.
    pub(super) fn is_late(&self, built: &Children) -> bool {
        let (near, since) =
            (self.shown.lighting_region(built.parent), built.generation.min(self.shown.generation));
        let relights = |edit| {
            let mut children = built.parent.children().zip(&built.children);
            children.any(|(key, node)| {
                node.surface().is_some_and(|data| self.shown.may_relight(key, data, edit))
            })
        };
        self.zones.any(|edit| near.overlaps(edit) || relights(edit), since)
    }

    /// Starts an edit job if there is work for one, and none is under way.
    pub(super) fn start_editing(&mut self) {
        if self.editing.is_some() {
            return;
        }
        let mut due: Vec<_> = self.outdated.iter().copied().collect();
        due.retain(|&key| self.shells.wants_merge(key));
        let (late, on_time): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.unattached).into_iter().partition(|built| self.is_late(built));
        self.unattached = on_time;
        let has_edits = !self.shows_all_edits() || !self.unshown.edits.is_empty();
        if !has_edits && due.is_empty() && late.is_empty() && !self.nearby.has_late_sites() {
            return;
        }

        let Unshown { zone, edits, can_shade } = std::mem::take(&mut self.unshown);
        let reaches = |key| zone.any(|edit| edit.overlaps(self.shown.lighting_region(key)));
        let mut reached = Vec::new();
        for root in self.shown.lattice().roots() {
            self.find_reached(root, (&zone, can_shade || self.shown.is_filtered()), &mut reached);
        }
        self.locked.extend(reached);
        self.locked.extend(late.iter().map(|built| built.parent));
        let needed =
            self.locked.iter().copied().chain(due.iter().flat_map(|&key| [key, key.parent()]));
        let builder = self.shown.with_edits_of(&self.world);
        self.workers.revise(EditJob {
            tree: Tree::new(needed.filter_map(|key| Some((key, self.tree.get(key)?.clone())))),
            split: self.cut.inner_keys().collect::<HashSet<_>>(),
            due,
            late,
            sites: self.nearby.take_stale(reaches),
            since: self.shown.revision().clone(),
            builder: builder.clone(),
        });
        self.zones.push(zone);
        self.editing = Some(Editing { builder, edits, result: None, blocked_by: Vec::new() });
    }

    /// Adds the nodes from `key` down that the edits in `zone` may change, with all above them. Edits that cannot shade
    /// anything change only what is near them, or has been lit.
    fn find_reached(
        &self,
        key: ChunkKey,
        edits @ (zone, can_shade): (&Zone, bool),
        reached: &mut Vec<ChunkKey>,
    ) {
        let Some(node) = self.tree.get(key) else { return };
        let is_open_to_change =
            can_shade || node.surface().is_some_and(|it| it.light_reach.is_some()) || {
                let near = self.shown.lighting_region(key);
                zone.any(|edit| edit.overlaps(near))
            };
        let has_children = node.surface().is_some() && self.tree.has_children(key);
        if (is_open_to_change || has_children) && zone.any(self.shown.may_change(key)) {
            let before = reached.len();
            for child in key.children().filter(|_| has_children) {
                self.find_reached(child, edits, reached);
            }
            if is_open_to_change || reached.len() > before {
                reached.push(key);
            }
        }
    }

    /// Gives `built` to the edit job's result if that waits for it, and otherwise back.
    pub(super) fn offer_to_editing(&mut self, built: Children) -> Option<Children> {
        match &mut self.editing {
            Some(Editing { builder, result: Some(result), blocked_by, .. })
                if blocked_by.contains(&built.parent) =>
            {
                if built.generation == builder.generation {
                    result.patch.children.insert(built.parent, built.children);
                }
                None
            }
            _ => Some(built),
        }
    }

    /// The splits that the edit job's result waits for.
    pub(super) fn splits_for_editing(&self) -> impl Iterator<Item = Split> {
        self.editing.iter().flat_map(|Editing { builder, result, blocked_by, .. }| {
            blocked_by.iter().filter_map(|&key| {
                let brick = result.as_ref()?.patch.surface(&self.tree, key)?.brick.clone();
                let built_at = builder.revision().clone();
                Some(Split { key, brick, built_at, builder: builder.clone().into() })
            })
        })
    }

    /// Shows the edit job's result, if it has come and the cut can stay balanced with it.
    pub(super) fn finish_editing(&mut self) {
        let Some(Editing { result: Some(result), blocked_by, .. }) = &mut self.editing else {
            return;
        };
        let root_level = self.shown.lattice().root_level();
        let forced = match balance::forced_splits(&self.cut, &self.tree, &result.patch, root_level)
        {
            Ok(forced) => forced,
            Err(unbuilt) => return *blocked_by = unbuilt,
        };
        let Some(Editing { builder, edits, result: Some(result), .. }) = self.editing.take() else {
            return;
        };
        self.shown = builder;
        self.locked.clear();
        self.apply(result.patch);
        forced.into_iter().for_each(|key| self.cut.split(key, &self.tree));
        self.outdated.retain(|&key| self.cut.is_split(key));
        result.sites.into_iter().for_each(|site| self.nearby.put(site, &mut self.next_events));
        let ready =
            edits.into_iter().map(|(number, bounds)| TerrainEvent::Ready { number, bounds });
        self.next_events.extend(ready);
    }

    fn apply(&mut self, Patch { nodes, children }: Patch) {
        let lattice = self.shown.lattice();
        let coarsest_first = |key: ChunkKey| std::cmp::Reverse((key.level, key.index.to_array()));
        let mut nodes = Vec::from_iter(nodes);
        nodes.sort_by_key(|&(key, _)| coarsest_first(key));
        for (key, node) in nodes {
            if self.tree.get(key).is_none() {
                continue;
            }
            self.cut.set_contents(key, node.surface(), lattice);
            if node.surface().is_some_and(|contents| contents.is_outdated) {
                self.outdated.insert(key);
            } else {
                self.outdated.remove(&key);
            }
            self.tree.replace(key, node);
            self.cache.recount(&self.tree, key);
        }
        self.cache.count_roots(&self.tree, lattice);

        let mut children = Vec::from_iter(children);
        children.sort_by_key(|&(key, _)| coarsest_first(key));
        for (parent, children) in children {
            if self.tree.split(parent, children) {
                self.cache.add(&self.tree, parent);
            }
        }
    }
}
