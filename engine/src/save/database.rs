//! Writes to a save's file through redb.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use redb::backends::FileBackend;
use redb::{BackendError, CompactionMode, StorageBackend, TableDefinition, WriteTransaction};

use super::file::LockedFile;
use super::header::HEADER_TABLE;
use super::pages::Slot;
use super::tables::Table;
use crate::base::SaveFault;

const CACHE_BYTES: usize = 2 << 20;

/// A value to write, sealed.
pub(super) type Row = (Table, u128, Vec<u8>);

#[derive(Debug)]
pub(super) struct Database {
    /// Opened at the first write, so that a save that is only looked at never changes. It is closed
    /// after a failure, because redb then refuses all work.
    open: Option<redb::Database>,
    /// Set when the file turns out to be someone else's, so that closing it writes nothing.
    is_disowned: Arc<AtomicBool>,
    pub(super) file: LockedFile,
}

impl Database {
    pub(super) fn new(file: LockedFile) -> Self {
        Self { open: None, is_disowned: Arc::default(), file }
    }

    /// Writes the header of a new save.
    pub(super) fn write_header(&mut self, sealed: &[u8]) -> Result<(), SaveFault> {
        self.with(|database| {
            commit(database, |transaction| {
                let table = TableDefinition::<u64, &[u8]>::new(HEADER_TABLE);
                transaction.open_table(table)?.insert(0, sealed)?;
                Ok(())
            })
        })
    }

    /// Writes `rows` in one commit.
    pub(super) fn write(&mut self, rows: &[Row]) -> Result<(), SaveFault> {
        self.with(|database| {
            commit(database, |transaction| {
                let has_notes = rows.iter().any(|row| row.0 == Table::Notes);
                for table in Table::ALL.into_iter().filter(|&it| it != Table::Notes || has_notes) {
                    let mut open = transaction
                        .open_table(TableDefinition::<u128, &[u8]>::new(table.name()))?;
                    for (_, key, value) in rows.iter().filter(|row| row.0 == table) {
                        open.insert(key, &**value)?;
                    }
                }
                Ok(())
            })
        })
    }

    /// Commits again with no change. redb keeps its last two commits, and one bit with no checksum
    /// says which is current. After this, both hold every edit.
    pub(super) fn repeat_commit(&mut self) -> Result<(), SaveFault> {
        self.with(|database| commit(database, |_| Ok(())))
    }

    /// Gives back the free space in the file. Every page must be known to be whole, because redb
    /// would move a damaged one and give it a new checksum.
    pub(super) fn shrink(&mut self) -> Result<(), SaveFault> {
        self.with(|database| Ok(database.compact(CompactionMode::Maximum).map(drop)?))
    }

    pub(super) fn close(&mut self) -> Result<(), SaveFault> {
        let confirmed = self.confirm();
        let closed = self.open.take().map_or(Ok(()), redb::Database::close);
        confirmed?;
        self.file.note_own_writes();
        closed.map_err(fault)
    }

    /// [`LockedFile::confirm`]. Once it has failed, nothing more is written.
    pub(super) fn confirm(&self) -> Result<(), SaveFault> {
        if self.is_disowned.load(Ordering::Relaxed) {
            return Err(SaveFault::Replaced);
        }
        let confirmed = self.file.confirm();
        self.is_disowned.store(matches!(confirmed, Err(SaveFault::Replaced)), Ordering::Relaxed);
        confirmed
    }

    /// Does `work`, and succeeds only if the file was still the save both before and after it.
    fn with(
        &mut self,
        work: impl FnOnce(&mut redb::Database) -> Result<(), redb::Error>,
    ) -> Result<(), SaveFault> {
        self.confirm()?;
        let database = self.open.take().map_or_else(|| self.reopen(), Ok);
        let worked = database.and_then(|mut it| work(&mut it).map(|()| it).map_err(fault));
        self.file.note_own_writes();
        self.open = Some(worked?);
        self.confirm()
    }

    fn reopen(&self) -> Result<redb::Database, SaveFault> {
        let pages = self.file.pages()?;
        if pages.len() > 0 {
            pages.commit(Slot::Current)?.check_free_space()?;
        }
        let file = FileBackend::new(self.file.handle()?);
        let backend = Backend { file, is_disowned: self.is_disowned.clone() };
        let mut builder = redb::Database::builder();
        builder.set_cache_size(CACHE_BYTES).create_with_backend(backend).map_err(fault)
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        self.close().ok();
    }
}

fn commit(
    database: &redb::Database,
    change: impl FnOnce(&WriteTransaction) -> Result<(), redb::Error>,
) -> Result<(), redb::Error> {
    let mut transaction = database.begin_write()?;
    // This saves the map of free space, so that opening after a kill need not walk the file. It
    // also commits in two phases. With one, damage to the last commit would pass for a crash.
    transaction.set_quick_repair(true);
    change(&transaction)?;
    Ok(transaction.commit()?)
}

fn fault(error: impl Into<redb::Error>) -> SaveFault {
    match error.into() {
        redb::Error::Io(error) => SaveFault::Io(error),
        other => SaveFault::Damaged(other.to_string()),
    }
}

/// A file that redb takes no locks on, because [`LockedFile`] holds one.
#[derive(Debug)]
struct Backend {
    file: FileBackend,
    is_disowned: Arc<AtomicBool>,
}

impl Backend {
    fn writable(&self) -> Result<&FileBackend, BackendError> {
        if self.is_disowned.load(Ordering::Relaxed) {
            return Err(io::Error::other(SaveFault::Replaced.to_string()).into());
        }
        Ok(&self.file)
    }
}

impl StorageBackend for Backend {
    fn len(&self) -> Result<u64, BackendError> {
        self.file.len()
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        self.file.read(offset, out)
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.writable()?.set_len(len)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.file.sync_data()
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.writable()?.write(offset, data)
    }
}
