//! The WORLD argument, which names a preset, a world file or a save.

use std::path::{Path, PathBuf};

use clap::Args;
use terrella::{Save, World};

#[derive(Debug, Default, PartialEq, Args)]
pub(crate) struct WorldArg {
    /// A preset (terra, giant, asteroid, flat, blocks), a world file or a save [default: terra]
    pub(crate) world: Option<PathBuf>,
}

impl WorldArg {
    pub(crate) fn load(&self) -> anyhow::Result<World> {
        load_world(self.world.as_deref())
    }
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
    Ok(match world_file(world) {
        Some(file) => World::open(file)?,
        None => World::preset(&world.unwrap_or(Path::new("terra")).to_string_lossy())?,
    })
}

/// Fails if what was read of the world's save was damaged. A command calls this before it gives a
/// result, because a save is read only as it is needed.
pub(crate) fn ensure_whole(world: &World) -> anyhow::Result<()> {
    world.damage().map_or(Ok(()), |error| {
        anyhow::bail!("{error}; `planet-demo check` names all that is damaged")
    })
}

/// Opens the save at `path`, or makes it from `world` if there is none.
pub(crate) fn open_or_create(path: &Path, world: Option<&Path>) -> anyhow::Result<(Save, World)> {
    if path.exists() {
        if let Some(unused) = world.filter(|&world| world != path) {
            log::info!("{} exists, so {} is not used", path.display(), unused.display());
        }
        return Ok(Save::open(path)?);
    }
    let world = load_world(world)?;
    Ok((Save::create(path, &world)?, world))
}
