//! Opens a world from a path, which may be a world file or a save. Opening never writes.

use std::io::Read;
use std::path::Path;

use super::appender::{Appender, Contents};
use super::database::Database;
use super::disk::{Subject, Target};
use super::file::{Access, LockedFile, is_save};
use super::format_1;
use super::header::Header;
use super::pages::Slot;
use crate::base::{SaveFault, WorldError, require, text};
use crate::world::{Journal, World};

const MAX_FILE_BYTES: u64 = 1 << 20;

impl World {
    /// Reads a world file, or a save with its edits. To write to a save too, use [`Save`](crate::Save).
    ///
    /// A save's edits are read when they are needed, so damage to them is found only then: see
    /// [`World::damage`]. The world keeps the file open, and shuts no writer out. It goes on showing
    /// the edits that there were when it was opened.
    ///
    /// # Errors
    /// If it, or a map that it names, cannot be read or is not valid.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, WorldError> {
        let path = path.as_ref();
        if is_save(path) {
            let loaded = load(path, Access::Read, None).map(|(world, ..)| world);
            return loaded.map_err(|fault| WorldError::Save(Box::new(fault.at(path))));
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        read_text(path).and_then(|text| Self::from_toml(&text, folder)).map_err(in_file(path))
    }

    /// Reads a world file as plain TOML, for an editor to change: decoded, with LF at the ends of its lines and `/`
    /// in its paths. The text is not checked.
    ///
    /// # Errors
    /// If it cannot be read, or is not text.
    pub fn read_text(path: impl AsRef<Path>) -> Result<String, WorldError> {
        let path = path.as_ref();
        read_text(path).map(|text| text::toml::plain(&text)).map_err(in_file(path))
    }
}

fn in_file(path: &Path) -> impl FnOnce(WorldError) -> WorldError {
    |cause| WorldError::InFile { path: path.into(), cause: Box::new(cause) }
}

/// The world in the save at `path`, and its file, which stays locked until that is dropped.
pub(super) fn load(
    path: &Path,
    access: Access,
    untouched: Option<World>,
) -> Result<(World, Subject, Target), SaveFault> {
    let file = LockedFile::open(path, access)?;
    let pages = file.pages()?;
    let commit = pages.commit(Slot::Current)?;
    commit.check_length()?;
    let header = Header::read(&commit)?;
    let mut world = header.world(path, untouched)?;
    let subject = Subject::new(path, &world, super::notes::read(&commit, &header))?;
    if header.format() == 1 {
        let lost = format_1::replay(&format_1::last_commit(&pages, commit), &mut world)?;
        let whole = Ok((world, subject, Target::Outdated(file.into())));
        return lost.into_iter().next().map_or(whole, |part| Err(SaveFault::Damaged(part)));
    }

    let store = subject.store(&file, header.id)?;
    let contents = Contents::read(&store, None)?;
    let revision = contents.revision(&store);
    if !header.has_ground_of(&world) {
        world.replay(&revision).map_err(SaveFault::Damaged)?;
        return Ok((world, subject, Target::Outdated(file.into())));
    }
    world.set_journal(Journal { revision, history: contents.state.history.clone() });
    let appender = Appender::new(Database::new(file), store, contents);
    Ok((world, subject, Target::Current(Box::new(appender))))
}

fn read_text(path: &Path) -> Result<String, WorldError> {
    let mut bytes = Vec::new();
    text::decoded(std::fs::File::open(path)?).take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    require!(
        !bytes.is_empty(),
        "the file is empty, so it is no save, and a world file needs a `radius` or `shape = \"flat\"`"
    );
    require!(
        bytes.len() as u64 <= MAX_FILE_BYTES,
        "too large for a world file, which has at most 1 MiB, and not a save"
    );
    String::from_utf8(bytes).map_err(|error| WorldError::Syntax {
        line: text::toml::line_at(error.as_bytes(), error.utf8_error().valid_up_to()),
        message: "this is neither a save nor a world file, which is text in UTF-8; if it has accents, save it again as UTF-8".into(),
    })
}
