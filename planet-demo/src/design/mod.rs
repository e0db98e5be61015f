//! The text of the world that is shown, as the World page and an editor outside change it.
//!
//! To add a key of the world file to the page, list it in `keys.rs`.
//!
//! May use `output`.

mod building;
pub(crate) mod document;
mod file;
pub(crate) mod keys;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use terrella::World;

pub(crate) use building::Mistake;
use building::{Files, Job};
use file::{Change, WorldFile};

use crate::output;

/// While a number is dragged, the world is built when it has rested for this long.
const REST: Duration = Duration::from_millis(200);

/// Where a text came from.
#[derive(Debug)]
enum Origin {
    Preset(&'static str),
    File(WorldFile),
    /// A save, whose world this is before any edit.
    Save(Box<World>),
}

impl Origin {
    fn text(&self) -> Option<&str> {
        match self {
            Self::Preset(text) => Some(text),
            Self::File(file) => Some(&file.text),
            Self::Save(world) => world.settings(),
        }
    }

    fn files(&self) -> Files {
        match self {
            Self::Preset(_) => Files::In("".into()),
            Self::File(file) => Files::In(file.folder().into()),
            Self::Save(world) => Files::Of(world.clone()),
        }
    }
}

/// Another text, which is used only if the user says so.
#[derive(Debug)]
pub(crate) struct Offer {
    pub(crate) question: String,
    /// Where it is from, unless that is the file that is already open.
    origin: Option<Origin>,
}

/// A world to show in place of the last, with its edits.
pub(crate) struct Revised {
    pub(crate) world: World,
    /// Whether its elevation map may have changed on disk, so that the same settings give other ground.
    pub(crate) has_new_map: bool,
}

#[derive(Debug)]
pub(crate) struct Design {
    origin: Origin,
    text: String,
    /// The text of the world that is shown, and the last one that was tried.
    good: String,
    tried: Option<String>,
    /// The text of the world that the open save holds.
    saved: Option<String>,
    /// The text that was last written to a copy.
    copied: Option<String>,
    undo: Vec<String>,
    redo: Vec<String>,
    /// When the drag that is under way last changed the text.
    dragged: Option<Instant>,
    job: Option<Job>,
    /// Whether a file that the text names has changed since the last job began.
    has_new_files: bool,
    mistake: Option<Mistake>,
    offer: Option<Offer>,
}

impl Design {
    fn new(origin: Origin) -> Self {
        let text = origin.text().unwrap_or_default().to_owned();
        let (saved, copied, undo, redo, dragged, job, has_new_files, mistake, offer) =
            Default::default();
        let (good, tried) = (text.clone(), Some(text.clone()));
        Self {
            origin,
            text,
            good,
            tried,
            saved,
            copied,
            undo,
            redo,
            dragged,
            job,
            has_new_files,
            mistake,
            offer,
        }
    }

    /// That of a world that came from a save, or from anywhere else that cannot be read again.
    pub(crate) fn of_settings(world: &World) -> Self {
        Self::new(Origin::Save(world.without_edits().into()))
    }

    pub(crate) fn of_preset(name: &str) -> Option<Self> {
        World::preset_text(name).map(|text| Self::new(Origin::Preset(text)))
    }

    /// That of the world file at `path`, which `world` was built from. `None` if it is a save or a pipe.
    pub(crate) fn of_file(path: &Path, world: &World) -> Option<Self> {
        let mut file = path.is_file().then(|| WorldFile::open(path))?.ok()?;
        file.watch_files_of(world);
        Some(Self::new(Origin::File(file)))
    }

    /// Asks whether to change to `other`.
    pub(crate) fn offering(self, other: Self, question: String) -> Self {
        Self { offer: Some(Offer { question, origin: Some(other.origin) }), ..self }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        if let Origin::File(file) = &self.origin { Some(&file.path) } else { None }
    }

    pub(crate) fn mistake(&self) -> Option<&Mistake> {
        self.mistake.as_ref()
    }

    /// Why the world file cannot be read just now.
    pub(crate) fn failure(&self) -> Option<&str> {
        if let Origin::File(file) = &self.origin { file.failure.as_deref() } else { None }
    }

    pub(crate) fn offer(&self) -> Option<&Offer> {
        self.offer.as_ref()
    }

    /// Whether the world that is shown is yet to follow the text.
    pub(crate) fn is_building(&self) -> bool {
        self.job.is_some() || self.tried.as_ref() != Some(&self.text)
    }

    /// Whether the text is neither where it came from, nor in a save or a copy, so that leaving would lose it.
    pub(crate) fn has_changes(&self) -> bool {
        ![self.origin.text(), self.saved.as_deref(), self.copied.as_deref()]
            .contains(&Some(&self.text))
    }

