//! A world file on disk, which is watched for changes.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use terrella::{World, WorldError};

use crate::output;

const POLL_INTERVAL: Duration = Duration::from_millis(300);

/// What has happened to the file since it was last looked at.
pub(super) enum Change {
    Text(String),
    /// A map, a texture or a model that it names has changed.
    OtherFile,
}

/// When a file was last written, and its length.
type Stamp = Option<(SystemTime, u64)>;

#[derive(Debug)]
pub(super) struct WorldFile {
    pub(super) path: PathBuf,
    /// What was last read or written.
    pub(super) text: String,
    /// Why it could not be read when that was last tried.
    pub(super) failure: Option<String>,
    others: Vec<(PathBuf, Stamp)>,
    polled: Instant,
}

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl WorldFile {
    pub(super) fn open(path: &Path) -> Result<Self, WorldError> {
        let (text, polled) = (World::read_text(path)?, Instant::now());
        Ok(Self { path: path.into(), text, failure: None, others: Vec::new(), polled })
    }

    pub(super) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// Watches the files that `world` was built from too.
    pub(super) fn watch_files_of(&mut self, world: &World) {
        let old = |path| self.others.iter().find(|(old, _)| old == path).map(|&(_, stamp)| stamp);
        self.others =
            world.files().map(|path| (path.into(), old(path).unwrap_or(stamp(path)))).collect();
    }

    /// Looks at the disk, if it is time to. The text is compared, since an editor may save twice within one tick of
    /// a file's clock.
    pub(super) fn poll(&mut self) -> Option<Change> {
        if self.polled.elapsed() < POLL_INTERVAL {
            return None;
        }
        let read = World::read_text(&self.path);
        (self.failure, self.polled) =
            (read.as_ref().err().map(ToString::to_string), Instant::now());
        if let Some(text) = read.ok().filter(|text| *text != self.text) {
            self.text = text.clone();
            return Some(Change::Text(text));
        }
        let renewed =
            self.others.iter_mut().map(|(path, old)| std::mem::replace(old, stamp(path)) != *old);
        (renewed.filter(|&has_changed| has_changed).count() > 0).then_some(Change::OtherFile)
    }

    /// Replaces the file, in UTF-8 and with the line ends that it had.
    pub(super) fn write(&mut self, text: &str) -> anyhow::Result<()> {
        let is_as_read = !self.path.exists() || World::read_text(&self.path)? == self.text;
        anyhow::ensure!(is_as_read, "{} has just changed on disk", self.path.display());
        let has_returns = std::fs::read(&self.path).is_ok_and(|bytes| bytes.contains(&b'\r'));
        let written = if has_returns { text.replace('\n', "\r\n") } else { text.into() };
        output::write_file(&self.path, |mut file| file.write_all(written.as_bytes()))?;
        (self.text, self.failure) = (text.into(), None);
        Ok(())
    }
}
