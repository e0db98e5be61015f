//! Several viewers on one terrain.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use glam::DVec3;
use terrella_sdf::{Aabb, ChunkKey};

use super::lod::gates::Pace;
use super::options::UpdateBudget;
use super::{Needs, Progress, Terrain, TerrainError, Viewer, ViewerId};
use crate::world::ColliderMesh;

impl Terrain {
    /// Adds a viewer, from the next update on. Each place gets the finest detail that any viewer
    /// calls for, so [`Terrain::chunks`] are one closed surface that serves them all.
    ///
    /// # Errors
    /// If its position is not finite, or its shell radius is out of range.
    pub fn add_viewer(&mut self, viewer: Viewer) -> Result<ViewerId, TerrainError> {
        viewer.check()?;
        // No two terrains give out the same id, so one that is given to the wrong terrain is refused.
        static NEXT_ID: AtomicU64 = AtomicU64::new(ViewerId::MAIN.0 + 1);
        let id = ViewerId(NEXT_ID.fetch_add(1, Ordering::Relaxed));
        self.put_viewer(id, viewer);
        Ok(id)
    }

    /// Changes a viewer's position, shell radius and needs.
    ///
    /// # Errors
    /// As for [`Terrain::add_viewer`], or if it has been removed.
    pub fn set_viewer(&mut self, id: ViewerId, viewer: Viewer) -> Result<(), TerrainError> {
        viewer.check()?;
        self.viewer(id).ok_or(TerrainError::UnknownViewer(id))?;
        self.put_viewer(id, viewer);
        Ok(())
    }

    /// Moves a viewer. A long jump is a teleport, which the other viewers do not see.
    ///
    /// # Errors
    /// If the position is not finite, or the viewer has been removed.
    pub fn move_viewer(&mut self, id: ViewerId, position: DVec3) -> Result<(), TerrainError> {
        let viewer = self.viewer(id).ok_or(TerrainError::UnknownViewer(id))?;
        self.set_viewer(id, Viewer { position, ..viewer })
    }

    /// Removes a viewer, whose detail then morphs away. Returns whether it was there.
    pub fn remove_viewer(&mut self, id: ViewerId) -> bool {
        self.shells.forget(id);
        self.nearby.forget(id, &mut self.next_events);
        self.progress.settled = false;
        self.viewers.remove(&id).is_some()
    }

    /// The viewer with this id, unless it has been removed.
    pub fn viewer(&self, id: ViewerId) -> Option<Viewer> {
        self.viewers.get(&id).copied()
    }

    /// Whether the ground round a viewer was ready at the last update: nearly all its meshes, or all
    /// its colliders. A game can hold a player who has just arrived until it is.
    pub fn is_ready(&self, id: ViewerId) -> bool {
        let focus = self.shells.foci().iter().find(|focus| focus.id == id);
        focus
            .map(|focus| !focus.is_catching_up)
            .or_else(|| self.nearby.is_ready(id))
            .unwrap_or(false)
    }

    /// [`Terrain::update`] for the viewers as they stand, with no main viewer unless there is one
    /// already.
    pub fn update_viewers(&mut self, elapsed: Duration) -> Progress {
        if !self.progress.settled {
            self.follow_viewers(elapsed);
            self.step(Pace::Morph(elapsed), UpdateBudget::new(self.options.budget));
        }
        self.hand_over_events();
        self.progress
    }

    /// [`Terrain::settle`] for the viewers as they stand.
    pub fn settle_viewers(&mut self) {
        self.settle_and_report(|_| ());
    }

    /// The colliders round the viewers that need them, in no particular order. Those that an edit
    /// touches change together. [`TerrainEvent::Collider`](crate::TerrainEvent::Collider) says which.
    pub fn colliders(&self) -> impl Iterator<Item = &Arc<ColliderMesh>> {
        self.nearby.colliders()
    }

    /// One of [`Terrain::colliders`].
    pub fn collider(&self, key: ChunkKey) -> Option<&Arc<ColliderMesh>> {
        self.nearby.collider(key)
    }

    /// Whether a body may move in `region`: a viewer that needs colliders has had all of it built, and they show every
    /// edit made there.
    pub fn has_colliders(&self, region: Aabb) -> bool {
        let lattice = self.shown.lattice();
        let near = region.grown(2.0 * lattice.voxel_size());
        near.min.is_finite()
            && near.max.is_finite()
            && (!near.overlaps(lattice.bounds()) || self.nearby.has_colliders(near, lattice))
            && !self.unshown_edits().any(|(_, edit)| edit.overlaps(near))
    }

    pub(super) fn settle_and_report(&mut self, mut report: impl FnMut(Progress)) {
        self.follow_viewers(Duration::ZERO);
        while !self.step(Pace::Jump, UpdateBudget::UNLIMITED).settled {
            report(self.progress);
            self.workers.wait();
        }
        self.hand_over_events();
        report(self.progress);
    }

    /// Moves the main viewer, or adds it. A position that is not finite leaves it where it was.
    pub(super) fn move_main_viewer(&mut self, position: DVec3) {
        let viewer = self.viewer(ViewerId::MAIN).unwrap_or(Viewer::new(DVec3::ZERO));
        let position = if position.is_finite() { position } else { viewer.position };
        self.put_viewer(ViewerId::MAIN, Viewer { position, ..viewer });
    }

    fn put_viewer(&mut self, id: ViewerId, viewer: Viewer) {
        self.progress.settled &= self.viewers.insert(id, viewer) == Some(viewer);
    }

    fn follow_viewers(&mut self, elapsed: Duration) {
        for (&id, viewer @ &Viewer { position, needs, .. }) in &self.viewers {
            let (radius, events) = (self.options.shell_radius_of(viewer), &mut self.next_events);
            if needs == Needs::Meshes {
                self.nearby.forget(id, events);
                self.shells.follow(id, (position, radius), elapsed, &self.tree);
            } else {
                self.shells.forget(id);
                self.nearby.follow(id, (position, radius, needs), self.shown.lattice(), events);
            }
        }
    }

    fn hand_over_events(&mut self) {
        self.events.clear();
        self.events.append(&mut self.next_events);
    }
}
