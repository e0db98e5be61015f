//! Saves: a world's settings and its edits, in one file. `docs/save-format.md` describes it.
//!
//! May use `base` and `world`.

mod header;
mod open;
mod store;
mod writer;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use header::Header;
use store::{Access, LockedFile};
use writer::Writer;

use crate::base::{SaveError, SaveFault};
use crate::world::World;
use crate::world::generator::Source;

/// A save file that is open for writing. No one else can open it meanwhile.
///
/// Writing happens in the background, and each write is on disk whole or not at all. Dropping the
/// save waits for the last one; call [`Save::flush`] first to learn whether it worked.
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
        let path = path.as_ref();
        let create = || {
            let header = Header::new(world.source(), path)?;
            Self::start(path, store::create(path, &header, world.volume().revision())?, world)
        };
        create().map_err(|fault| fault.at(path))
    }

    /// Opens a save, and builds its world.
    ///
    /// # Errors
    /// If it is damaged, too new or open elsewhere, or its elevation map is missing or has changed.
    /// The file is left as it was.
    pub fn open(path: impl AsRef<Path>) -> Result<(Self, World), SaveError> {
        Self::open_with(path.as_ref(), None)
    }

    /// Opens a save of a world that came from [`World::from_field`], which a file cannot hold.
    /// `untouched` must be that world, made again.
    ///
    /// # Errors
    /// As for [`Save::open`], or if `untouched` has edits or is not such a world.
    pub fn open_onto(path: impl AsRef<Path>, untouched: World) -> Result<(Self, World), SaveError> {
        Self::open_with(path.as_ref(), Some(untouched))
    }

    fn open_with(path: &Path, untouched: Option<World>) -> Result<(Self, World), SaveError> {
        let open = || {
            let file = LockedFile::open(path, Access::Write)?;
            let world = load(&file, path, untouched)?;
            Ok((Self::start(path, file, &world)?, world))
        };
        open().map_err(|fault: SaveFault| fault.at(path))
    }

    fn start(path: &Path, file: LockedFile, world: &World) -> Result<Self, SaveFault> {
        let writer = Writer::start(file, world.volume().revision().clone())?;
        Ok(Self { path: path.into(), source: world.source().clone(), writer })
    }

    /// Where the file is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Starts to make the file hold the edits that `world` has now, and returns at once.
    ///
    /// It is cheap enough to call on every frame.
    ///
    /// # Errors
    /// If `world` is not the one that the save was made or opened with, or an earlier write failed.
    /// The file then holds what it held before that write, and the next call tries again.
    pub fn write(&mut self, world: &World) -> Result<(), SaveError> {
        if !Arc::ptr_eq(&self.source, world.source()) {
            return Err(SaveFault::OtherWorld.at(&self.path));
        }
        self.writer.request(world.volume().revision()).map_err(|fault| fault.at(&self.path))
    }

    /// Waits until the last write is safely on disk.
    ///
    /// # Errors
    /// If it could not be written, as when the disk is full.
    pub fn flush(&mut self) -> Result<(), SaveError> {
        self.writer.flush().map_err(|fault| fault.at(&self.path))
    }

    /// Whether exactly the edits that `world` has are safely on disk.
    pub fn holds(&self, world: &World) -> bool {
        self.writer.holds(world.volume().revision())
    }
}

/// The world in a save, which is only read.
fn read(path: &Path) -> Result<World, SaveError> {
    LockedFile::open(path, Access::Read)
        .and_then(|file| load(&file, path, None))
        .map_err(|fault| fault.at(path))
}

fn load(file: &LockedFile, path: &Path, untouched: Option<World>) -> Result<World, SaveFault> {
    let contents = file.read()?;
    let mut world = contents.header.world(path, untouched)?;
    for block in contents.blocks() {
        for line in block?.lines() {
            let applied = line.parse().and_then(|edit| world.apply(&edit));
            applied.map_err(|error| {
                SaveFault::Damaged(format!("edit {}: {error}", world.edit_count() + 1))
            })?;
        }
    }
    Ok(world)
}
