//! Opens a preset, a world file or a save as a [`Project`], and finds the saves that are at hand.

use std::path::{Path, PathBuf};

use terrella::{Save, SaveFault, World};

use super::autosave::Autosave;
use super::places::Places;
use super::{Project, ViewState};
use crate::args::{EngineArgs, Opened, load_world, open_or_start, world_file};
use crate::design::Design;

/// The most saves that are listed.
const MOST_LISTED: usize = 12;

/// The saves in the working folder, newest first.
pub(crate) fn saves_here() -> Vec<PathBuf> {
    let entries = std::fs::read_dir(".").into_iter().flatten().flatten();
    let mut saves: Vec<_> = entries.map(|entry| PathBuf::from(entry.file_name())).collect();
    saves.retain(|path| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("terrella")));
    saves.sort_by_cached_key(|path| {
        std::cmp::Reverse(path.metadata().and_then(|it| it.modified()).ok())
    });
    saves.truncate(MOST_LISTED);
    saves
}

/// Loads WORLD, and opens it for writing if it is a save.
fn open(world: Option<&Path>) -> anyhow::Result<Opened> {
    match world_file(world).map(Save::open) {
        Some(Ok((save, world))) => Ok(Opened { save: Some(save), world, named: None }),
        Some(Err(error)) if !matches!(error.fault, SaveFault::NotASave | SaveFault::Io(_)) => {
            Err(error.into())
        }
        // A preset, a world file, or a save that can only be read.
        _ => Ok(Opened { save: None, world: load_world(world)?, named: None }),
    }
}

/// The design that WORLD names, if it is a preset or a world file. `world` was built from it.
fn named_design(name: Option<&Path>, world: &World) -> Option<Design> {
    match world_file(name) {
        Some(path) => Design::of_file(path, world),
        None => Design::of_preset(&name.unwrap_or(Path::new("terra")).to_string_lossy()),
    }
}

fn design_of(Opened { save, world, named }: &Opened, name: Option<&Path>) -> Design {
    let own = || Design::of_settings(world);
    let Some(save) = save else { return named_design(name, world).unwrap_or_else(own) };
    let named = named.as_ref().and_then(|named| Some((named_design(name, named)?, named)));
    let mut design = match named {
        Some((design, named)) if named.settings() == world.settings() => design,
        Some((design, _)) => {
            let (save, name) = (save.path().display(), name.unwrap_or(Path::new("")).display());
            let question = format!(
                "{save} holds another world than {name}, and is shown as it was. Move its edits onto {name}?"
            );
            own().offering(design, question)
        }
        None => own(),
    };
    design.mark_saved();
    design
}

impl Project {
    /// Opens WORLD. If there is a `save` at that path, it is opened instead, and is saved to automatically.
    pub(crate) fn open(
        world: Option<&Path>,
        save: Option<&Path>,
        engine: &EngineArgs,
    ) -> anyhow::Result<Self> {
        let opened = save.map_or_else(|| open(world), |path| open_or_start(path, world))?;
        let design = design_of(&opened, world);
        let places = Places::read(opened.save.as_ref(), world_file(world));
        let view = ViewState::new(opened.world, engine)?;
        let autosave = Autosave::new(view.terrain.world(), opened.save, save.is_some());
        Ok(Self::new(view, autosave, design, places))
    }

    /// A project that is only looked at.
    pub(crate) fn viewing(view: ViewState) -> Self {
        let world = view.terrain.world();
        let (autosave, design) = (Autosave::new(world, None, false), Design::of_settings(world));
        Self::new(view, autosave, design, Places::default())
    }

    /// Makes a save at `path`, unless one is open.
    pub(crate) fn start_save(&mut self, path: &Path) -> anyhow::Result<()> {
        if self.autosave.path().is_none() {
            let world = self.view.terrain.world();
            self.autosave = Autosave::new(world, Some(Save::create(path, world)?), true);
            self.design.mark_saved();
        }
        Ok(())
    }
}
