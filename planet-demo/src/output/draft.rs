//! A file that is being written under a temporary name, and removing it if the program is stopped.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

/// The drafts that are being written. One that is finished or dropped has no file any more.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Writes a new file beside `path`, with a name of its own, and lets `finish` move it there.
pub(super) fn write_beside<T>(
    path: &Path,
    write: impl FnOnce(&File) -> io::Result<T>,
    finish: impl FnOnce(NamedTempFile) -> io::Result<File>,
) -> io::Result<T> {
    let draft = {
        let (mut drafts, mut builder) = (drafts(), tempfile::Builder::new());
        let folder = path.parent().unwrap_or(Path::new(""));
        let draft = builder
            .prefix(".terrella-")
            .suffix(".part")
            .make_in(folder, |name| File::create_new(name))?;
        drafts.push(draft.path().into());
        draft
    };
    let name = draft.path().to_owned();
    let written = (|| {
        if let Ok(old) = path.metadata() {
            copy_access(&old, draft.as_file());
        }
        let result = write(draft.as_file())?;
        draft.as_file().sync_all()?;
        finish(draft).map(|_| result)
    })();
    drafts().retain(|other| *other != name);
    written
}

/// Gives `file` the owner, group and permissions of `old`, as far as the system allows.
fn copy_access(old: &Metadata, file: &File) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        fchown(file, None, Some(old.gid())).ok();
        fchown(file, Some(old.uid()), None).ok();
    }
    file.set_permissions(old.permissions()).ok();
}

/// Removes the drafts. No other is started while the result is kept.
fn remove_drafts() -> impl Sized {
    let drafts = drafts();
    for draft in drafts.iter() {
        std::fs::remove_file(draft).ok();
    }
    drafts
}

/// Makes Ctrl+C and a request to terminate remove the drafts before they end the program.
#[cfg(unix)]
pub(crate) fn clean_up_on_interrupt() -> anyhow::Result<()> {
    use std::io::IsTerminal;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // Under `nohup` there is no terminal, and a hang-up must go on being ignored.
    let hang_up = io::stderr().is_terminal().then_some(SIGHUP);
    let mut signals =
        signal_hook::iterator::Signals::new([SIGINT, SIGTERM].into_iter().chain(hang_up))?;
    std::thread::spawn(move || {
        for signal in signals.forever() {
            let _no_more = remove_drafts();
            signal_hook::low_level::emulate_default_handler(signal).ok();
        }
    });
    Ok(())
}

/// Makes Ctrl+C remove the drafts before it ends the program.
#[cfg(not(unix))]
pub(crate) fn clean_up_on_interrupt() -> anyhow::Result<()> {
    Ok(ctrlc::set_handler(|| {
        let _no_more = remove_drafts();
        std::process::exit(130)
    })?)
}
