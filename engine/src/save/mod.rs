//! Saves: a world's settings and its edits, in one file. `docs/save-format.md` describes it.
//!
//! From the bottom up: `pages` reads the file and `database` writes it; `tables` and `header` are
//! the format; `store` serves a world's reads; `appender` and `baker` add to a file, and `disk`
//! replaces one; `writer` is their thread.
//!
//! May use `base` and `world`.

mod appender;
mod baker;
mod cache;
mod check;
mod database;
mod disk;
mod file;
mod format_1;
mod header;
mod inspect;
mod lock;
mod moving;
mod notes;
mod open;
mod pages;
mod rescue;
mod store;
mod tables;
mod writer;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use check::SaveReport;
use disk::{Disk, Subject};
use file::Access;
pub use inspect::{StoreStats, StoredNode};
use notes::Notes;
use writer::Writer;

use crate::base::{SaveError, SaveFault};
use crate::world::World;
use crate::world::generator::Source;

/// A save file that is open for writing. No one else can open it meanwhile.
///
/// Writing happens in the background, and each write is on disk whole or not at all. Edits that
/// are on disk leave the world's memory. Dropping the save waits for the last write, and for
/// baking; call [`Save::flush`] first to learn whether it worked.
///
/// ```
/// use terrella::{Edit, Save, Shape, World, glam::DVec3};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("pit.terrella");
/// let mut world = World::preset("flat")?;
/// let mut save = Save::create(&path, &world)?;
/// world.edit(&Edit::dig(Shape::sphere(DVec3::ZERO, 4.0)))?;
/// save.write(&world)?;
/// save.flush()?;
/// drop(save);
///
/// assert_eq!(World::open(&path)?.distance(DVec3::ZERO), 4.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Save {
    path: PathBuf,
    source: Arc<Source>,
    writer: Writer,
}

impl Save {
    /// Writes `world`, with the edits it has, to a new file.
    ///
    /// # Errors
    /// If there is a file at `path` already, or it cannot be written. No file is left then.
    pub fn create(path: impl AsRef<Path>, world: &World) -> Result<Self, SaveError> {
        Self::create_with(path.as_ref(), world, Notes::new())
    }

    fn create_with(path: &Path, world: &World, notes: Notes) -> Result<Self, SaveError> {
        let create = || {
            let subject = Subject::new(path, world, notes)?;
            Self::start(path, Disk::create(subject, &world.journal())?, world)
        };
        create().map_err(|fault| fault.at(path))
    }

    /// Opens a save, and builds its world.
    ///
    /// # Errors
    /// If its start is damaged, it is too new or open elsewhere, or its elevation map is missing or has changed.
    /// The file is left as it was.
    pub fn open(path: impl AsRef<Path>) -> Result<(Self, World), SaveError> {
        Self::open_with(path.as_ref(), None)
    }

    /// Opens a save of a world that came from [`World::from_field`] or [`World::from_generator`], which a file cannot hold.
    /// `untouched` must be that world, made again. If its ground has changed, the edits are made
    /// again on the new ground, which reads them all.
    ///
    /// # Errors
    /// As for [`Save::open`], or if `untouched` has edits or is not such a world.
    pub fn open_onto(path: impl AsRef<Path>, untouched: World) -> Result<(Self, World), SaveError> {
        Self::open_with(path.as_ref(), Some(untouched))
    }

    fn open_with(path: &Path, untouched: Option<World>) -> Result<(Self, World), SaveError> {
        let open = || {
            let (world, subject, target) = open::load(path, Access::Write, untouched)?;
            Ok((Self::start(path, Disk::new(subject, target), &world)?, world))
        };
        open().map_err(|fault: SaveFault| fault.at(path))
    }

    fn start(path: &Path, disk: Disk, world: &World) -> Result<Self, SaveFault> {
        let writer = Writer::start(disk, world.journal())?;
        Ok(Self { path: path.into(), source: world.source().clone(), writer })
    }

    /// Where the file is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Starts to make the file hold the edits that `world` has now, and returns at once.
    ///
    /// It is cheap enough to call on every frame. A write adds what is new to the file. If `world`
    /// lacks edits that were written before, as an older clone does, or the file is of format 1, a
    /// whole new file takes its place instead.
    ///
    /// # Errors
    /// If `world` is not the one that this `Save` was made with or returned, nor a clone of it, or an earlier write failed.
    /// The file then holds what it held before that write, and the next call tries again.
    pub fn write(&mut self, world: &World) -> Result<(), SaveError> {
        self.check_world(world)
            .and_then(|()| self.writer.request(world))
            .map_err(|it| it.at(&self.path))
    }

    /// Writes `world` to a new file, with no free space and with its index and bakes made afresh,
    /// and puts that in the save's place. It waits until that is done.
    ///
    /// # Errors
    /// As for [`Save::write`], or if an edit cannot be read. The old file is left as it was.
    pub fn compact(&mut self, world: &World) -> Result<(), SaveError> {
        self.check_world(world)
            .and_then(|()| self.writer.compact(world))
            .map_err(|it| it.at(&self.path))
    }

    fn check_world(&self, world: &World) -> Result<(), SaveFault> {
        Arc::ptr_eq(&self.source, world.source()).then_some(()).ok_or(SaveFault::OtherWorld)
    }

    /// Waits until the last write is safely on disk.
    ///
    /// # Errors
    /// If it could not be written, as when the disk is full, the file has been replaced, or damage
    /// has been found in it.
    pub fn flush(&mut self) -> Result<(), SaveError> {
        self.writer.flush().map_err(|fault| fault.at(&self.path))
    }

    /// Whether exactly the edits that `world` has are safely on disk.
    pub fn holds(&self, world: &World) -> bool {
        self.writer.holds(world.volume().revision())
    }
}
