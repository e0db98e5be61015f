//! Carries a save's edits onto another world.

use std::path::Path;

use super::file::Access;
use super::{Save, notes, open};
use crate::base::{SaveError, SaveFault, WorldError};
use crate::world::World;

/// The new save is written after this many edits, so that they leave memory.
const EDITS_PER_WRITE: u64 = 4096;
/// A change of radius by more voxels than this gets a warning.
const FAR: f64 = 50.0;

/// Which of the two saves something went wrong with.
enum Failure {
    Old(WorldError),
    New(SaveError),
}

impl From<WorldError> for Failure {
    fn from(error: WorldError) -> Self {
        Self::Old(error)
    }
}

impl Save {
    /// Writes a new save at `to`, of the world `onto` with the edits and the notes of the save `from`, which is left as
    /// it is. See [`World::with_edits_of`]. Returns how many edits were moved.
    ///
    /// # Errors
    /// If there is a file at `to`, `from` cannot be read, or an edit does not fit. No file is left then.
    pub fn move_edits(
        from: impl AsRef<Path>,
        mut onto: World,
        to: impl AsRef<Path>,
    ) -> Result<usize, SaveError> {
        let (from, to) = (from.as_ref(), to.as_ref());
        let (old, ..) = open::load(from, Access::Read, None).map_err(|fault| fault.at(from))?;
        if to.symlink_metadata().is_ok() {
            return Err(SaveFault::Exists.at(to));
        }
        let has_moved_far = match [&old, &onto].map(|world| world.datum().radius()) {
            [Some(old), Some(new)] => (old - new).abs() > FAR * onto.lattice().voxel_size(),
            [old, new] => old != new,
        };
        if has_moved_far {
            log::warn!(
                "the worlds differ in shape or radius, so the edits may be far from the ground"
            );
        }
        // The save is made in a hidden folder, so that one with only some of the edits never has its name.
        let at_target = |error: std::io::Error| SaveFault::Io(error.kind().into()).at(to);
        let draft =
            tempfile::Builder::new().prefix(".terrella-").tempdir_in(super::file::folder_of(to));
        let draft = draft.map_err(at_target)?;
        let mut save =
            Self::create(draft.path().join("moved"), &onto).map_err(|it| it.fault.at(to))?;
        let mut write =
            |world: &World| save.write(world).and_then(|()| save.flush()).map_err(Failure::New);
        let moved = onto.moving_edits_of(&old, |world| {
            if world.next_edit_number().is_multiple_of(EDITS_PER_WRITE) {
                write(world)
            } else {
                Ok(())
            }
        });
        moved.map_err(|failure| match failure {
            Failure::Old(error) => SaveFault::World(Box::new(error)).at(from),
            Failure::New(error) => error.fault.at(to),
        })?;
        Self::create_with(to, &onto, notes::of_file(from).unwrap_or_default())?;
        Ok(old.edit_count())
    }
}
