//! Keeps a world's edits in its save, and knows whether any would be lost.

use std::path::Path;
use std::time::{Duration, Instant};

use terrella::{Save, SaveError, World};

use crate::design::Revised;

/// How long autosave waits after a failure before it tries again.
const RETRY_DELAY: Duration = Duration::from_secs(5);

#[derive(Debug)]
pub(crate) struct Autosave {
    pub(super) save: Option<Save>,
    /// Whether edits are written to `save` as they are made, and not only on request.
    enabled: bool,
    /// The save's own world, while a revised one is shown. Edits are not written to the save meanwhile.
    set_aside: Option<World>,
    /// Whether the save's elevation map may have changed, so that it cannot be opened again.
    has_lost_its_map: bool,
    /// With no save of the world that is shown, a world whose edits would not be lost.
    safe: Option<World>,
    /// The message and time of the last failure to save.
    failure: Option<(String, Instant)>,
}

impl Autosave {
    pub(super) fn new(world: &World, save: Option<Save>, enabled: bool) -> Self {
        Self {
            save,
            enabled,
            set_aside: None,
            has_lost_its_map: false,
            safe: Some(world.clone()),
            failure: None,
        }
    }

    /// Whether quitting now would lose no edit: they are on disk, or none were made.
    pub(crate) fn is_saved(&self, world: &World) -> bool {
        match self.save.as_ref().filter(|_| !self.is_set_aside()) {
            Some(save) => save.holds(world),
            None => self.safe.as_ref().is_some_and(|safe| safe.has_same_edits(world)),
        }
    }

    pub(super) fn is_enabled(&self) -> bool {
        self.enabled
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.save.as_ref().map(Save::path)
    }

    /// Whether the open save holds another world than the one that is shown.
    pub(crate) fn is_set_aside(&self) -> bool {
        self.set_aside.is_some()
    }

    pub(crate) fn has_lost_its_map(&self) -> bool {
        self.has_lost_its_map
    }

    pub(crate) fn failure(&self) -> Option<&str> {
        self.failure.as_ref().map(|(message, _)| &**message)
    }

    pub(super) fn forget_failure(&mut self) {
        self.failure = None;
    }

    fn own_save(&mut self) -> Option<&mut Save> {
        self.save.as_mut().filter(|_| self.set_aside.is_none())
    }

    /// Starts a background write of any new edits, if autosave is on. Call it on every frame.
    pub(super) fn update(&mut self, world: &World) {
        let is_due = self.enabled
            && self.failure.as_ref().is_none_or(|(_, when)| when.elapsed() >= RETRY_DELAY);
        if let Some(Err(error)) = self.own_save().filter(|_| is_due).map(|save| save.write(world)) {
            self.fail(&error);
        }
    }

    /// Waits until the edits are safe, if autosave can make them so. Returns whether they are.
    pub(super) fn catch_up(&mut self, world: &World) -> bool {
        self.is_saved(world) || (self.enabled && self.write_and_wait(world))
    }

    /// Saves to the open file and waits. Returns whether that worked.
    pub(super) fn write_and_wait(&mut self, world: &World) -> bool {
        let Some(save) = self.own_save() else { return false };
        // An error from `write` is about an earlier attempt. `flush` gives the result of this one.
        save.write(world).ok();
        save.flush().inspect_err(|error| self.fail(error)).is_ok()
    }

    /// Saves to a new file, which is saved to automatically from then on. Returns whether that worked.
    pub(super) fn save_as(&mut self, path: &Path, world: &World) -> bool {
        let Ok(mut save) = Save::create(path, world).inspect_err(|error| self.fail(error)) else {
            return false;
        };
        self.save.iter().for_each(|old| save.copy_notes(old));
        *self = Self::new(world, Some(save), true);
        true
    }

    /// Follows a change from the world `old` to `revised`, which has its edits. Returns the world to show: the
    /// save's own, if the settings have come back to its.
    pub(super) fn follow(&mut self, old: &World, revised: Revised) -> World {
        let Revised { world: revised, has_new_map } = revised;
        self.has_lost_its_map |= has_new_map && self.save.is_some();
        let was_safe = self.catch_up(old) && !self.has_lost_its_map;
        let own = self.save.as_ref().map(|_| self.set_aside.take().unwrap_or_else(|| old.clone()));
        let (style, edges) = (revised.style(), revised.edges());
        let world = match own {
            Some(own) if own.settings() == revised.settings() && !self.has_lost_its_map => {
                let has_every_edit = own.has_same_edits(old) || was_safe;
                let back = if has_every_edit {
                    Ok(own.clone())
                } else {
                    own.without_edits().with_edits_of(old)
                };
                back.inspect_err(|_| self.set_aside = Some(own)).unwrap_or(revised)
            }
            own => {
                self.set_aside = own;
                revised
            }
        };
        self.safe = was_safe.then(|| world.clone());
        world.with_style(style).with_edges(edges)
    }

    fn fail(&mut self, error: &SaveError) {
        log::warn!("cannot save: {error}");
        self.failure = Some((error.to_string(), Instant::now()));
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;
    use terrella::{Edit, Shape};

    use super::*;

    #[test]
    fn a_revised_world_leaves_the_save_alone_and_coming_back_saves_the_edits_made_meanwhile() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("save");
        let dig = |world: &mut World, x| {
            drop(world.edit(&Edit::dig(Shape::sphere(DVec3::X * x, 2.0))).unwrap())
        };
        let on = |text, old: &World| {
            let world = World::from_toml(text, "").unwrap().with_edits_of(old).unwrap();
            Revised { world, has_new_map: false }
        };
        let mut first = World::preset("flat").unwrap();
        let mut autosave = Autosave::new(&first, Some(Save::create(&path, &first).unwrap()), true);
        dig(&mut first, 0.0);

        let mut revised = autosave.follow(&first, on("shape = 'flat'\nseed = 9", &first));
        assert!(autosave.is_set_aside() && autosave.is_saved(&revised));
        dig(&mut revised, 9.0);
        assert!(!autosave.catch_up(&revised));

        let back = autosave.follow(&revised, on(first.settings().unwrap(), &revised));
        assert!(!autosave.is_set_aside() && autosave.catch_up(&back));
        let remapped = autosave
            .follow(&back, Revised { has_new_map: true, ..on(first.settings().unwrap(), &back) });
        assert!(autosave.is_set_aside() && !autosave.catch_up(&remapped));
        drop(autosave);
        let saved = World::open(&path).unwrap();
        assert_eq!(saved.settings(), first.settings());
        assert!([0.0, 9.0].iter().all(|&x| saved.distance(DVec3::X * x) > 1.9));
    }
}
