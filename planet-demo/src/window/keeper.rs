//! Sees that no edit is lost: saves as they come, or asks before they go.

use std::path::Path;
use std::time::{Duration, Instant};

use terrella::{Save, SaveError, World};

/// How long autosave waits after a failure before it tries again.
const RETRY: Duration = Duration::from_secs(5);

/// Why the question about saving is showing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Question {
    SaveAs,
    BeforeQuitting,
}

#[derive(Debug)]
pub(crate) struct Keeper {
    save: Option<Save>,
    autosave: bool,
    /// The world as it was opened, which there is no need to save.
    opened: World,
    /// The last failure, and when it was.
    failure: Option<(String, Instant)>,
    pub(crate) question: Option<Question>,
    /// The name that the question offers.
    pub(crate) new_name: String,
    may_quit: bool,
}

fn free_name() -> String {
    crate::output::free_name("planet", "terrella")
}

impl Keeper {
    pub(super) fn new(world: &World, save: Option<Save>, autosave: bool) -> Self {
        Self {
            save,
            autosave,
            opened: world.clone(),
            failure: None,
            question: None,
            new_name: free_name(),
            may_quit: false,
        }
    }

    pub(crate) fn is_safe(&self, world: &World) -> bool {
        self.save
            .as_ref()
            .map_or_else(|| self.opened.has_same_edits(world), |save| save.holds(world))
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.save.as_ref().map(Save::path)
    }

    pub(crate) fn failure(&self) -> Option<&str> {
        self.failure.as_ref().map(|(message, _)| &**message)
    }

    pub(super) fn may_quit(&self) -> bool {
        self.may_quit
    }

    /// Call it on every frame.
    pub(super) fn update(&mut self, world: &World) {
        if self.is_safe(world) && self.question.is_none() {
            self.failure = None;
        }
        let is_due = self.failure.as_ref().is_none_or(|(_, when)| when.elapsed() >= RETRY);
        if let Some(Err(error)) =
            self.save.as_mut().filter(|_| self.autosave && is_due).map(|save| save.write(world))
        {
            self.fail(&error);
        }
    }

    /// Saves to the open file and waits, or asks for a new one if that cannot be done.
    pub(crate) fn save_now(&mut self, world: &World) {
        if !self.write_and_wait(world) {
            self.question.get_or_insert(Question::SaveAs);
        } else {
            self.answered();
        }
    }

    /// Saves to a new file, which is saved to automatically from then on.
    pub(crate) fn save_as_new(&mut self, world: &World) {
        match Save::create(&self.new_name, world) {
            Ok(save) => {
                (self.save, self.autosave) = (Some(save), true);
                self.answered();
            }
            Err(error) => self.fail(&error),
        }
    }

    pub(super) fn ask_to_quit(&mut self, world: &World) {
        self.may_quit = self.is_safe(world) || (self.autosave && self.write_and_wait(world));
        if !self.may_quit {
            log::info!("asking about unsaved edits");
            self.question = Some(Question::BeforeQuitting);
        }
    }

    pub(crate) fn discard(&mut self) {
        self.may_quit = true;
    }

    /// Saves what it can when the window has gone and there is no one to ask.
    pub(super) fn rescue(&mut self, world: &World) {
        if !(self.may_quit || self.is_safe(world) || (self.autosave && self.write_and_wait(world)))
        {
            self.new_name = free_name();
            self.save_as_new(world);
            if self.is_safe(world) {
                log::warn!(
                    "the window closed with unsaved edits, which are now in {}",
                    self.new_name
                );
            }
        }
    }

    fn answered(&mut self) {
        self.may_quit = self.question.take() == Some(Question::BeforeQuitting);
        self.failure = None;
    }

    fn write_and_wait(&mut self, world: &World) -> bool {
        let Some(save) = &mut self.save else { return false };
        // What `write` reports is an earlier failure. Whether this try works is for `flush` to say.
        save.write(world).ok();
        save.flush().inspect_err(|error| self.fail(error)).is_ok()
    }

    fn fail(&mut self, error: &SaveError) {
        log::warn!("cannot save: {error}");
        self.failure = Some((error.to_string(), Instant::now()));
    }
}
