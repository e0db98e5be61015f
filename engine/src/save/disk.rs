//! Makes a save's file hold a journal: by adding to the file, or else by writing a new one.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::appender::{Appender, Contents};
use super::baker::RECORDS_PER_PASS;
use super::cache::Cache;
use super::database::Database;
use super::file::LockedFile;
use super::header::Header;
use super::notes::Notes;
use super::store::SaveStore;
use crate::base::SaveFault;
use crate::world::edit::Unpacker;
use crate::world::generator::Source;
use crate::world::{Backing, Journal, World};

/// What a save's files need to know of its world.
#[derive(Debug)]
pub(super) struct Subject {
    /// As the user gave it, for errors.
    path: PathBuf,
    /// The save's folder, which the paths of maps are relative to.
    folder: PathBuf,
    source: Arc<Source>,
    ground: u64,
    unpacker: Unpacker,
    backing: Backing,
    /// Those that the file has, or that the next new one is to have.
    notes: Notes,
}

impl Subject {
    pub(super) fn new(path: &Path, world: &World, notes: Notes) -> Result<Self, SaveFault> {
        Ok(Self {
            notes,
            path: path.into(),
            folder: super::file::folder_of(path).canonicalize()?,
            source: world.source().clone(),
            ground: world.ground_hash(),
            unpacker: world.unpacker(),
            backing: world.backing().clone(),
        })
    }

    pub(super) fn store(&self, file: &LockedFile, id: u64) -> Result<Arc<SaveStore>, SaveFault> {
        let (cache, unpacker) =
            (Cache::new(self.backing.cache_limit.clone()), self.unpacker.clone());
        Ok(Arc::new(SaveStore::new(self.path.clone(), file.pages()?, id, unpacker, cache)))
    }

    /// Writes a whole save of `journal` in the empty `file`, with every bake, and closes it.
    fn fill(&self, file: LockedFile, journal: &Journal) -> Result<Appender, SaveFault> {
        let id = RandomState::new().hash_one(());
        let (store, mut database) = (self.store(&file, id)?, Database::new(file));
        database.write_header(&Header::new(&self.source, &self.folder, id, self.ground).seal())?;
        let mut appender = Appender::new(database, store, Contents::default());
        // Each lot is baked while its edits are still in the cache.
        let mut numbers = journal.revision.records(0).map(|(number, _)| number);
        while let Some(last) = numbers.nth(RECORDS_PER_PASS as usize - 1) {
            appender.append(journal, last + 1)?;
            appender.finish_baking()?;
        }
        appender.append(journal, journal.revision.lineage().end())?;
        if !self.notes.is_empty() {
            appender.write_notes(&self.notes)?;
        }
        appender.close(true)?;
        Ok(appender)
    }
}

/// A save's file, locked for writing.
#[derive(Debug)]
pub(super) enum Target {
    /// Its edits are all in memory, and the first write replaces it: it is of format 1, or its
    /// edits were made on other ground.
    Outdated(Box<LockedFile>),
    Current(Box<Appender>),
}

#[derive(Debug)]
pub(super) struct Disk {
    subject: Subject,
    target: Target,
}

impl Disk {
    pub(super) fn new(subject: Subject, target: Target) -> Self {
        let disk = Self { subject, target };
        disk.offer_edits();
        disk
    }

    /// Writes a whole save beside its path, and only then gives it that name.
    pub(super) fn create(subject: Subject, journal: &Journal) -> Result<Self, SaveFault> {
        if subject.path.symlink_metadata().is_ok() {
            return Err(SaveFault::Exists);
        }
        let (file, draft) = LockedFile::draft_for_new(&subject.path)?;
        let mut appender = subject.fill(file, journal)?;
        appender.database.file.publish(draft)?;
        Ok(Self::new(subject, Target::Current(Box::new(appender))))
    }

    pub(super) fn write(&mut self, journal: &Journal) -> Result<(), SaveFault> {
        let Some(appender) = self.appender() else { return self.rewrite(journal) };
        if !appender.can_append(journal)? {
            return self.rewrite(journal);
        }
        appender.append(journal, journal.revision.lineage().end())?;
        self.offer_edits();
        Ok(())
    }

    pub(super) fn notes(&self) -> &Notes {
        &self.subject.notes
    }

    /// Writes `notes` if they have changed. The file must already hold `journal`.
    pub(super) fn write_notes(
        &mut self,
        notes: &Notes,
        journal: &Journal,
    ) -> Result<(), SaveFault> {
        if *notes == self.subject.notes {
            return Ok(());
        }
        let old = std::mem::replace(&mut self.subject.notes, notes.clone());
        let written = match self.appender().filter(|appender| appender.can_write_notes()) {
            Some(appender) => appender.write_notes(notes),
            None => self.rewrite(journal),
        };
        written.inspect_err(|_| self.subject.notes = old)
    }

    /// Writes a new file, and puts it in the old one's place once it is whole. Worlds that read from
    /// the old one keep it open.
    pub(super) fn rewrite(&mut self, journal: &Journal) -> Result<(), SaveFault> {
        self.file().confirm()?;
        let (file, draft) = self.file().draft_for_replacement()?;
        let mut appender = self.subject.fill(file, journal)?;
        self.file().confirm()?;
        appender.database.file.publish(draft)?;
        self.target = Target::Current(Box::new(appender));
        self.offer_edits();
        Ok(())
    }

    pub(super) fn appender(&mut self) -> Option<&mut Appender> {
        match &mut self.target {
            Target::Outdated(_) => None,
            Target::Current(appender) => Some(appender),
        }
    }

    fn file(&self) -> &LockedFile {
        match &self.target {
            Target::Outdated(file) => file,
            Target::Current(appender) => &appender.database.file,
        }
    }

    /// Lets the world drop from memory the edits that are on disk.
    fn offer_edits(&self) {
        if let Target::Current(appender) = &self.target {
            *self.subject.backing.saved() = Some(appender.revision());
        }
    }
}

impl Drop for Disk {
    /// A world must not come to rely on a file that was closed, such as a backup.
    fn drop(&mut self) {
        *self.subject.backing.saved() = None;
    }
}
