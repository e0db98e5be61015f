//! The lock that keeps a save to one writer.

use std::fs::File;
use std::io;

use super::file::Access;

/// Holds until it is dropped, though other handles on the file stay open: those of worlds that read from it, and that of
/// a child process while it is being spawned.
#[derive(Debug)]
pub(super) struct Lock {
    #[cfg(not(windows))]
    file: File,
    #[cfg(windows)]
    _byte: file_guard::FileGuard<Box<File>>,
}

/// What Windows says when a read meets another's lock.
pub(super) fn is_violation(error: &io::Error) -> bool {
    const ERROR_LOCK_VIOLATION: i32 = 33;
    cfg!(windows) && error.raw_os_error() == Some(ERROR_LOCK_VIOLATION)
}

impl Lock {
    /// Fails with `WouldBlock` if another has it.
    #[cfg(not(windows))]
    pub(super) fn take(file: &File, access: Access) -> io::Result<Self> {
        let file = file.try_clone()?;
        if access == Access::Write { file.try_lock() } else { file.try_lock_shared() }?;
        Ok(Self { file })
    }

    /// On Windows, a lock also keeps others from reading or writing the bytes that it covers: see the remarks on
    /// `LockFileEx`. So this locks one byte far past the end, and worlds that are reading the file can go on.
    #[cfg(windows)]
    pub(super) fn take(file: &File, access: Access) -> io::Result<Self> {
        let kind = if access == Access::Write {
            file_guard::Lock::Exclusive
        } else {
            file_guard::Lock::Shared
        };
        Ok(Self {
            _byte: file_guard::try_lock(Box::new(file.try_clone()?), kind, usize::MAX >> 2, 1)?,
        })
    }
}

#[cfg(not(windows))]
impl Drop for Lock {
    fn drop(&mut self) {
        self.file.unlock().ok();
    }
}
