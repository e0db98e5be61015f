//! Editing a world, and taking edits back.

use std::collections::VecDeque;

use terrella_sdf::Revision;

use super::World;
use super::edit::{Edit, EditError, Receipt};
use crate::material::Materials;

/// How many strokes can be undone.
const DEPTH: usize = 1000;

#[derive(Clone, Debug, Default)]
pub(super) struct History {
    /// For each stroke that can be undone, oldest first: the number of edits before it, and the
    /// material list before it, since a stamp adds materials.
    strokes: VecDeque<(usize, Materials)>,
    /// The edits and materials just before each undo, latest last. Redo goes back to them.
    undone: Vec<(Revision, Materials)>,
    /// Whether the newest stroke may still grow.
    stroke_is_open: bool,
}

impl World {
    /// Applies `edit` after those before it, as a new stroke.
    ///
    /// # Errors
    /// If a number is out of range, a material is unknown, or the edit is outside the world.
    /// Nothing has changed then.
    pub fn edit(&mut self, edit: &Edit) -> Result<Receipt, EditError> {
        self.edit_in_stroke(edit, false)
    }

    /// [`World::edit`], as part of the last stroke, so that one undo takes both back.
    ///
    /// # Errors
    /// As for [`World::edit`].
    pub fn extend_stroke(&mut self, edit: &Edit) -> Result<Receipt, EditError> {
        self.edit_in_stroke(edit, self.history.stroke_is_open)
    }

    /// Takes the last stroke back exactly. Returns `false` if there is none.
    ///
    /// The last 1,000 strokes since the world was made or loaded can be undone.
    pub fn undo(&mut self) -> bool {
        let Some((before, materials)) = self.history.strokes.pop_back() else { return false };
        let earlier = self.volume.revision().truncated(before);
        self.history.undone.push((
            self.volume.restore(earlier),
            std::mem::replace(&mut self.materials, materials),
        ));
        self.history.stroke_is_open = false;
        true
    }

    /// Puts back the stroke that was last undone, unless there has been an edit since.
    pub fn redo(&mut self) -> bool {
        let Some((later, materials)) = self.history.undone.pop() else { return false };
        self.history.strokes.push_back((
            self.volume.restore(later).len(),
            std::mem::replace(&mut self.materials, materials),
        ));
        true
    }

    /// The number of edits in force.
    pub fn edit_count(&self) -> usize {
        self.volume.revision().len()
    }

    /// Whether both have the very same edits, as a world and a clone of it do until either changes.
    pub fn has_same_edits(&self, other: &Self) -> bool {
        self.volume.revision() == other.volume.revision()
    }

    /// Applies an edit that cannot be undone, such as one from a save.
    pub(crate) fn apply(&mut self, edit: &Edit) -> Result<(), EditError> {
        edit.apply(&mut self.volume, self.datum, &mut self.materials)
    }

    fn edit_in_stroke(&mut self, edit: &Edit, continues: bool) -> Result<Receipt, EditError> {
        let before = (self.edit_count(), self.materials.clone());
        self.apply(edit)?;
        let history = &mut self.history;
        if !continues {
            history.strokes.drain(..history.strokes.len().saturating_sub(DEPTH - 1));
            history.strokes.push_back(before);
        }
        history.undone.clear();
        history.stroke_is_open = true;
        Ok(Receipt::new(self.volume.clone(), self.datum, self.materials.clone()))
    }
}
