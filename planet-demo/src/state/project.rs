//! The world that is open, with its save, its design and its places. Nothing of them is lost without a question.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use terrella::{Camera, Terrain, World};

use super::autosave::Autosave;
use super::moon::Moon;
use super::places::{Places, Pose, out_of_the_ground};
use super::tally::Tally;
use super::{Editor, ViewState};
use crate::design::{Design, Revised};
use crate::output;

/// How often the camera's place is written to the save, besides on leaving.
const PLACE_INTERVAL: Duration = Duration::from_secs(20);

/// A way to leave the project.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Leaving {
    Quit,
    /// Opens a preset or a world file.
    OpenWorld(PathBuf),
    OpenSave(PathBuf),
}

/// Why the save dialog is open.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Prompt {
    SaveAs,
    Before(Leaving),
}

pub(crate) struct Project {
    pub(crate) view: ViewState,
    pub(crate) autosave: Autosave,
    pub(crate) design: Design,
    pub(crate) places: Places,
    pub(crate) tally: Tally,
    pub(super) moon: Option<Box<Moon>>,
    pub(super) is_on_moon: bool,
    /// Set while the save dialog is open.
    pub(crate) prompt: Option<Prompt>,
    /// The file name in the dialog's text box.
    pub(crate) new_name: String,
    /// Set once all is saved, or the user has said that it need not be.
    pub(crate) leaving: Option<Leaving>,
    /// Where the camera is to jump to.
    pub(crate) destination: Option<Camera>,
    /// Something that went wrong, which is shown until it is dismissed.
    pub(crate) error: Option<String>,
    /// The number of the next edit when the camera was last noted, and when the places were last written.
    noted_edit: u64,
    written: Instant,
    /// Whether the bookmarks have changed since they were last known to be in a save.
    has_new_bookmarks: bool,
}

fn unused_save_name() -> String {
    output::unused_name("planet", "terrella")
}

impl Project {
    pub(super) fn new(
        mut view: ViewState,
        autosave: Autosave,
        design: Design,
        places: Places,
    ) -> Self {
        view.options.head_lamp |= places.head_lamp;
        let (prompt, new_name, leaving, destination, error) = Default::default();
        let (tally, written) = (Tally::new(&places.strokes), Instant::now());
        let noted_edit = view.terrain.world().next_edit_number();
        Self {
            view,
            autosave,
            design,
            places,
            tally,
            moon: None,
            is_on_moon: false,
            prompt,
            new_name,
            leaving,
            destination,
            error,
            noted_edit,
            written,
            has_new_bookmarks: false,
        }
    }

    pub(crate) fn world(&self) -> &World {
        self.view.terrain.world()
    }

