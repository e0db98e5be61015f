//! Builds a world from a changed text, in the background, and says where a mistake is.

use std::path::PathBuf;
use std::thread::JoinHandle;

use terrella::{Edges, Style, World, WorldError};
use toml_edit::DocumentMut;

use super::document::text_at;

/// Why a text gives no world.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mistake {
    pub(crate) message: String,
    /// The number of its line, from 1, and that line.
    pub(crate) line: Option<(usize, String)>,
}

impl Mistake {
    /// An error of syntax knows its line. Any other is put down to a line that the `good` text lacks: one
    /// whose key it names, or else the first.
    fn new(error: &WorldError, text: &str, good: &str) -> Self {
        let lines = || (1..).zip(text.lines());
        let (message, line) = if let WorldError::Syntax { line, message, .. } = error {
            (message.clone(), lines().nth(line.saturating_sub(1)))
        } else {
            let message = error.to_string();
            let same = text.lines().zip(good.lines()).take_while(|(new, old)| new == old).count();
            let is_new = |&(number, line): &(usize, &str)| {
                number > same
                    && line.contains('=')
                    && good.lines().skip(same).all(|old| old != line)
            };
            let is_named = |(_, line): &(usize, &str)| {
                line.split_once('=')
                    .is_some_and(|(key, _)| message.contains(&key.trim().to_lowercase()))
            };
            let line = lines().filter(is_new).find(is_named).or_else(|| lines().find(is_new));
            (message, line)
        };
        let shortened = |line: &str| line.trim().chars().take(120).collect();
        Self { message, line: line.map(|(number, line)| (number, shortened(line))) }
    }
}

/// Where the files that a text names are.
#[derive(Clone, Debug)]
pub(super) enum Files {
    In(PathBuf),
    /// Where a save found those of this world, which has no edits.
    Of(Box<World>),
}

/// A world that is being built.
#[derive(Debug)]
pub(super) struct Job {
    pub(super) text: String,
    pub(super) has_new_files: bool,
    /// The text of the world that was shown when it began, and that world.
    good: String,
    before: World,
    thread: JoinHandle<Result<World, WorldError>>,
}

pub(super) fn value(text: &str, path: &[&str]) -> Option<String> {
    text_at(text.parse::<DocumentMut>().ok()?.as_table(), path).map(|it| it.trim().to_lowercase())
}

fn build(text: &str, files: &Files) -> Result<World, WorldError> {
    match files {
        Files::In(folder) => World::from_toml(text, folder),
        Files::Of(world) => {
            let maps = |text| ["elevation", "color_map"].map(|table| value(text, &[table, "file"]));
            if maps(text) == maps(world.settings().unwrap_or_default()) {
                world.with_settings(text)
            } else {
                World::from_toml(text, "")
            }
        }
    }
}

impl Job {
    /// Starts to build `text`, with the edits of `shown`, which was built from the text `good`.
    pub(super) fn start(text: &str, files: Files, good: &str, shown: &World) -> Self {
        let thread = std::thread::spawn({
            let (text, shown) = (text.to_owned(), shown.clone());
            move || build(&text, &files)?.with_edits_of(&shown)
        });
        Self {
            text: text.into(),
            has_new_files: false,
            good: good.into(),
            before: shown.clone(),
            thread,
        }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.thread.is_finished()
    }

    /// The new world, with the edits that `shown` has now. It keeps the style and the edges of `shown`, which keys
    /// and flags may have chosen, unless the text has changed them.
    pub(super) fn finish(self, shown: &World) -> Result<World, Mistake> {
        let Self { text, good, before, thread, .. } = self;
        let built = thread
            .join()
            .map_err(|_| Mistake { message: "building it failed".into(), line: None })?;
        let caught_up = built.and_then(|world| {
            if before.has_same_edits(shown) {
                Ok(world)
            } else {
                world.without_edits().with_edits_of(shown)
            }
        });
        let world = caught_up.map_err(|error| Mistake::new(&error, &text, &good))?;
        let change = |key, word| {
            let [old, new] =
                [&good, &text].map(|text| value(text, &[key]).as_deref() == Some(word));
            (old != new).then_some(new)
        };
        let style = change("style", "blocky")
            .map(|is_so| if is_so { Style::Blocky } else { Style::Smooth });
        let edges =
            change("edges", "sharp").map(|is_so| if is_so { Edges::Sharp } else { Edges::Smooth });
        Ok(world
            .with_style(style.unwrap_or(shown.style()))
            .with_edges(edges.unwrap_or(shown.edges())))
    }
}