    /// Whether [`Design::write`] has something to write, and would write over nothing that has not been seen.
    pub(crate) fn can_write(&self) -> bool {
        let is_contested = self.offer.as_ref().is_some_and(|offer| offer.origin.is_none());
        let is_due = |path: &Path| {
            !path.exists() || (self.failure().is_none() && self.origin.text() != Some(&self.text))
        };
        self.mistake.is_none() && !is_contested && self.path().is_none_or(is_due)
    }

    /// Notes that the world that is shown is in a save.
    pub(crate) fn mark_saved(&mut self) {
        self.saved = Some(self.good.clone());
    }

    /// Replaces the text. All the changes of one drag are undone together.
    pub(crate) fn change(&mut self, text: String, is_dragging: bool) {
        if text != self.text {
            let old = std::mem::replace(&mut self.text, text);
            self.undo.extend(self.dragged.is_none().then_some(old));
            self.redo.clear();
            self.dragged = is_dragging.then(Instant::now);
        }
    }

    pub(crate) fn end_drag(&mut self) {
        self.dragged = None;
    }

    /// Whether there is something to undo, and to redo.
    pub(crate) fn can_step(&self) -> [bool; 2] {
        [!self.undo.is_empty(), !self.redo.is_empty()]
    }

    pub(crate) fn undo(&mut self) {
        self.redo.extend(self.undo.pop().map(|text| std::mem::replace(&mut self.text, text)));
    }

    pub(crate) fn redo(&mut self) {
        self.undo.extend(self.redo.pop().map(|text| std::mem::replace(&mut self.text, text)));
    }

    pub(crate) fn answer_offer(&mut self, takes_it: bool) {
        let Some(Offer { origin, .. }) = self.offer.take().filter(|_| takes_it) else { return };
        if let Some(origin) = origin {
            self.origin = origin;
        }
        self.change(self.origin.text().unwrap_or(&self.text).into(), false);
    }

    /// Writes the text back to its file. If it has none, it goes to a new one, which is watched from then on.
    pub(crate) fn write(&mut self) -> anyhow::Result<()> {
        if let Origin::File(file) = &mut self.origin {
            file.write(&self.text)?;
        } else {
            self.origin = Origin::File(WorldFile::open(self.write_copy()?.as_ref())?);
        }
        self.offer = None;
        log::info!("the world file was written");
        Ok(())
    }

    /// Writes the text to a new file in the working folder, and returns its name.
    pub(crate) fn write_copy(&mut self) -> anyhow::Result<String> {
        let name = output::unused_name("world", "toml");
        output::write_file(name.as_ref(), |mut file| file.write_all(self.text.as_bytes()))?;
        self.copied = Some(self.text.clone());
        Ok(name)
    }

    /// Follows the file and the text. Returns the world to show in place of `shown`, when one is ready.
    pub(crate) fn update(&mut self, shown: &World) -> Option<Revised> {
        self.follow_file();
        let built =
            self.job.take_if(|job| job.is_finished()).and_then(|job| self.finish(job, shown));
        let has_rested = self.dragged.is_none_or(|when| when.elapsed() >= REST);
        if built.is_none() && self.job.is_none() && self.is_building() && has_rested {
            self.tried = Some(self.text.clone());
            let mut job = Job::start(&self.text, self.origin.files(), &self.good, shown);
            job.has_new_files = std::mem::take(&mut self.has_new_files);
            self.job = Some(job);
        }
        built
    }

    fn follow_file(&mut self) {
        let had_changes = self.has_changes();
        let Origin::File(file) = &mut self.origin else { return };
        match file.poll() {
            Some(Change::Text(text)) if had_changes && text != self.text => {
                let question = format!(
                    "{} has changed on disk. Use it, in place of your changes here?",
                    file.path.display()
                );
                self.offer = Some(Offer { question, origin: None });
            }
            Some(Change::Text(text)) => self.change(text, false),
            Some(Change::OtherFile) => (self.tried, self.has_new_files) = (None, true),
            None => {}
        }
    }

    fn finish(&mut self, job: Job, shown: &World) -> Option<Revised> {
        let (text, has_new_files) = (job.text.clone(), job.has_new_files);
        let built = job.finish(shown);
        self.mistake = built.as_ref().err().cloned();
        self.has_new_files |= has_new_files && built.is_err();
        let world = built.inspect_err(|it| log::info!("the world stays as it was: {it:?}")).ok()?;
        if let Origin::File(file) = &mut self.origin {
            file.watch_files_of(&world);
        }
        let has_new_map = has_new_files && building::value(&text, &["elevation", "file"]).is_some();
        self.good = text;
        (has_new_files || world.settings() != shown.settings())
            .then_some(Revised { world, has_new_map })
    }
}
