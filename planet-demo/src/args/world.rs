//! The WORLD argument, which names a preset, a world file or a save.

use std::path::{Path, PathBuf};

use clap::Args;
use terrella::{Save, World};

#[derive(Debug, Default, PartialEq, Args)]
pub(crate) struct WorldArg {
    /// A preset (terra, gaia, giant, luna, asteroid, flat, blocks), a world file or a save [default: terra]
    pub(crate) world: Option<PathBuf>,
}

impl WorldArg {
    pub(crate) fn load(&self) -> anyhow::Result<World> {
        load_world(self.world.as_deref())
    }

    /// Fails if `out` is, by any name or link, a file that `world` was loaded from.
    pub(crate) fn ensure_not_read(&self, world: &World, out: &Path) -> anyhow::Result<()> {
        let mut read = world_file(self.world.as_deref()).into_iter().chain(world.files());
        read.find(|file| is_same_file(file, out)).map_or(Ok(()), |file| {
            anyhow::bail!(
                "cannot write {}: the world is read from that file, {}; choose another --out",
                out.display(),
                file.display()
            )
        })
    }
}

/// Whether both paths lead to one ordinary file. A pipe is not opened, as that could wait for ever.
fn is_same_file(a: &Path, b: &Path) -> bool {
    a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}

/// The path in WORLD, or `None` if WORLD is to be looked up as a preset. A file that has a preset's
/// name must be written `./name`. A bare word that is no file counts as a misspelt preset, so that
/// the error lists the presets.
pub(crate) fn world_file(world: Option<&Path>) -> Option<&Path> {
    world.filter(|path| {
        let name = path.to_string_lossy();
        let could_be_a_name = name.chars().all(char::is_alphanumeric) && !path.exists();
        !could_be_a_name && World::preset_names().all(|preset| !preset.eq_ignore_ascii_case(&name))
    })
}

pub(crate) fn load_world(world: Option<&Path>) -> anyhow::Result<World> {
    if let Some(file) = world_file(world) {
        return Ok(World::open(file)?);
    }
    if let Some(name) = world.filter(|name| name.is_file()).map(Path::display) {
        log::warn!(
            "the preset {name} is used, and not the file of that name; for the file, write ./{name}"
        );
    }
    Ok(World::preset(&world.unwrap_or(Path::new("terra")).to_string_lossy())?)
}

/// Fails if what was read of the world's save was damaged. A command calls this before it gives a
/// result, because a save is read only as it is needed.
pub(crate) fn ensure_whole(world: &World) -> anyhow::Result<()> {
    world.damage().map_or(Ok(()), |error| {
        anyhow::bail!("{error}; `planet-demo check` names all that is damaged")
    })
}

/// A world, and the save that holds it if there is one.
pub(crate) struct Opened {
    pub(crate) save: Option<Save>,
    pub(crate) world: World,
    /// The world that was named beside a save that exists, if it can be read.
    pub(crate) named: Option<World>,
}

/// Opens the save at `path`. If there is none, it gives `world`, for the caller to make it from.
pub(crate) fn open_or_start(path: &Path, world: Option<&Path>) -> anyhow::Result<Opened> {
    if !path.exists() {
        if world.is_none() {
            log::warn!("there is no {}, so a new save starts from terra", path.display());
        }
        return Ok(Opened { save: None, world: load_world(world)?, named: None });
    }
    let (save, held) = Save::open(path)?;
    let is_the_save = world_file(world).is_some_and(|file| is_same_file(file, path));
    let named = world.filter(|_| !is_the_save).and_then(|name| {
        let (path, name) = (path.display(), name.display());
        let unused = format!("{path} exists and keeps its own world, so {name} is not used");
        let warn = |error: &_| log::warn!("{unused}, nor can it be read: {error:#}");
        let named = load_world(world).inspect_err(warn).ok()?;
        if named.settings() != held.settings() || named.edit_count() > 0 {
            let command = format!("planet-demo move-edits {path} --onto {name} --out NEW");
            log::warn!("{unused}; `{command}` puts its edits on that world");
        }
        Some(named)
    });
    Ok(Opened { save: Some(save), world: held, named })
}
