use std::ops::Range;

use terrella_sdf::{Aabb, Volume};

use crate::base::Datum;
use crate::material::{Material, Materials};

/// An edit that has been applied. It costs nothing until it is asked something, which may be done
/// later and on any thread.
#[derive(Clone, Debug)]
pub struct Receipt {
    /// The world just after the edit.
    volume: Volume,
    datum: Datum,
    materials: Materials,
    changed: Changed,
}

/// Which edits were put in force or taken out of it.
#[derive(Clone, Debug)]
pub(crate) enum Changed {
    /// The newest.
    ByEdit,
    /// Those with these numbers, by an undo or a redo.
    ByStep(Vec<Range<u64>>),
}

impl Receipt {
    pub(crate) fn new(
        volume: Volume,
        datum: Datum,
        materials: Materials,
        changed: Changed,
    ) -> Self {
        Self { volume, datum, materials, changed }
    }

    /// The edit's number, as in [`World::edits_since`](crate::World::edits_since).
    pub fn number(&self) -> u64 {
        self.volume.revision().lineage().end() - 1
    }

    /// The box outside which the edit turned no solid to air and no air to solid, and painted
    /// nothing. It is `None` only for an undo or redo of edits that this world never had, as when
    /// it joined from a snapshot of another place.
    pub fn bounds(&self) -> Option<Aabb> {
        self.boxes().reduce(Aabb::union)
    }

    /// The bounds of each edit that it made, took back or put back.
    pub(crate) fn boxes(&self) -> impl Iterator<Item = Aabb> {
        let numbers = match &self.changed {
            Changed::ByEdit => std::iter::once(self.number()..self.number() + 1).collect(),
            Changed::ByStep(numbers) => numbers.clone(),
        };
        let records = numbers.into_iter().flat_map(|numbers| {
            let records = self.volume.revision().records(numbers.start);
            records.take_while(move |(number, _)| *number < numbers.end)
        });
        records.filter_map(|(_, record)| Some(record.ok()?.change()?.brush().bounds()))
    }

    /// The cubic metres of each material that the edit turned into air, in the world's order.
    ///
    /// It counts cells, at most 32 across the edit, so layers thinner than those are approximate.
    /// An undo or a redo removes nothing.
    pub fn removed(&self) -> Vec<(&Material, f64)> {
        let Changed::ByEdit = self.changed else { return Vec::new() };
        let cells = self.volume.removed_by_last_edit();
        let points: Vec<_> = cells.iter().map(|cell| cell.position).collect();
        let mut totals: Vec<_> =
            self.materials.all().iter().map(|material| (material, 0.0)).collect();
        for (cell, natural) in
            cells.iter().zip(self.materials.natural_at(&self.volume, self.datum, &points, 0.0))
        {
            if let Some((_, total)) = totals.get_mut(cell.paint.unwrap_or(natural).index()) {
                *total += cell.volume;
            }
        }
        totals.retain(|&(_, volume)| volume > 0.0);
        totals
    }
}
