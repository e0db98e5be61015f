//! Editing a world, and taking edits back.

use std::collections::VecDeque;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use terrella_sdf::Aabb;
use terrella_sdf::store::{Record, Spans};

use super::World;
use super::edit::{Changed, Edit, EditError, Receipt, Step};
use crate::base::{Finish, Swatch};

/// How many strokes can be undone.
const DEPTH: usize = 1000;

/// A colour in the list of materials. It is stored as one number, whose top byte is the finish, and three bytes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(from = "(u64, [u8; 3])", into = "(u64, [u8; 3])")]
struct Color {
    /// The number of the stamp that added it.
    stamp: u64,
    swatch: Swatch,
}

impl From<(u64, [u8; 3])> for Color {
    fn from((number, color): (u64, [u8; 3])) -> Self {
        let finish = Finish::from_number((number >> 56) as u8).unwrap_or_default();
        Self { stamp: number << 8 >> 8, swatch: Swatch::new(color, finish) }
    }
}

impl From<Color> for (u64, [u8; 3]) {
    fn from(Color { stamp, swatch }: Color) -> Self {
        ((swatch.finish as u64) << 56 | stamp, swatch.color)
    }
}

/// What undo and redo need, beside the journal. Saves and snapshots hold it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct History {
    /// The number of the first edit of each stroke that can be undone, oldest first.
    strokes: VecDeque<u64>,
    /// The colours of the stamps in force, in order.
    colors: Vec<Color>,
    /// What each undo took, latest last. A new edit clears it.
    undone: Vec<Undone>,
    /// For a world that joined from snapshots, the corners of the boxes whose edits it all has. It is
    /// empty if the world has every edit.
    pub(super) joined: Vec<[[f64; 3]; 2]>,
    /// Whether the newest stroke may still grow.
    #[serde(skip)]
    stroke_is_open: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Undone {
    edits: Vec<Range<u64>>,
    strokes: Vec<u64>,
    colors: Vec<Color>,
}

impl History {
    /// The number of the oldest edit that an undo can reach, if any can.
    pub(crate) fn horizon(&self) -> Option<u64> {
        self.strokes.front().copied()
    }

    pub(super) fn starts_a_stroke(&self, number: u64) -> bool {
        self.strokes.binary_search(&number).is_ok()
    }

    pub(super) fn colors(&self) -> impl Iterator<Item = Swatch> {
        self.colors.iter().map(|color| color.swatch)
    }

    /// What would be in force after every possible redo, or `None` if `in_force` is not of this
    /// history.
    pub(super) fn after_redoing_all(&self, in_force: &Spans) -> Option<Spans> {
        in_force.clone().followed_by(self.undone.iter().rev().flat_map(|it| it.edits.clone()))
    }

    fn add_strokes(&mut self, strokes: impl IntoIterator<Item = u64>) {
        self.strokes.extend(strokes);
        self.strokes.drain(..self.strokes.len().saturating_sub(DEPTH));
    }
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
    /// The last 1,000 strokes can be undone, whether or not the world was saved and opened since.
    pub fn undo(&mut self) -> bool {
        self.edit(&Edit::undo()).is_ok()
    }

    /// Puts back the stroke that was last undone, unless there has been an edit since.
    pub fn redo(&mut self) -> bool {
        self.edit(&Edit::redo()).is_ok()
    }

    /// The number of edits in force.
    pub fn edit_count(&self) -> usize {
        self.volume.revision().len()
    }

    /// The box round the newest edit that is in force, if there is one.
    pub fn last_edit_bounds(&self) -> Option<Aabb> {
        let revision = self.volume.revision();
        let record = revision.record(revision.in_force().end().checked_sub(1)?).ok()??;
        Some(record.change()?.brush().bounds())
    }

    /// The number that the next edit will get. Edits count from 0. An undo and a redo are edits too,
    /// so no number is used twice.
    pub fn next_edit_number(&self) -> u64 {
        self.volume.revision().lineage().end()
    }

    /// Whether both have the very same edits, as a world and a clone of it do until either changes.
    pub fn has_same_edits(&self, other: &Self) -> bool {
        self.volume.revision() == other.volume.revision()
    }

    /// Applies a brush that cannot be undone, such as one from a save of format 1.
    pub(crate) fn apply(&mut self, edit: &Edit) -> Result<(), EditError> {
        let (number, known) = (self.next_edit_number(), self.materials.colors().len());
        edit.apply(&mut self.volume, self.datum, &mut self.materials)?;
        self.history.colors.extend(
            self.materials.colors().skip(known).map(|swatch| Color { stamp: number, swatch }),
        );
        Ok(())
    }

    fn edit_in_stroke(&mut self, edit: &Edit, continues: bool) -> Result<Receipt, EditError> {
        self.backing.release_saved_edits(&mut self.volume);
        let changed = match edit.step() {
            Some(Step::Undo { from }) => Changed::ByStep(self.undo_from(from)?),
            Some(Step::Redo {}) => Changed::ByStep(self.redo_last()?),
            None => {
                let number = self.next_edit_number();
                self.apply(edit)?;
                self.history.add_strokes((!continues).then_some(number));
                self.history.undone.clear();
                Changed::ByEdit
            }
        };
        self.history.stroke_is_open = edit.step().is_none();
        Ok(Receipt::new(self.strata(), self.style, changed))
    }

    /// Returns the numbers of the edits that it took back.
    fn undo_from(&mut self, from: Option<u64>) -> Result<Vec<Range<u64>>, EditError> {
        let (History { strokes, colors, undone, .. }, in_force) =
            (&mut self.history, self.volume.revision().in_force());
        let from = from.or(strokes.back().copied()).filter(|&from| from < in_force.end());
        let from = from.ok_or(EditError::NothingTo("undo"))?;
        let mut edits: Vec<_> = in_force.newest_from(from).collect();
        edits.reverse();
        undone.push(Undone {
            edits: edits.clone(),
            strokes: strokes.drain(strokes.partition_point(|&start| start < from)..).collect(),
            colors: colors.split_off(colors.partition_point(|color| color.stamp < from)),
        });
        self.record_step(Step::Undo { from: Some(from) }, in_force.before(from));
        Ok(edits)
    }

    /// Returns the numbers of the edits that it put back.
    fn redo_last(&mut self) -> Result<Vec<Range<u64>>, EditError> {
        let nothing = || EditError::NothingTo("redo");
        let Undone { edits, strokes, colors } = self.history.undone.pop().ok_or_else(nothing)?;
        let in_force = self.volume.revision().in_force().clone();
        let in_force = in_force.followed_by(edits.clone()).ok_or_else(nothing)?;
        self.history.add_strokes(strokes);
        self.history.colors.extend(colors);
        self.record_step(Step::Redo {}, in_force);
        Ok(edits)
    }

    fn record_step(&mut self, step: Step, in_force: Spans) {
        self.volume.restore(self.volume.revision().with_in_force(in_force));
        self.volume.push(Record::Note(Edit::from(step).to_string().into()));
        if self.materials.colors().len() != self.history.colors.len() {
            self.materials = self.materials.with_colors(self.history.colors());
        }
    }
}
