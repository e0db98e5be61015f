use terrella_sdf::MaterialId;

use super::EditError;
use crate::base::Swatch;
use crate::material::Materials;

/// Where an edit's names and colours get their materials.
pub(super) enum Palette<'a> {
    /// The edit is new: names are looked up in the world's list, and new colours are added to it.
    World(&'a mut Materials),
    /// The edit is stored, with the materials that it got then, in the order that it asks for them.
    Stored(std::slice::Iter<'a, u16>),
}

impl Palette<'_> {
    pub(super) fn named(&mut self, name: &str) -> Result<MaterialId, EditError> {
        match self {
            Self::World(materials) => materials.find(name).ok_or_else(|| {
                // Stamps can add thousands of colours, which are too many to name.
                let known = materials.all().iter().take(Materials::VERSION_1_LIMIT);
                let known = known.map(|material| material.name.clone()).collect();
                EditError::UnknownMaterial { name: name.into(), known }
            }),
            Self::Stored(ids) => Ok(next(ids)),
        }
    }

    /// The material of a colour, in a stamp of this `version`.
    pub(super) fn of_color(&mut self, swatch: Swatch, version: u16) -> MaterialId {
        let limit = if version == 1 { Materials::VERSION_1_LIMIT } else { MaterialId::COUNT };
        match self {
            Self::World(materials) => materials.of_color(swatch, limit),
            Self::Stored(ids) => next(ids),
        }
    }
}

fn next(ids: &mut std::slice::Iter<'_, u16>) -> MaterialId {
    ids.next().and_then(|&id| MaterialId::new(id.into())).unwrap_or_default()
}
