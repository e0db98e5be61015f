//! The thread that writes a save. However fast edits come, it has at most one write waiting.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use redb::Database;
use terrella_sdf::Revision;

use super::store;
use super::store::LockedFile;
use crate::base::SaveFault;

#[derive(Debug, Default)]
struct State {
    /// What is known to be on disk. After a failed write, either of two revisions may be.
    saved: Option<Revision>,
    /// What was last asked for.
    wanted: Revision,
    /// Whether `wanted` is waiting to be written, or is being written.
    busy: bool,
    fault: Option<SaveFault>,
    closing: bool,
}

#[derive(Debug, Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_until(&self, ready: impl Fn(&State) -> bool) -> MutexGuard<'_, State> {
        self.changed
            .wait_while(self.lock(), |state| !ready(state))
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Wakes the thread, unless `wanted` is already on disk.
    fn start_writing(&self, state: &mut State) {
        state.busy |= state.saved.as_ref() != Some(&state.wanted);
        if state.busy {
            self.changed.notify_all();
        }
    }
}

#[derive(Debug)]
pub(super) struct Writer {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Writer {
    /// Takes over `file`, which holds `saved`.
    pub(super) fn start(file: LockedFile, saved: Revision) -> Result<Self, SaveFault> {
        let shared = Arc::new(Shared::default());
        *shared.lock() =
            State { saved: Some(saved.clone()), wanted: saved.clone(), ..State::default() };
        let disk = Disk { database: None, file, certain: saved };
        let thread = std::thread::Builder::new().name("terrella save".into()).spawn({
            let shared = shared.clone();
            move || disk.serve(&shared)
        })?;
        Ok(Self { shared, thread: Some(thread) })
    }

    pub(super) fn request(&self, revision: &Revision) -> Result<(), SaveFault> {
        let mut state = self.shared.lock();
        state.wanted = revision.clone();
        state.fault.take().map_or(Ok(()), Err)?;
        self.shared.start_writing(&mut state);
        Ok(())
    }

    pub(super) fn flush(&self) -> Result<(), SaveFault> {
        self.shared.start_writing(&mut self.shared.lock());
        self.shared.wait_until(|state| !state.busy).fault.take().map_or(Ok(()), Err)
    }

    pub(super) fn holds(&self, revision: &Revision) -> bool {
        let state = self.shared.lock();
        !state.busy && state.saved.as_ref() == Some(revision)
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if let Err(fault) = self.flush() {
            log::warn!("a save was closed without its last edits: {fault}");
        }
        self.shared.lock().closing = true;
        self.shared.changed.notify_all();
        self.thread.take().map(JoinHandle::join);
    }
}

struct Disk {
    /// Opened at the first write, so that a save that is only looked at never changes.
    database: Option<Database>,
    file: LockedFile,
    /// Edits that the file is sure to start with.
    certain: Revision,
}

impl Disk {
    fn serve(mut self, shared: &Shared) {
        loop {
            let state = shared.wait_until(|state| state.busy || state.closing);
            if state.closing {
                return;
            }
            let revision = state.wanted.clone();
            drop(state);

            let attempt = std::panic::AssertUnwindSafe(|| self.write(&revision));
            let result = std::panic::catch_unwind(attempt)
                .unwrap_or_else(|_| Err(SaveFault::Damaged("it changed while it was open".into())));
            let mut state = shared.lock();
            state.busy = result.is_ok() && state.wanted != revision;
            state.saved = result.is_ok().then_some(revision);
            state.fault = result.err();
            shared.changed.notify_all();
        }
    }

    fn write(&mut self, revision: &Revision) -> Result<(), SaveFault> {
        self.certain = revision.truncated(self.certain.common_len(revision));
        // A database refuses all work after a failure, so it is put back only if this goes well.
        let database = self.database.take().map_or_else(|| self.file.database(), Ok)?;
        store::write_edits(&database, revision, self.certain.len())?;
        (self.database, self.certain) = (Some(database), revision.clone());
        Ok(())
    }
}
