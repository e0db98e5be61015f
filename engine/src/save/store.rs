//! The file: a redb database, with a header and blocks of edits.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek};
use std::path::Path;

use redb::backends::{FileBackend, InMemoryBackend};
use redb::{
    BackendError, Database, ReadableDatabase, ReadableTable, StorageBackend, TableDefinition,
    WriteTransaction,
};
use terrella_sdf::Revision;
use xxhash_rust::xxh3::xxh3_64;

use super::Header;
use crate::base::SaveFault;

const HEADER: TableDefinition<'_, u64, &[u8]> = TableDefinition::new("terrella header");
const EDITS: TableDefinition<'_, u64, &[u8]> = TableDefinition::new("terrella edits");
const EDITS_PER_BLOCK: usize = 128;
const MAGIC: &[u8] = b"redb\x1A";
/// LZ4 cannot shrink anything by more than this, so a block that claims to is damaged.
const MOST_COMPRESSION: usize = 256;

/// Whether the file at `path` starts as a save does.
pub(super) fn is_save(path: &Path) -> bool {
    let mut start = [0; MAGIC.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == MAGIC
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    Read,
    Write,
}

/// A save's file. It stays locked even while the database is closed after a failed write.
#[derive(Debug)]
pub(super) struct LockedFile(File);

impl LockedFile {
    pub(super) fn open(path: &Path, access: Access) -> Result<Self, SaveFault> {
        Self::lock(File::options().read(true).write(access == Access::Write).open(path)?, access)
    }

    fn lock(file: File, access: Access) -> Result<Self, SaveFault> {
        match if access == Access::Write { file.try_lock() } else { file.try_lock_shared() } {
            Err(TryLockError::WouldBlock) => Err(SaveFault::InUse),
            Err(TryLockError::Error(error)) if error.kind() != io::ErrorKind::Unsupported => {
                Err(error.into())
            }
            _ => Ok(Self(file)),
        }
    }

    /// Reads and checks the whole save. Opening a database can rewrite it, so this opens a copy in
    /// memory, and a file that turns out to be damaged or too new is left exactly as it was.
    pub(super) fn read(&self) -> Result<Contents, SaveFault> {
        let mut bytes = Vec::new();
        (&self.0).rewind()?;
        (&self.0).take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
        if bytes != MAGIC {
            return Err(SaveFault::NotASave);
        }
        (&self.0).read_to_end(&mut bytes)?;
        Contents::from_bytes(bytes).map_err(|fault| match fault {
            SaveFault::Io(error) => SaveFault::Damaged(error.to_string()),
            other => other,
        })
    }

    pub(super) fn database(&self) -> Result<Database, SaveFault> {
        let backend = Unlocked(FileBackend::new(self.0.try_clone()?));
        Database::builder()
            .set_cache_size(1 << 20)
            .create_with_backend(backend)
            .map_err(database_fault)
    }
}

impl Drop for LockedFile {
    /// Unlocks explicitly: a child process that is being spawned shares the handle, and would keep
    /// the lock after it is closed here.
    fn drop(&mut self) {
        self.0.unlock().ok();
    }
}

/// Writes a whole save beside `path`, and only then gives it that name.
pub(super) fn create(
    path: &Path,
    header: &Header,
    revision: &Revision,
) -> Result<LockedFile, SaveFault> {
    let new_file =
        |draft: &Path| File::options().read(true).write(true).create_new(true).open(draft);
    let (file, draft) = tempfile::Builder::new()
        .prefix(".terrella-")
        .make_in(folder_of(path), new_file)?
        .into_parts();
    let file = LockedFile::lock(file, Access::Write)?;

    let mut database = file.database()?;
    let header = pack(&header.to_json()?);
    commit(&database, |transaction| {
        transaction.open_table(HEADER)?.insert(0, &*header)?;
        replace_edits(transaction, revision, 0)
    })?;
    database.compact(Default::default()).map_err(database_fault)?;
    database.close().map_err(database_fault)?;

    draft.persist_noclobber(path).map_err(|failure| match failure.error.kind() {
        io::ErrorKind::AlreadyExists => SaveFault::Exists,
        _ => failure.error.into(),
    })?;
    // The new name must reach the disk too. Some systems cannot open a folder, and need no telling.
    if let Ok(folder) = File::open(folder_of(path)) {
        folder.sync_all().ok();
    }
    Ok(file)
}

/// Makes the database hold the edits of `revision`, of which it has the first `kept` already.
pub(super) fn write_edits(
    database: &Database,
    revision: &Revision,
    kept: usize,
) -> Result<(), SaveFault> {
    commit(database, |transaction| replace_edits(transaction, revision, kept))
}

fn commit(
    database: &Database,
    change: impl FnOnce(&WriteTransaction) -> Result<(), redb::Error>,
) -> Result<(), SaveFault> {
    let mut transaction = database.begin_write().map_err(database_fault)?;
    // With one phase, damage to the last commit would pass for a crash, and silently undo it.
    transaction.set_two_phase_commit(true);
    change(&transaction).map_err(database_fault)?;
    transaction.commit().map_err(database_fault)
}

fn replace_edits(
    transaction: &WriteTransaction,
    revision: &Revision,
    kept: usize,
) -> Result<(), redb::Error> {
    let mut table = transaction.open_table(EDITS)?;
    let first_block = kept / EDITS_PER_BLOCK;
    table.retain_in(first_block as u64.., |_, _| false)?;
    let mut lines = revision.labels(first_block * EDITS_PER_BLOCK);
    for block in first_block..revision.len().div_ceil(EDITS_PER_BLOCK) {
        let text: String =
            lines.by_ref().take(EDITS_PER_BLOCK).flat_map(|line| [line, "\n"]).collect();
        table.insert(block as u64, &*pack(&text))?;
    }
    Ok(())
}

/// A checksum of the text, its length, and the text as an LZ4 block.
fn pack(text: &str) -> Vec<u8> {
    [&xxh3_64(text.as_bytes()).to_le_bytes()[..], &lz4_flex::compress_prepend_size(text.as_bytes())]
        .concat()
}

fn unpack(value: &[u8]) -> Result<String, SaveFault> {
    let checked = || {
        let (checksum, rest) = value.split_first_chunk()?;
        let (length, block) = lz4_flex::block::uncompressed_size(rest).ok()?;
        let text = (length / MOST_COMPRESSION <= block.len())
            .then(|| lz4_flex::decompress(block, length).ok())??;
        String::from_utf8(text)
            .ok()
            .filter(|text| xxh3_64(text.as_bytes()) == u64::from_le_bytes(*checksum))
    };
    checked().ok_or_else(|| SaveFault::Damaged("a block does not match its checksum".into()))
}

/// Everything in a save, with the edits still packed.
pub(super) struct Contents {
    pub(super) header: Header,
    blocks: Vec<Vec<u8>>,
}

impl Contents {
    fn from_bytes(bytes: Vec<u8>) -> Result<Self, SaveFault> {
        let copy = InMemoryBackend::new();
        copy.set_len(bytes.len() as u64)
            .and_then(|()| copy.write(0, &bytes))
            .map_err(|error| SaveFault::Damaged(error.to_string()))?;
        drop(bytes);
        let database = Database::builder()
            .set_check_integrity_on_open(true)
            .create_with_backend(copy)
            .map_err(database_fault)?;
        let values = |table| -> Result<Vec<Vec<u8>>, redb::Error> {
            let table = database.begin_read()?.open_table::<u64, &[u8]>(table)?;
            table.iter()?.map(|entry| Ok(entry?.1.value().to_vec())).collect()
        };
        let header = values(HEADER).map_err(database_fault)?.pop().ok_or(SaveFault::NotASave)?;
        Ok(Self {
            header: Header::from_json(&unpack(&header)?)?,
            blocks: values(EDITS).map_err(database_fault)?,
        })
    }

    /// The text of each block, in order.
    pub(super) fn blocks(&self) -> impl Iterator<Item = Result<String, SaveFault>> {
        self.blocks.iter().map(|block| unpack(block))
    }
}

/// A file that redb takes no locks on, because [`LockedFile`] holds one.
#[derive(Debug)]
struct Unlocked(FileBackend);

impl StorageBackend for Unlocked {
    fn len(&self) -> Result<u64, BackendError> {
        self.0.len()
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        self.0.read(offset, out)
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.0.set_len(len)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.0.sync_data()
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.0.write(offset, data)
    }
}

fn database_fault(error: impl Into<redb::Error>) -> SaveFault {
    match error.into() {
        redb::Error::Io(error) => SaveFault::Io(error),
        redb::Error::TableDoesNotExist(_) => SaveFault::NotASave,
        other => SaveFault::Damaged(other.to_string()),
    }
}