    pub(crate) fn editor(&mut self) -> Editor<'_> {
        Editor { terrain: &mut self.view.terrain, tally: &mut self.tally }
    }

    /// Where the camera was when the save was last open.
    pub(crate) fn last_camera(&self) -> Option<Camera> {
        self.places.camera.map(|pose| out_of_the_ground(pose.camera(), self.world()))
    }

    /// Saves in the background, and follows the design. `camera` is `None` while that is at another world. Returns
    /// whether the world has been made anew.
    pub(super) fn update(&mut self, camera: Option<&Camera>) -> anyhow::Result<bool> {
        let world = self.view.terrain.world();
        if self.autosave.is_saved(world) && self.prompt.is_none() {
            self.autosave.forget_failure();
        }
        self.autosave.update(world);
        (self.places.camera, self.places.head_lamp) =
            (camera.map(Pose::of).or(self.places.camera), self.view.options.head_lamp);
        let is_new =
            std::mem::replace(&mut self.noted_edit, world.next_edit_number()) != self.noted_edit;
        if is_new && self.tally.has_newest_edit_of(world) {
            self.places.last_edit = self.places.camera.map(|pose| (pose, world.edit_count()));
        }
        let revised = self.design.update(world);
        if self.written.elapsed() >= PLACE_INTERVAL {
            self.write_places(false);
        }
        revised.map(|world| self.show(world)).transpose().map(|shown| shown.is_some())
    }

    fn show(&mut self, revised: Revised) -> anyhow::Result<()> {
        let old = self.view.terrain.world();
        let world = self.autosave.follow(old, revised);
        if world.hour() != old.hour() {
            self.view.hour = world.hour();
        }
        self.noted_edit = world.next_edit_number();
        self.view.terrain = Terrain::new(world, self.view.terrain.options())?;
        log::info!("the world was made anew");
        Ok(())
    }

    pub(crate) fn add_bookmark(&mut self, name: &str, camera: &Camera) {
        self.places.bookmark(name, camera);
        self.write_places(true);
    }

    pub(crate) fn remove_bookmark(&mut self, name: &str) {
        self.places.removed = self.places.bookmarks.extract_if(.., |it| it.name == name).last();
        self.write_places(true);
    }

    /// Starts to write the places into the save. If the bookmarks have changed it waits, and upgrades a save of an
    /// earlier format.
    pub(super) fn write_places(&mut self, has_new_bookmarks: bool) {
        let world = self.view.terrain.world();
        if self.autosave.is_saved(world) {
            self.places.strokes = self.tally.strokes(world);
        }
        self.written = Instant::now();
        self.has_new_bookmarks |= has_new_bookmarks;
        let must_write = self.has_new_bookmarks;
        if let Some(save) =
            self.autosave.save.as_mut().filter(|it| must_write || !it.needs_upgrade())
        {
            let written = self
                .places
                .write(save)
                .and_then(|()| Ok(must_write.then(|| save.flush()).transpose()?));
            self.has_new_bookmarks &= written.is_err();
            self.error = written.err().map(|error| error.to_string()).or(self.error.take());
        }
    }

    /// Saves to the open file and waits. If there is none for this world, or that fails, opens the save dialog.
    pub(crate) fn save_now(&mut self) {
        if self.autosave.write_and_wait(self.view.terrain.world()) && self.save_moon() {
            self.after_saving();
        } else if self.prompt.is_none() {
            self.ask(Prompt::SaveAs);
        }
    }

    pub(crate) fn ask(&mut self, prompt: Prompt) {
        (self.prompt, self.new_name) = (Some(prompt), unused_save_name());
    }

    /// Writes the world, as it is designed and edited, to a new save that has the dialog's name.
    pub(crate) fn save_as_new(&mut self) {
        let mut path = PathBuf::from(self.new_name.trim());
        if path.extension().is_none() {
            path.set_extension("terrella");
        }
        if self.save_as(&path) && self.save_moon() {
            self.after_saving();
        }
    }

    pub(super) fn save_as(&mut self, path: &Path) -> bool {
        let is_saved = self.autosave.save_as(path, self.view.terrain.world());
        if is_saved {
            log::info!("saved as {}", path.display());
            self.design.mark_saved();
        }
        is_saved
    }

    /// Whether the dialog's name is no longer the one that it offered.
    pub(crate) fn has_typed_name(&self) -> bool {
        self.new_name != unused_save_name()
    }

    /// Writes the design to its world file, or to a new one. If it cannot go there, it goes to a copy.
    pub(crate) fn write_design(&mut self) {
        let copy = |design: &mut Design| {
            design.write_copy().map(|name| log::warn!("the changes are in {name}"))
        };
        match if self.design.can_write() { self.design.write() } else { copy(&mut self.design) } {
            Ok(()) if self.prompt.is_some() && self.is_safe() => self.after_saving(),
            Ok(()) => {}
            Err(error) => self.error = Some(format!("{error:#}")),
        }
    }

    /// Closes the dialog, and leaves if that is why it was open. It stays while something else would be lost.
    fn after_saving(&mut self) {
        self.autosave.forget_failure();
        self.write_places(false);
        if let Some(Prompt::Before(leaving)) = self.prompt.take() {
            self.ask_to_leave(leaving);
        }
    }

    /// Whether there are bookmarks that no save has.
    pub(crate) fn has_loose_bookmarks(&self) -> bool {
        self.has_new_bookmarks && !self.places.bookmarks.is_empty()
    }

    /// Whether leaving would lose nothing, once autosave has caught up.
    fn is_safe(&mut self) -> bool {
        self.autosave.catch_up(self.view.terrain.world())
            && !self.design.has_changes()
            && !self.has_loose_bookmarks()
            && self.is_moon_safe()
    }

    fn is_moon_safe(&mut self) -> bool {
        self.moon.as_mut().is_none_or(|moon| moon.project.is_safe())
    }

    /// Allows leaving if nothing would be lost. Otherwise opens the dialog.
    pub(crate) fn ask_to_leave(&mut self, leaving: Leaving) {
        if self.is_safe() {
            self.leaving = Some(leaving);
        } else {
            log::info!("asking about unsaved edits or changes");
            self.ask(Prompt::Before(leaving));
        }
    }

    /// Allows leaving without saving.
    pub(crate) fn discard(&mut self) {
        if let Some(Prompt::Before(leaving)) = self.prompt.take() {
            self.leaving = Some(leaving);
        }
    }

    /// Notes the camera's place. If the window is closing with no chance to ask, what is not saved goes to new files.
    pub(crate) fn close(&mut self) {
        self.prompt = None;
        if self.leaving.is_none() {
            if !self.autosave.catch_up(self.view.terrain.world())
                || self.has_loose_bookmarks()
                || !self.is_moon_safe()
            {
                self.new_name = unused_save_name();
                self.save_as_new();
                if self.autosave.is_saved(self.world()) {
                    log::warn!(
                        "the window closed with unsaved edits, which are now in {}",
                        self.new_name
                    );
                }
            }
            match self.design.has_changes().then(|| self.design.write_copy()) {
                Some(Ok(name)) => log::warn!(
                    "the window closed with changes to the world, which are now in {name}"
                ),
                Some(Err(error)) => log::warn!("{error:#}"),
                None => {}
            }
        }
        self.tally.wait();
        self.write_places(false);
        if let Some(moon) = &mut self.moon {
            moon.project.leaving = Some(Leaving::Quit);
            moon.project.close();
        }
    }
}
