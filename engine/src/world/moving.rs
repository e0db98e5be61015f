//! Makes a world's edits again on other ground.

use terrella_sdf::Revision;

use super::edit::{Edit, PackedRecord};
use super::generator::Files;
use super::{Journal, World};
use crate::base::{WorldError, require};

impl World {
    /// The world that a changed copy of [`World::settings`] gives, with this one's map, style and
    /// edits. Those edits can no longer be undone, and a [`Save`](crate::Save) takes it
    /// for another world. They are numbered afresh, and are all in memory until it has a save of its own.
    ///
    /// # Errors
    /// If the text is not valid, or an edit does not fit the new world.
    pub fn with_settings(&self, text: &str) -> Result<Self, WorldError> {
        let mut world = Self::build(text, Files::of(&self.source))?.with_style(self.style);
        world.replay(self.volume.revision()).map_err(WorldError::Setting)?;
        Ok(world)
    }

    /// The same world before any edit. It can be written to the same [`Save`](crate::Save).
    #[must_use]
    pub fn without_edits(&self) -> Self {
        let mut world = self.clone();
        world.set_journal(Journal::default());
        world
    }

    /// This world, with the edits that are in force in `other` made after its own. Each keeps its place in
    /// metres and reads the new ground afresh, and strokes can still be undone. They are numbered afresh.
    ///
    /// # Errors
    /// If an edit names a material that this world lacks, is outside it, or counts in voxels of another size.
    pub fn with_edits_of(mut self, other: &Self) -> Result<Self, WorldError> {
        self.moving_edits_of(other, |_| Ok::<_, WorldError>(()))?;
        Ok(self)
    }

    /// [`World::with_edits_of`] in place, with a call of `after_each` edit.
    pub(crate) fn moving_edits_of<E: From<WorldError>>(
        &mut self,
        other: &Self,
        mut after_each: impl FnMut(&Self) -> Result<(), E>,
    ) -> Result<(), E> {
        for edit in edits_in_force(other.volume.revision()) {
            let (number, edit) = edit.map_err(WorldError::Setting)?;
            self.move_edit(number, &edit, other)?;
            after_each(self)?;
        }
        Ok(())
    }

    fn move_edit(&mut self, number: u64, edit: &Edit, from: &Self) -> Result<(), WorldError> {
        let [old, new] = [from, self].map(|world| world.lattice().voxel_size());
        require!(
            old == new || !edit.counts_in_voxels(),
            "edit {number} is a block, a stamp or a fallen piece, so it needs a voxel_size of {old}, not {new}"
        );
        let made = if from.history.horizon().is_none_or(|oldest| number < oldest) {
            self.backing.release_saved_edits(&mut self.volume);
            self.apply(edit)
        } else if from.history.starts_a_stroke(number) {
            self.edit(edit).map(drop)
        } else {
            self.extend_stroke(edit).map(drop)
        };
        made.map_err(|error| WorldError::Setting(format!("edit {number} does not fit: {error}")))
    }

    /// Makes the edits that are in force in `revision` again, on this world's ground. They cannot be undone.
    pub(crate) fn replay(&mut self, revision: &Revision) -> Result<(), String> {
        edits_in_force(revision).try_for_each(|edit| {
            self.apply(&edit?.1).map_err(|error| format!("an edit does not fit: {error}"))
        })
    }
}

/// Each edit that is in force, as it was first given, with its number.
fn edits_in_force(revision: &Revision) -> impl Iterator<Item = Result<(u64, Edit), String>> {
    let records = revision.records(0).filter(|&(number, _)| revision.in_force().contains(number));
    records.map(|(number, record)| {
        let record = record.map_err(|damage| format!("the save is damaged ({damage})"))?;
        let edit = PackedRecord::new(&record).edit_for_other_ground();
        Ok((number, edit.map_err(|error| format!("an edit does not fit: {error}"))?))
    })
}
