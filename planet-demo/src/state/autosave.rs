//! Keeps edits from being lost: saves them as they are made, or prompts before quitting.

use std::path::Path;
use std::time::{Duration, Instant};

use terrella::{Save, SaveError, World};

/// How long autosave waits after a failure before it tries again.
const RETRY_DELAY: Duration = Duration::from_secs(5);

/// Why the save dialog is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SavePrompt {
    SaveAs,
    BeforeQuitting,
}

#[derive(Debug)]
pub(crate) struct Autosave {
    save: Option<Save>,
    /// Whether edits are written to `save` as they are made, and not only on request.
    enabled: bool,
    /// The world as it was opened. While the edits are the same as these, nothing needs saving.
    opened: World,
    /// The message and time of the last failure to save.
    failure: Option<(String, Instant)>,
    /// Set while the save dialog is open.
    pub(crate) prompt: Option<SavePrompt>,
    /// The file name in the dialog's text box.
    pub(crate) new_name: String,
    may_quit: bool,
}

fn unused_save_name() -> String {
    crate::output::unused_name("planet", "terrella")
}

impl Autosave {
    pub(crate) fn new(world: &World, save: Option<Save>, enabled: bool) -> Self {
        Self {
            save,
            enabled,
            opened: world.clone(),
            failure: None,
            prompt: None,
            new_name: unused_save_name(),
            may_quit: false,
        }
    }

    /// Whether quitting now would lose nothing: the edits are on disk, or none were made.
    pub(crate) fn is_saved(&self, world: &World) -> bool {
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

    pub(crate) fn may_quit(&self) -> bool {
        self.may_quit
    }

    /// Starts a background write of any new edits, if autosave is on. Call it on every frame.
    pub(crate) fn update(&mut self, world: &World) {
        if self.is_saved(world) && self.prompt.is_none() {
            self.failure = None;
        }
        let is_due = self.failure.as_ref().is_none_or(|(_, when)| when.elapsed() >= RETRY_DELAY);
        if let Some(Err(error)) =
            self.save.as_mut().filter(|_| self.enabled && is_due).map(|save| save.write(world))
        {
            self.fail(&error);
        }
    }

    /// Saves to the open file and waits. If there is none, or that fails, opens the save dialog.
    pub(crate) fn save_now(&mut self, world: &World) {
        if !self.write_and_wait(world) {
            self.prompt.get_or_insert(SavePrompt::SaveAs);
        } else {
            self.finish_prompt();
        }
    }

    /// Saves to a new file, which is saved to automatically from then on.
    pub(crate) fn save_as_new(&mut self, world: &World) {
        match Save::create(&self.new_name, world) {
            Ok(save) => {
                (self.save, self.enabled) = (Some(save), true);
                self.finish_prompt();
            }
            Err(error) => self.fail(&error),
        }
    }

    /// Allows quitting if the edits are saved or can be autosaved. Otherwise opens the dialog.
    pub(crate) fn ask_to_quit(&mut self, world: &World) {
        self.may_quit = self.is_saved(world) || (self.enabled && self.write_and_wait(world));
        if !self.may_quit {
            log::info!("asking about unsaved edits");
            self.prompt = Some(SavePrompt::BeforeQuitting);
        }
    }

    /// Allows quitting without saving.
    pub(crate) fn discard(&mut self) {
        self.may_quit = true;
    }

    /// Saves unsaved edits when the window closes with no chance to prompt: to the open file if
    /// autosave is on and works, and otherwise to a new file.
    pub(crate) fn save_on_exit(&mut self, world: &World) {
        if !(self.may_quit || self.is_saved(world) || (self.enabled && self.write_and_wait(world)))
        {
            self.new_name = unused_save_name();
            self.save_as_new(world);
            if self.is_saved(world) {
                log::warn!(
                    "the window closed with unsaved edits, which are now in {}",
                    self.new_name
                );
            }
        }
    }

    /// Closes the dialog after a successful save, and allows quitting if that is why it was open.
    fn finish_prompt(&mut self) {
        self.may_quit = self.prompt.take() == Some(SavePrompt::BeforeQuitting);
        self.failure = None;
    }

    fn write_and_wait(&mut self, world: &World) -> bool {
        let Some(save) = &mut self.save else { return false };
        // An error from `write` is about an earlier attempt. `flush` gives the result of this one.
        save.write(world).ok();
        save.flush().inspect_err(|error| self.fail(error)).is_ok()
    }

    fn fail(&mut self, error: &SaveError) {
        log::warn!("cannot save: {error}");
        self.failure = Some((error.to_string(), Instant::now()));
    }
}
