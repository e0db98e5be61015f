use std::collections::BTreeMap;
use std::ops::Range;

use terrella_sdf::store::Record;
use terrella_sdf::{Aabb, Occupancy, Volume};

use super::Detach;
use crate::base::{Datum, Style};
use crate::material::{Material, Materials, Strata};

/// This many blocks get their materials by the rule that draws them. That is slow, and differs from
/// the rule for points only on steep slopes.
const MAX_BLOCKS_AS_DRAWN: usize = 10_000;

/// An edit that has been applied. It costs nothing until it is asked something, which may be done
/// later and on any thread.
#[derive(Clone, Debug)]
pub struct Receipt {
    /// The world just after the edit.
    volume: Volume,
    datum: Datum,
    materials: Materials,
    style: Style,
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
        Strata { volume, datum, materials }: Strata<'_>,
        style: Style,
        changed: Changed,
    ) -> Self {
        Self { volume: volume.clone(), datum, materials: materials.clone(), style, changed }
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
        self.records().filter_map(|(_, record)| Some(record.change()?.brush().bounds()))
    }

    /// The numbers of those that take out a loose piece, each with whether it is now in force.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = (u64, bool)> {
        let detached =
            self.records().filter(|(_, record)| record.label().starts_with(Detach::START));
        detached.map(|(number, _)| (number, self.volume.revision().in_force().contains(number)))
    }

    fn records(&self) -> impl Iterator<Item = (u64, Record)> {
        let numbers = match &self.changed {
            Changed::ByEdit => std::iter::once(self.number()..self.number() + 1).collect(),
            Changed::ByStep(numbers) => numbers.clone(),
        };
        let records = numbers.into_iter().flat_map(|numbers| {
            let records = self.volume.revision().records(numbers.start);
            records.take_while(move |(number, _)| *number < numbers.end)
        });
        records.filter_map(|(number, record)| Some((number, record.ok()?)))
    }

    /// The cubic metres of each material that the edit turned into air, in the world's order.
    ///
    /// It is within 5% for any shape that is three voxels thick. In the blocky style it counts whole
    /// blocks, exactly up to about 100,000. An undo or a redo removes nothing.
    pub fn removed(&self) -> Vec<(&Material, f64)> {
        self.turned(Occupancy::Air)
    }

    /// The cubic metres of each material that the edit put where there was air, measured as for
    /// [`Receipt::removed`]. Paint adds nothing, and nor does an undo or a redo.
    pub fn added(&self) -> Vec<(&Material, f64)> {
        self.turned(Occupancy::Solid)
    }

    fn turned(&self, into: Occupancy) -> Vec<(&Material, f64)> {
        let Changed::ByEdit = self.changed else { return Vec::new() };
        let (counts_blocks, voxel_size) =
            (self.style == Style::Blocky, self.volume.lattice().voxel_size());
        let (mut totals, mut counted) = (BTreeMap::new(), 0);
        self.volume.visit_turned(into, counts_blocks, |volume, cells| {
            let strata = Strata { volume, datum: self.datum, materials: &self.materials };
            let points: Vec<_> = cells.iter().map(|cell| (cell.position, cell.paint)).collect();
            let thickness = if counts_blocks { voxel_size } else { 0.0 };
            for (cell, material) in cells.iter().zip(strata.of_solid(&points, thickness)) {
                let block = || strata.block((cell.position / voxel_size).round().as_ivec3());
                let as_drawn =
                    (counts_blocks && counted < MAX_BLOCKS_AS_DRAWN).then(block).flatten();
                *totals.entry(as_drawn.unwrap_or(material)).or_insert(0.0) += cell.volume;
                counted += 1;
            }
        });
        totals.into_iter().map(|(material, volume)| (&self.materials[material], volume)).collect()
    }
}
