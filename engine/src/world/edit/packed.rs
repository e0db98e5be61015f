//! A record of the journal as saves and snapshots hold it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use terrella_sdf::store::{Change, Record};
use terrella_sdf::{Brush, Lattice};

use super::apply::tagged;
use super::{Edit, EditError, Kind, Palette, Relief};
use crate::base::Datum;
use crate::material::Materials;

/// An edit with all that it read from its world, so that it can be built again on its own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PackedRecord {
    /// The version of its brush.
    version: u16,
    /// The edit's JSON.
    line: String,
    /// The material of its name, or of each of its model's colours.
    palette: Vec<u16>,
    /// What its brush read from the terrain.
    relief: Vec<u8>,
}

impl PackedRecord {
    pub(crate) fn new(record: &Record) -> Self {
        let change = record.change();
        let palette = change.map_or(&[][..], |change| change.brush().palette());
        Self {
            version: change.map_or(Brush::VERSION, |change| change.brush().version()),
            line: record.label().into(),
            palette: palette.iter().map(|material| material.index() as u16).collect(),
            relief: change.map(|change| change.relief()).unwrap_or_default(),
        }
    }

    /// About how many bytes it takes.
    pub(crate) fn size(&self) -> usize {
        self.line.len() + 2 * self.palette.len() + self.relief.len()
    }

    /// The edit that makes this record again in a world that has all those before it.
    pub(crate) fn edit(&self) -> Result<Edit, EditError> {
        let mut edit = self.edit_for_other_ground()?;
        if let Kind::Sculpt(sculpt) = &mut edit.0 {
            sculpt.relief =
                (!self.relief.is_empty()).then(|| Relief(self.relief.as_slice().into()));
        }
        Ok(edit)
    }

    /// The edit as it was first given, which reads the terrain afresh.
    pub(crate) fn edit_for_other_ground(&self) -> Result<Edit, EditError> {
        self.line.parse().map(|edit: Edit| edit.with_version(self.version))
    }
}

/// What must be known of a world to unpack its records.
#[derive(Clone, Debug)]
pub(crate) struct Unpacker {
    pub(crate) lattice: Lattice,
    pub(crate) datum: Datum,
    /// Only those of the world file are read.
    pub(crate) materials: Materials,
}

impl Unpacker {
    pub(crate) fn unpack(&self, packed: &PackedRecord) -> Result<Record, EditError> {
        let (edit, palette) = (packed.edit()?, Palette::Stored(packed.palette.iter()));
        let Some(brush) = edit.brush(self.lattice, self.datum, palette)? else {
            return Ok(Record::Note(packed.line.as_str().into()));
        };
        let brush = tagged(brush, self.lattice, &self.materials);
        let relief = edit.relief().unwrap_or_default();
        let change = Change::restore(brush, relief, &packed.line, self.lattice)
            .ok_or_else(|| EditError::Invalid("it does not fit its world".into()))?;
        Ok(Record::Edit(Arc::new(change)))
    }
}
