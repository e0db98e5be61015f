use std::io;
use std::path::{Path, PathBuf};

use terrella_sdf::store::Damage;

use super::WorldError;

/// A save that cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", path.display())]
#[non_exhaustive]
pub struct SaveError {
    /// The save's file.
    pub path: PathBuf,
    /// What went wrong.
    pub fault: SaveFault,
}

/// What went wrong with a save.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SaveFault {
    /// The file cannot be read or written, as when the disk is full.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// Another program, or another [`Save`](crate::Save), has the file.
    #[error("the save is open elsewhere; close it there first")]
    InUse,
    /// There is a file where a new save was to go.
    #[error("there is a file of this name already")]
    Exists,
    /// The file was moved, deleted or replaced while it was open, as a tool that syncs folders does.
    #[error(
        "the file was moved, deleted or replaced while it was open, so nothing more is written to it; save under another name"
    )]
    Replaced,
    /// The file is something else.
    #[error("this is not a Terrella save, or its start is damaged")]
    NotASave,
    /// The file is cut short, or does not match its checksums.
    #[error("the save is truncated or corrupt ({0})")]
    Damaged(String),
    /// The file was written by a later release.
    #[error(
        "the save is from a newer Terrella: its {part} is version {found}, and this one knows up to {known}"
    )]
    #[non_exhaustive]
    TooNew {
        /// `format` or `generator`.
        part: &'static str,
        /// The version in the file.
        found: u32,
        /// The latest that this release reads.
        known: u32,
    },
    /// The world's elevation map is not where it was, nor beside the save.
    #[error("its elevation map {} is missing; put it back, or beside the save", .0.display())]
    MapMissing(PathBuf),
    /// The world's elevation map holds other heights than it did.
    #[error("its elevation map {} has changed since the save was made, so the edits would not fit the ground", .0.display())]
    MapChanged(PathBuf),
    /// The world's settings cannot be built.
    #[error(transparent)]
    World(Box<WorldError>),
    /// The world was made from a custom field, and none was given.
    #[error("its terrain is a game's own field, so only that game can open it")]
    NeedsField,
    /// The world that was given is not this save's.
    #[error("this save belongs to another world; write the one that it was made or opened with")]
    OtherWorld,
    /// A note would take the save's notes past their limit.
    #[error("a save's notes have at most 1 MiB in all")]
    NotesTooLong,
}

impl From<Damage> for SaveFault {
    fn from(Damage(part): Damage) -> Self {
        Self::Damaged(part)
    }
}

impl SaveFault {
    pub(crate) fn at(self, path: &Path) -> SaveError {
        SaveError { path: path.into(), fault: self }
    }
}
