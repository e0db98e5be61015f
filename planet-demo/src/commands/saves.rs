//! `check`, `compact`, `rescue` and `move-edits`: the upkeep of a save.

use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::Args;
use serde_json::json;
use terrella::{Save, SaveReport};

use crate::args::load_world;
use crate::output;

#[derive(Debug, Args)]
pub(crate) struct SaveArgs {
    /// The save
    save: PathBuf,
}

#[derive(Debug, Args)]
pub(crate) struct RescueArgs {
    /// The damaged save. It is left as it is
    save: PathBuf,
    /// The new save to write
    #[arg(long, value_name = "NEW")]
    out: PathBuf,
}

#[derive(Debug, Args)]
pub(crate) struct MoveArgs {
    /// The save whose edits to move. It is left as it is
    save: PathBuf,
    /// The world to put them on: a preset, a world file or another save
    #[arg(long, value_name = "WORLD")]
    onto: PathBuf,
    /// The new save to write
    #[arg(long, value_name = "NEW")]
    out: PathBuf,
}

pub(crate) fn check(SaveArgs { save }: &SaveArgs) -> anyhow::Result<()> {
    let SaveReport { format, edits, bakes, damage, .. } = Save::check(save)?;
    let whole = damage.is_empty();
    output::print(
        json!({ "whole": whole, "format": format, "edits": edits, "bakes": bakes, "damage": damage }),
    )?;
    let Some(first) = damage.first() else { return Ok(()) };
    let more =
        if damage.len() > 1 { format!(", and {} more", damage.len() - 1) } else { "".into() };
    let advice = if damage.iter().all(|part| part.contains("compacting")) {
        "`planet-demo compact` mends it"
    } else {
        "`planet-demo rescue` copies the edits that are whole"
    };
    anyhow::bail!("{} is damaged ({first}{more}); {advice}", save.display())
}

pub(crate) fn compact(SaveArgs { save: path }: &SaveArgs) -> anyhow::Result<()> {
    let (mut save, world) = Save::open(path)?;
    let before = size(path)?;
    save.compact(&world)?;
    output::print(json!({ "bytes_before": before, "bytes": size(path)? }))
}

pub(crate) fn rescue(RescueArgs { save, out }: &RescueArgs) -> anyhow::Result<()> {
    let SaveReport { edits, damage, .. } = Save::rescue(save, out, None)?;
    output::print(json!({ "rescued": edits, "lost": damage }))
}

pub(crate) fn move_edits(MoveArgs { save, onto, out }: &MoveArgs) -> anyhow::Result<()> {
    let moved = Save::move_edits(save, load_world(Some(onto))?, out)?;
    output::print(json!({ "moved": moved }))
}

fn size(path: &Path) -> anyhow::Result<u64> {
    Ok(path.metadata().with_context(|| format!("cannot read {}", path.display()))?.len())
}
