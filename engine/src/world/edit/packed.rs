//! A record of the journal as saves and snapshots hold it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use terrella_sdf::Lattice;
use terrella_sdf::store::{Change, Record};

use super::{Edit, EditError, Kind, Palette, Relief, tagged};
use crate::base::Datum;
use crate::material::Materials;

/// The version of the brushes that new edits use. A stored edit keeps the one that it was made with.
const BRUSH_VERSION: u16 = 1;

/// An edit with all that it read from its world, so that it can be built again on its own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct PackedRecord {
    version: u16,
    /// The edit's JSON.
    line: String,
    /// The material of its name, or of each of its model's colours.
    palette: Vec<u16>,
    /// What a smooth captured.
    relief: Vec<u8>,
}

impl PackedRecord {
    pub(crate) fn new(record: &Record) -> Self {
        let change = record.change();
        let palette = change.map_or(&[][..], |change| change.brush().palette());
        Self {
            version: BRUSH_VERSION,
            line: record.label().into(),
            palette: palette.iter().map(|material| material.index() as u16).collect(),
            relief: Relief::bytes_of(change.map_or(&[], |change| change.relief())),
        }
    }

    /// About how many bytes it takes.
    pub(crate) fn size(&self) -> usize {
        self.line.len() + 2 * self.palette.len() + self.relief.len()
    }

    /// The edit that makes this record again in a world that has all those before it.
    pub(crate) fn edit(&self) -> Result<Edit, EditError> {
        if self.version != BRUSH_VERSION {
            let version = self.version;
            return Err(EditError::Invalid(format!("its brush is of a newer version, {version}")));
        }
        let mut edit: Edit = self.line.parse()?;
        if let Kind::Sculpt(sculpt) = &mut edit.0 {
            sculpt.relief = (!self.relief.is_empty()).then(|| Relief::from_bytes(&self.relief));
        }
        Ok(edit)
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
