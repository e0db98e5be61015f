//! The thread that writes a save, and bakes between writes. However fast edits come, it has at most
//! one write waiting.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use terrella_sdf::Revision;

use super::baker::RECORDS_PER_PASS;
use super::disk::Disk;
use super::notes::Notes;
use crate::base::SaveFault;
use crate::world::{Journal, World};

/// Baking starts when this many records wait for it, or when nothing has been written for this long.
const BAKE_BACKLOG: u64 = 1024;
const BAKE_DELAY: Duration = Duration::from_secs(2);
/// With this many, baking goes before writing, so that a killed save never has far to catch up.
const MAX_BACKLOG: u64 = 2 * RECORDS_PER_PASS;
/// How long a write may wait for baking otherwise.
const BAKE_TIME: Duration = Duration::from_millis(20);

#[derive(Debug, Default)]
struct State {
    /// What is known to be on disk. After a failed write, either of two revisions may be.
    saved: Option<Revision>,
    /// What was last asked for.
    wanted: Journal,
    notes: Notes,
    /// Whether `notes` are not known to be on disk.
    has_new_notes: bool,
    /// Whether the file is one that the first write replaces.
    is_outdated: bool,
    /// Whether the next write is to make a new file.
    compacts: bool,
    /// Whether `wanted` is waiting to be written, or is being written.
    busy: bool,
    fault: Option<SaveFault>,
    closing: bool,
}

impl State {
    fn is_up_to_date(&self) -> bool {
        let wanted = self.wanted.revision.lineage();
        !self.compacts
            && !self.has_new_notes
            && self.saved.as_ref().is_some_and(|saved| saved.lineage() == wanted)
    }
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

    /// Wakes the thread, unless `wanted` is already on disk.
    fn start_writing(&self, state: &mut State) {
        state.busy |= !state.is_up_to_date();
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
    /// Takes over `disk`, which holds `saved`.
    pub(super) fn start(mut disk: Disk, saved: Journal) -> Result<Self, SaveFault> {
        let shared = Arc::new(Shared::default());
        *shared.lock() = State {
            saved: Some(saved.revision.clone()),
            wanted: saved,
            notes: disk.notes().clone(),
            is_outdated: disk.appender().is_none(),
            ..State::default()
        };
        let thread = std::thread::Builder::new().name("terrella save".into()).spawn({
            let shared = shared.clone();
            move || serve(disk, &shared)
        })?;
        Ok(Self { shared, thread: Some(thread) })
    }

    pub(super) fn request(&self, world: &World) -> Result<(), SaveFault> {
        let mut state = self.shared.lock();
        if state.wanted.revision.lineage() != world.volume().revision().lineage() {
            state.wanted = world.journal();
        }
        state.fault.take().map_or(Ok(()), Err)?;
        self.shared.start_writing(&mut state);
        Ok(())
    }

    pub(super) fn notes(&self) -> Notes {
        self.shared.lock().notes.clone()
    }

    pub(super) fn set_notes(&self, notes: Notes) {
        let mut state = self.shared.lock();
        if state.notes != notes {
            (state.notes, state.has_new_notes) = (notes, true);
            self.shared.start_writing(&mut state);
        }
    }

    pub(super) fn is_outdated(&self) -> bool {
        self.shared.lock().is_outdated
    }

    pub(super) fn compact(&self, world: &World) -> Result<(), SaveFault> {
        let mut state = self.wait_until_idle(self.shared.lock());
        (state.wanted, state.compacts) = (world.journal(), true);
        drop(state);
        self.flush()
    }

    pub(super) fn flush(&self) -> Result<(), SaveFault> {
        let mut state = self.shared.lock();
        self.shared.start_writing(&mut state);
        self.wait_until_idle(state).fault.take().map_or(Ok(()), Err)
    }

    fn wait_until_idle<'a>(&self, state: MutexGuard<'a, State>) -> MutexGuard<'a, State> {
        let idle = self.shared.changed.wait_while(state, |state| state.busy);
        idle.unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn holds(&self, revision: &Revision) -> bool {
        let state = self.shared.lock();
        let is_of_notes =
            state.has_new_notes && state.wanted.revision.lineage() == revision.lineage();
        (!state.busy || is_of_notes) && state.saved.as_ref() == Some(revision)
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

/// Does `work`. redb may panic if the file changes under it, and a game must outlive that.
fn guarded(work: impl FnOnce() -> Result<(), SaveFault>) -> Result<(), SaveFault> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(SaveFault::Damaged("it changed while it was open".into())))
}

fn serve(mut disk: Disk, shared: &Shared) {
    // Baking stops after any failure, until a write succeeds. No edit depends on it.
    let (mut may_bake, mut is_quiet) = (true, false);
    loop {
        let backlog = disk.appender().filter(|_| may_bake).map_or(0, |it| it.backlog());
        if let Some(appender) = disk.appender()
            && (backlog >= BAKE_BACKLOG || is_quiet && backlog > 0)
        {
            let baked = guarded(|| appender.bake(BAKE_TIME));
            may_bake = baked.inspect_err(|fault| log::debug!("cannot bake: {fault}")).is_ok();
            if backlog >= MAX_BACKLOG {
                continue;
            }
        }

        let patience = match backlog {
            0 => Duration::from_secs(3600),
            1..BAKE_BACKLOG if !is_quiet => BAKE_DELAY,
            _ => Duration::ZERO,
        };
        let is_idle = |state: &mut State| !state.busy && !state.closing;
        let woken = shared.changed.wait_timeout_while(shared.lock(), patience, is_idle);
        let mut state = woken.unwrap_or_else(PoisonError::into_inner).0;
        is_quiet = !state.busy && (is_quiet || !patience.is_zero());
        if state.closing {
            break;
        } else if state.busy {
            let (journal, compacts) = (state.wanted.clone(), std::mem::take(&mut state.compacts));
            let notes = state.notes.clone();
            drop(state);
            let result = guarded(|| {
                if compacts { disk.rewrite(&journal) } else { disk.write(&journal) }?;
                disk.write_notes(&notes, &journal)
            });
            may_bake = result.is_ok();
            let mut state = shared.lock();
            state.has_new_notes = state.notes != *disk.notes();
            state.is_outdated = disk.appender().is_none();
            // A failed compaction leaves the old file as it was.
            if result.is_ok() || !compacts {
                state.saved = result.is_ok().then_some(journal.revision);
            }
            state.busy = result.is_ok() && !state.is_up_to_date();
            state.fault = result.err();
            shared.changed.notify_all();
        }
    }
    if let Some(appender) = disk.appender().filter(|_| may_bake)
        && let Err(fault) = guarded(|| appender.close(false))
    {
        log::warn!("a save was not closed cleanly: {fault}");
    }
}
