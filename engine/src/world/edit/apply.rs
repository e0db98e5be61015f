//! Turns an edit into a brush, and applies that to a volume.

use terrella_sdf::store::{Change, Record, Tags};
use terrella_sdf::{Brush, Lattice, Volume};

use super::{Edit, EditError, Kind, Palette, Relief, Sculpt};
use crate::base::Datum;
use crate::material::{Materials, Strata};

/// The blocks of an edit whose box has more voxels than this are not downsampled.
const MAX_MODEST_VOXELS: f64 = (1 << 22) as f64;

impl Edit {
    pub(super) fn relief(&self) -> Option<&[u8]> {
        match &self.0 {
            Kind::Sculpt(sculpt) => Some(&sculpt.relief.as_ref()?.0),
            _ => None,
        }
    }

    /// Its brush. An undo or a redo has none.
    pub(super) fn brush(
        &self,
        lattice: Lattice,
        datum: Datum,
        palette: Palette<'_>,
    ) -> Result<Option<Brush>, EditError> {
        let known = |version: Option<u16>| match version.unwrap_or(Brush::VERSION) {
            version @ 1..=Brush::VERSION => Ok(version),
            other => {
                Err(EditError::Invalid(format!("this release has no brushes of version {other}")))
            }
        };
        let (brush, version) = match &self.0 {
            Kind::Sculpt(sculpt) => {
                let version = known(sculpt.version)?;
                (sculpt.brush(lattice.voxel_size(), datum, version, palette)?, version)
            }
            Kind::Stamp(stamp) => {
                let version = known(stamp.version)?;
                (stamp.brush(lattice.voxel_size(), datum, version, palette)?, version)
            }
            Kind::Detach(detach) => (detach.brush(lattice.voxel_size())?, Brush::VERSION),
            Kind::Step(_) => return Ok(None),
        };
        Ok(Some(brush.with_version(version)))
    }

    /// Applies the edit's brush to `volume`, and adds any new colours to `materials`. On an error
    /// neither changes.
    pub(crate) fn apply(
        &self,
        volume: &mut Volume,
        datum: Datum,
        materials: &mut Materials,
    ) -> Result<(), EditError> {
        let (lattice, mut with_colors) = (volume.lattice(), materials.clone());
        let brush = self.brush(lattice, datum, Palette::World(&mut with_colors))?;
        let brush = brush.ok_or_else(|| EditError::Invalid("an undo has no place here".into()))?;
        let brush = tagged(brush, lattice, materials);
        if let Kind::Sculpt(sculpt @ Sculpt { relief: Some(Relief(relief)), .. }) = &self.0 {
            let line = Self(Kind::Sculpt(Sculpt { relief: None, ..sculpt.clone() })).to_string();
            let change = Change::restore(brush, relief, &line, lattice).ok_or_else(|| {
                EditError::Invalid("the `relief` is of another shape or another world".into())
            })?;
            volume.push(Record::Edit(change.into()));
        } else {
            let power = match &self.0 {
                Kind::Sculpt(sculpt) => sculpt.power(),
                Kind::Stamp(stamp) => stamp.digs().then_some(1.0),
                _ => None,
            };
            let power =
                power.filter(|&power| materials.all().iter().any(|it| it.hardness >= power));
            let before = power.map(|power| (volume.clone(), power));
            let is_hard = before.as_ref().map(|(volume, power)| {
                let strata = Strata { volume, datum, materials };
                move |points: &[_]| {
                    let found = strata.of_solid(points, 0.0).into_iter();
                    found.map(|material| strata.materials[material].hardness >= *power).collect()
                }
            });
            if !volume.apply_sparing(brush, self.to_string(), is_hard.as_ref().map(|it| it as _)) {
                return Err(EditError::OutsideWorld { reach: lattice.bounds().max.x });
            }
        }
        *materials = with_colors;
        Ok(())
    }
}

/// `brush`, with the tags by which meshing and light find it.
pub(super) fn tagged(brush: Brush, lattice: Lattice, materials: &Materials) -> Brush {
    let material = brush.action().material().and_then(|id| materials.all().get(id.index()));
    let size = (brush.bounds().max - brush.bounds().min) / lattice.voxel_size();
    let tags = [
        (Tags::LAMP, material.is_some_and(|material| material.light != [0; 3])),
        (Tags::GLASS, material.is_some_and(|material| material.transparent)),
        (Tags::MODEST, (size + 1.0).element_product() <= MAX_MODEST_VOXELS),
    ];
    tags.into_iter().filter(|&(_, applies)| applies).fold(brush, |it, (tag, _)| it.with_tags(tag))
}
