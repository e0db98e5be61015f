//! Counts what has been dug and built. Volumes are measured in the background, and an undo takes them back.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
use terrella::{Edit, Receipt, Terrain, World};

/// How many strokes can be taken off the totals by an undo, once a save has been opened again.
const KEPT_STROKES: usize = 50;

/// Cubic metres.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Totals {
    /// By the name of the material.
    pub(crate) dug: BTreeMap<String, f64>,
    pub(crate) built: f64,
}

type Pending = Arc<OnceLock<Totals>>;

/// The totals after one edit.
#[derive(Debug)]
struct Entry {
    /// How many edits were then in force.
    edit_count: usize,
    ends_a_stroke: bool,
    totals: Pending,
}

#[derive(Debug, Default)]
pub(crate) struct Tally {
    entries: Vec<Entry>,
    /// Takes an edit, the totals before it, and the place for those after it.
    counter: Option<Sender<(Receipt, Pending, Pending)>>,
}

impl Tally {
    /// From what [`Tally::strokes`] gave.
    pub(super) fn new(strokes: &[(usize, Totals)]) -> Self {
        let entry = |&(edit_count, ref totals): &(usize, Totals)| Entry {
            edit_count,
            ends_a_stroke: true,
            totals: Arc::new(totals.clone().into()),
        };
        Self { entries: strokes.iter().map(entry).collect(), counter: None }
    }

    fn in_force(&self, edit_count: usize) -> &[Entry] {
        &self.entries[..self.entries.partition_point(|it| it.edit_count <= edit_count)]
    }

    /// The totals of the edits that `world` has, as far as they have been measured.
    pub(crate) fn totals(&self, world: &World) -> &Totals {
        static NOTHING: Totals = Totals { dug: BTreeMap::new(), built: 0.0 };
        let mut newest_first = self.in_force(world.edit_count()).iter().rev();
        newest_first.find_map(|entry| entry.totals.get()).unwrap_or(&NOTHING)
    }

    /// The totals after each of the last strokes, with the number of edits that were then in force. An undo past
    /// the first of them leaves its totals.
    pub(super) fn strokes(&self, world: &World) -> Vec<(usize, Totals)> {
        let ends = self.in_force(world.edit_count()).iter().rev().filter(|it| it.ends_a_stroke);
        let measured = ends.filter_map(|it| Some((it.edit_count, it.totals.get()?.clone())));
        let mut strokes: Vec<_> = measured.take(KEPT_STROKES).collect();
        strokes.iter_mut().skip(KEPT_STROKES - 1).for_each(|oldest| oldest.0 = 0);
        strokes.reverse();
        strokes
    }

    /// Whether the last edit that was counted is the newest that `world` has, and so has not been undone.
    pub(super) fn has_newest_edit_of(&self, world: &World) -> bool {
        self.entries.last().is_some_and(|it| it.edit_count == world.edit_count())
    }

    /// Waits until every edit has been measured.
    pub(super) fn wait(&self) {
        self.entries.last().map(|entry| entry.totals.wait());
    }

    /// Counts an edit that took the number of those in force from `before` to `after`.
    fn count(&mut self, receipt: Receipt, [before, after]: [usize; 2], continues: bool) {
        self.entries.truncate(self.in_force(before).len());
        let last = self.entries.last_mut().map(|entry| {
            entry.ends_a_stroke = !continues;
            entry.totals.clone()
        });
        let (last, totals) =
            (last.unwrap_or(Arc::new(Totals::default().into())), Pending::default());
        let counter = self.counter.get_or_insert_with(start_counter);
        if counter.send((receipt, last, totals.clone())).is_ok() {
            self.entries.push(Entry { edit_count: after, ends_a_stroke: true, totals });
        }
    }
}

fn start_counter() -> Sender<(Receipt, Pending, Pending)> {
    let (sender, edits) = mpsc::channel::<(Receipt, Pending, Pending)>();
    std::thread::spawn(move || {
        for (receipt, before, after) in edits {
            let mut totals = before.wait().clone();
            for (material, volume) in receipt.removed() {
                *totals.dug.entry(material.name.clone()).or_default() += volume;
            }
            totals.built += receipt.added().iter().map(|(_, volume)| volume).sum::<f64>();
            after.get_or_init(|| totals);
        }
    });
    sender
}

/// What the tools edit the terrain through, so that every edit is counted.
pub(crate) struct Editor<'a> {
    pub(crate) terrain: &'a mut Terrain,
    pub(crate) tally: &'a mut Tally,
}

impl Editor<'_> {
    pub(crate) fn world(&self) -> &World {
        self.terrain.world()
    }

    /// Makes an edit, which begins a stroke or `continues` one. Returns whether it was valid.
    pub(crate) fn edit(&mut self, edit: &Edit, continues: bool) -> bool {
        let before = self.world().edit_count();
        let made =
            if continues { self.terrain.extend_stroke(edit) } else { self.terrain.edit(edit) };
        let Ok(receipt) = made.inspect_err(|error| log::warn!("{error}")) else { return false };
        self.tally.count(receipt, [before, self.terrain.world().edit_count()], continues);
        true
    }
}

#[cfg(test)]
mod tests {
    use glam::{DQuat, DVec3};
    use terrella::{Shape, TerrainOptions};

    use super::*;

    #[test]
    fn the_totals_follow_edits_undos_and_redos() {
        let terrain =
            &mut Terrain::new(World::preset("flat").unwrap(), TerrainOptions::default()).unwrap();
        let mut editor = Editor { terrain, tally: &mut Tally::default() };
        let cube = |y| Shape::cuboid(DVec3::Y * y, DVec3::splat(4.0), DQuat::IDENTITY);
        let cubes = |editor: &Editor<'_>| {
            editor.tally.wait();
            let totals = editor.tally.totals(editor.world());
            [totals.dug.values().sum(), totals.built]
                .map(|volume: f64| (volume / 64.0).round() as u32)
        };
        editor.edit(&Edit::dig(cube(-9.0)), false);
        editor.edit(&Edit::dig(cube(-19.0)), false);
        assert_eq!(cubes(&editor), [2, 0]);
        editor.terrain.undo();
        assert_eq!(cubes(&editor), [1, 0]);
        editor.terrain.redo();
        assert_eq!(cubes(&editor), [2, 0]);
        editor.terrain.undo();
        editor.edit(&Edit::add(cube(9.0)), false);
        assert_eq!(cubes(&editor), [1, 1]);

        *editor.tally = Tally::new(&editor.tally.strokes(editor.terrain.world()));
        assert_eq!(cubes(&editor), [1, 1]);
        editor.terrain.undo();
        assert_eq!(cubes(&editor), [1, 0]);
    }
}
