//! A save's file: its lock, noticing that it was replaced, and putting a new one in its place.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::TempPath;

use super::lock::{self, Lock};
use super::pages::{FileHeader, Pages};
use crate::base::SaveFault;

const MAGIC: &[u8] = b"redb\x1A";

fn starts_as_a_save(mut file: &File) -> io::Result<bool> {
    // On Windows, a read at an offset moves the cursor too.
    file.rewind()?;
    let mut start = Vec::new();
    file.take(MAGIC.len() as u64).read_to_end(&mut start).map(|_| start == MAGIC)
}

/// Whether the file at `path` starts as a save does. One whose start another program has locked is taken for a save, so
/// that the error says that it is in use.
pub(super) fn is_save(path: &Path) -> bool {
    path.is_file()
        && File::open(path)
            .and_then(|file| starts_as_a_save(&file))
            .unwrap_or_else(|error| lock::is_violation(&error))
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    /// Shuts out writers.
    Read,
    /// Shuts out everyone.
    Write,
}

/// A save's file. It stays locked even while the database is closed after a failed write.
#[derive(Debug)]
pub(super) struct LockedFile {
    /// `None` on a file system that has no locks.
    _lock: Option<Lock>,
    file: File,
    /// What the file was known by when it was opened. Once it is renamed, Wine knows its path by this, and not its handle.
    identity: Handle,
    /// Where it must stay. It is absolute, with no symbolic link.
    path: PathBuf,
    /// Its start as this process last left it.
    header: Option<FileHeader>,
}

impl LockedFile {
    pub(super) fn open(path: &Path, access: Access) -> Result<Self, SaveFault> {
        let file = File::options().read(true).write(access == Access::Write).open(path)?;
        let locked = Self::lock(file, path, access)?;
        starts_as_a_save(&locked.file)?.then_some(locked).ok_or(SaveFault::NotASave)
    }

    fn lock(file: File, path: &Path, access: Access) -> Result<Self, SaveFault> {
        let lock = match Lock::take(&file, access) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                return Err(SaveFault::InUse);
            }
            Err(error) if error.kind() == io::ErrorKind::Unsupported => None,
            taken => Some(taken?),
        };
        let identity = Handle::from_file(file.try_clone()?)?;
        let mut locked =
            Self { _lock: lock, file, identity, path: path.canonicalize()?, header: None };
        locked.note_own_writes();
        Ok(locked)
    }

    /// Another handle on the file. It outlives the lock.
    pub(super) fn handle(&self) -> io::Result<File> {
        self.file.try_clone()
    }

    pub(super) fn pages(&self) -> io::Result<Pages> {
        self.handle().map(Pages::new)
    }

    fn read_header(&self) -> Option<FileHeader> {
        self.pages().ok()?.header().ok()
    }

    /// Call this after writing, so that [`LockedFile::confirm`] can tell the writes of others.
    pub(super) fn note_own_writes(&mut self) {
        self.header = self.read_header();
    }

    /// Fails unless the path still leads to this file, and no one else has written over it.
    pub(super) fn confirm(&self) -> Result<(), SaveFault> {
        let is_there = match Handle::from_path(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => false,
            there => [&self.identity, &Handle::from_file(self.handle()?)?].contains(&&there?),
        };
        (is_there && self.read_header() == self.header).then_some(()).ok_or(SaveFault::Replaced)
    }

    /// An empty file beside `path`, in which to write a new save.
    pub(super) fn draft_for_new(path: &Path) -> Result<(Self, Draft), SaveFault> {
        let name = path.file_name().ok_or_else(|| io::Error::other("that path names no file"))?;
        Self::draft(folder_of(path).canonicalize()?.join(name), false)
    }

    /// An empty file in which to write this one's successor, with its owner and permissions.
    pub(super) fn draft_for_replacement(&self) -> Result<(Self, Draft), SaveFault> {
        let ((locked, draft), old) = (Self::draft(self.path.clone(), true)?, self.file.metadata()?);
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away, but anyone may give it to a group of their own.
            fchown(&locked.file, Some(old.uid()), None).ok();
            fchown(&locked.file, None, Some(old.gid())).ok();
        }
        locked.file.set_permissions(old.permissions()).ok();
        Ok((locked, draft))
    }

    /// Each save has one name for its drafts, so one that a killed process left is found and removed.
    fn draft(path: PathBuf, replaces: bool) -> Result<(Self, Draft), SaveFault> {
        let hash =
            xxhash_rust::xxh3::xxh3_64(path.file_name().unwrap_or_default().as_encoded_bytes());
        let draft = path.with_file_name(format!(".terrella-{hash:016x}"));
        if let Ok(left) = File::open(&draft) {
            let left = Self::lock(left, &draft, Access::Write)?;
            left.confirm().and_then(|()| Ok(std::fs::remove_file(&draft)?))?;
        }
        let file = File::options().read(true).write(true).create_new(true).open(&draft);
        let file = file.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot make a file in its folder: {error}"))
        })?;
        let locked = Self::lock(file, &draft, Access::Write)?;
        locked.confirm().or(Err(SaveFault::InUse))?;
        Ok((locked, Draft { draft: TempPath::try_from_path(draft)?, path, replaces }))
    }

    /// Gives this file, which is the `draft`, its real name.
    pub(super) fn publish(
        &mut self,
        Draft { mut draft, path, replaces }: Draft,
    ) -> Result<(), SaveFault> {
        if replaces {
            replace(&path, &draft)?;
            draft.disable_cleanup(true);
        } else {
            draft.persist_noclobber(&path).map_err(|failure| match failure.error.kind() {
                io::ErrorKind::AlreadyExists => SaveFault::Exists,
                _ => failure.error.into(),
            })?;
        }
        // The new name must reach the disk too. Some systems cannot open a folder, and need no telling.
        if let Ok(folder) = File::open(folder_of(&path)) {
            folder.sync_all().ok();
        }
        self.path = path;
        Ok(())
    }
}

/// Puts `new` in the place of `old`, though both are open.
///
/// On Windows, `rename` can do that on NTFS, which the `MoveFileExW` of `TempPath::persist` cannot. Other file systems, and
/// Wine, refuse. There the old file first steps aside, so a crash between the two steps leaves it whole under another name.
fn replace(old: &Path, new: &Path) -> io::Result<()> {
    match std::fs::rename(new, old) {
        Err(error) if cfg!(windows) && error.kind() == io::ErrorKind::PermissionDenied => {
            let aside = (1..)
                .map(|number| old.with_added_extension(format!("old{number}")))
                .find(|it| !it.exists());
            let aside = aside.ok_or(error)?;
            std::fs::rename(old, &aside)?;
            std::fs::rename(new, old)
                .or_else(|error| std::fs::rename(&aside, old).and(Err(error)))?;
            std::fs::remove_file(aside).ok();
            Ok(())
        }
        done => done,
    }
}

/// The name of a save that is not yet whole. Dropping it deletes the file.
#[derive(Debug)]
pub(super) struct Draft {
    draft: TempPath,
    path: PathBuf,
    replaces: bool,
}
