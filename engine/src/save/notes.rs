//! Notes: named texts that a program keeps in a save, such as where the player stood.

use std::collections::BTreeMap;
use std::path::Path;

use super::Save;
use super::file::{Access, LockedFile};
use super::header::Header;
use super::pages::{Commit, Slot};
use super::tables::Table;
use crate::base::sealed::{decode, unseal};
use crate::base::{SaveError, SaveFault};

pub(super) type Notes = BTreeMap<String, String>;

impl Save {
    /// The most bytes in all of a save's notes and their names.
    pub const MAX_NOTE_BYTES: usize = 1 << 20;

    /// The text that was last given to [`Save::set_note`] under `name`.
    pub fn note(&self, name: &str) -> Option<String> {
        self.writer.notes().remove(name)
    }

    /// [`Save::note`], of a file that is not open for writing. `None` also if it cannot be read.
    pub fn read_note(path: impl AsRef<Path>, name: &str) -> Option<String> {
        of_file(path.as_ref())?.remove(name)
    }

    /// Starts to write a text of the program's own into the file, and returns at once. An empty text removes the note.
    /// It writes no edits, but [upgrades](Save::needs_upgrade) an old file. [`Save::flush`] tells whether it worked.
    ///
    /// # Errors
    /// If the notes would have over [`Save::MAX_NOTE_BYTES`].
    pub fn set_note(&mut self, name: &str, text: &str) -> Result<(), SaveError> {
        let mut notes = self.writer.notes();
        notes.insert(name.into(), text.into());
        notes.retain(|_, text| !text.is_empty());
        if notes.iter().map(|(name, text)| name.len() + text.len()).sum::<usize>()
            > Self::MAX_NOTE_BYTES
        {
            return Err(SaveFault::NotesTooLong.at(&self.path));
        }
        self.writer.set_notes(notes);
        Ok(())
    }

    /// Whether the next write will replace the file with one that earlier releases cannot read.
    pub fn needs_upgrade(&self) -> bool {
        self.writer.is_outdated()
    }

    /// Starts to write the notes of `other` too, in place of any of the same name.
    pub fn copy_notes(&mut self, other: &Self) {
        let mut notes = self.writer.notes();
        notes.extend(other.writer.notes());
        self.writer.set_notes(notes);
    }
}

/// The notes of a save. No edit depends on them, so if they are damaged the save opens with none.
pub(super) fn read(commit: &Commit<'_>, header: &Header) -> Notes {
    let sealed = commit.get(Table::Notes.name(), 0).ok().flatten();
    let bytes = sealed.and_then(|it| unseal(&it, Table::Notes.seed(0, header.id)));
    bytes.and_then(|bytes| decode(&bytes)).unwrap_or_default()
}

/// The notes of the save at `path`, if they can be read.
pub(super) fn of_file(path: &Path) -> Option<Notes> {
    let pages = LockedFile::open(path, Access::Read).ok()?.pages().ok()?;
    let commit = pages.commit(Slot::Current).ok()?;
    Some(read(&commit, &Header::read(&commit).ok()?))
}
