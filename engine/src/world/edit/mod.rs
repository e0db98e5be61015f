//! Edits as plain values, which can be sent, saved and applied anywhere.
//!
//! To add a brush:
//! - a new shape is a variant in `shape.rs`, built from a field of `terrella-sdf`;
//! - a new operation is an `Op` in `sculpt.rs`, mapped to an `Action` in `Sculpt::action`, and a
//!   constructor of `Edit` here. For a new `Action`, first follow `sdf/src/edit/mod.rs`;
//! - a new parameter is a field of `Sculpt`. Say in `Sculpt::action` which operations take it, and
//!   list its key in `json.rs`;
//! - describe it in `docs/edits.md`, and pin a new save that uses it in `tests/tests/pinned.rs`. To
//!   give it a tool in the demo, see `planet-demo/src/state/mod.rs`.
//!
//! May use `base`, `material`, `import` and `world::generator`.

mod json;
mod json_value;
mod lines;
mod packed;
mod palette;
mod receipt;
mod relief;
mod sculpt;
mod shape;
mod stamp;
mod step;

use glam::{DVec3, IVec3};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use terrella_sdf::store::{Change, Record, Tags};
use terrella_sdf::{Brush, Lattice, Volume};

pub use lines::EditLines;
pub(crate) use packed::{PackedRecord, Unpacker};
use palette::Palette;
pub(crate) use receipt::Changed;
pub use receipt::Receipt;
use relief::Relief;
use sculpt::{Op, Sculpt};
pub use shape::Shape;
use stamp::Stamp;
pub(crate) use step::Step;

use crate::base::Datum;
use crate::import::models::{Model, ModelError};
use crate::material::{Materials, Strata};

/// The blocks of an edit whose box has more voxels than this are not downsampled.
const MAX_MODEST_VOXELS: f64 = (1 << 22) as f64;

/// An edit that cannot be read or applied.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EditError {
    /// The text is not an edit.
    #[error("{0}")]
    Syntax(String),
    /// A number is out of range, or does not go with the edit's `op`.
    #[error("{0}")]
    Invalid(String),
    /// The world has no material of this name.
    #[error("there is no material called {name:?}; this world has {}", known.join(", "))]
    #[non_exhaustive]
    UnknownMaterial {
        /// The name that was given.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// The edit is too large for the world, or too far out.
    #[error(
        "the edit's size and place must keep it inside the world, which reaches {reach} m from the origin on each axis"
    )]
    #[non_exhaustive]
    OutsideWorld {
        /// How far the world reaches.
        reach: f64,
    },
    /// A stamp's file cannot be used.
    #[error("model {}: {cause}", path.display())]
    #[non_exhaustive]
    Model {
        /// The file.
        path: std::path::PathBuf,
        /// What is wrong with it.
        cause: ModelError,
    },
    /// An undo or a redo has nothing to work on.
    #[error("there is nothing to {0}")]
    NothingTo(&'static str),
    /// A list of edits cannot be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// One change to the terrain: an operation and the [`Shape`] that it works in, a [`Model`] to
/// stamp, or an undo or redo.
///
/// Worlds that apply the same edits in the same order are the same, bit for bit. An edit works with
/// any serde format, in about a hundred bytes unless it is a stamp. Its text is one line of JSON:
///
/// ```
/// use terrella::{Edit, Shape, glam::DVec3};
///
/// let edit: Edit = r#"{"op": "dig", "shape": "sphere", "center": [1, 2, 3], "radius": 4}"#.parse()?;
/// assert_eq!(edit, Edit::dig(Shape::sphere(DVec3::new(1.0, 2.0, 3.0), 4.0)));
/// # Ok::<(), terrella::EditError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Edit(Kind);

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
enum Kind {
    Sculpt(Sculpt),
    Stamp(Stamp),
    Step(Step),
}

impl Edit {
    /// Leaves air in `shape`, except in materials with a hardness of 1 or more.
    pub fn dig(shape: Shape) -> Self {
        Self(Kind::Sculpt(Sculpt::new(Op::Dig, shape)))
    }

    /// Leaves air in `shape`, in the materials whose hardness is less than `power`.
    pub fn dig_with_power(shape: Shape, power: f64) -> Self {
        Self(Kind::Sculpt(Sculpt { power: Some(power), ..Sculpt::new(Op::Dig, shape) }))
    }

    /// Fills `shape` with whatever lies there by nature.
    pub fn add(shape: Shape) -> Self {
        Self(Kind::Sculpt(Sculpt::new(Op::Add, shape)))
    }

    /// Fills `shape` with the material of this name.
    pub fn add_material(shape: Shape, material: impl Into<String>) -> Self {
        Self(Kind::Sculpt(Sculpt {
            material: Some(material.into()),
            ..Sculpt::new(Op::Add, shape)
        }))
    }

    /// Turns the ground in `shape` into the material of this name.
    pub fn paint(shape: Shape, material: impl Into<String>) -> Self {
        Self(Kind::Sculpt(Sculpt {
            material: Some(material.into()),
            ..Sculpt::new(Op::Paint, shape)
        }))
    }

    /// Makes one block of the material of this name, or with `None`, air.
    pub fn set_block(block: IVec3, material: Option<&str>) -> Self {
        material.map_or_else(
            || Self::dig(Shape::block(block)),
            |material| Self::add_material(Shape::block(block), material),
        )
    }

    /// Rounds off the ground in `shape`, with a `strength` from 0 to 1.
    pub fn smooth(shape: Shape, strength: f64) -> Self {
        Self(Kind::Sculpt(Sculpt { strength: Some(strength), ..Sculpt::new(Op::Smooth, shape) }))
    }

    /// Cuts and fills the ground in `shape` to the plane `through` a point that faces `up`.
    pub fn flatten(shape: Shape, through: DVec3, up: DVec3) -> Self {
        Self(Kind::Sculpt(Sculpt {
            through: Some(through),
            up: Some(up),
            ..Sculpt::new(Op::Flatten, shape)
        }))
    }

    /// Moves the ground in `shape` towards the height of the point `through`, following a planet's
    /// curve, by a `strength` from 0 to 1.
    pub fn level(shape: Shape, through: DVec3, strength: f64) -> Self {
        Self(Kind::Sculpt(Sculpt {
            through: Some(through),
            curved: Some(true),
            strength: Some(strength),
            ..Sculpt::new(Op::Flatten, shape)
        }))
    }

    /// Puts `model` upright with its middle at `center`, to the nearest voxel, and its Y axis facing
    /// `heading` degrees clockwise from north. Each of its voxels is one of the world's.
    pub fn stamp(model: &Model, center: DVec3, heading: f64) -> Self {
        Self(Kind::Stamp(Stamp::new(model, center, heading)))
    }

    /// [`Edit::stamp`], which also clears the ground from the model's rooms.
    pub fn stamp_and_clear(model: &Model, center: DVec3, heading: f64) -> Self {
        let mut stamp = Stamp::new(model, center, heading);
        stamp.clear = Some(true);
        Self(Kind::Stamp(stamp))
    }

    /// Takes back the last stroke, as [`World::undo`](crate::World::undo) does.
    ///
    /// Worlds may group their edits into strokes differently. To undo the same edits everywhere,
    /// send what [`World::edits_since`](crate::World::edits_since) gives, which names them.
    pub fn undo() -> Self {
        Self(Kind::Step(Step::Undo { from: None }))
    }

    /// Puts back what the last undo took, as [`World::redo`](crate::World::redo) does.
    pub fn redo() -> Self {
        Self(Kind::Step(Step::Redo {}))
    }

    /// Whether it is an undo or a redo. A server may not want to take those from every player.
    pub fn is_undo_or_redo(&self) -> bool {
        self.step().is_some()
    }

    pub(crate) fn step(&self) -> Option<Step> {
        match self.0 {
            Kind::Step(step) => Some(step),
            _ => None,
        }
    }

    /// The same edit with its material called by another name.
    pub(crate) fn with_material(&self, name: &str) -> Self {
        match &self.0 {
            Kind::Sculpt(sculpt) => {
                Self(Kind::Sculpt(Sculpt { material: Some(name.into()), ..sculpt.clone() }))
            }
            _ => self.clone(),
        }
    }

    /// The same edit with the brushes of this version. Only an earlier one is written in its text.
    pub(crate) fn with_version(mut self, version: u16) -> Self {
        let version = Some(version).filter(|&version| version != Brush::VERSION);
        match &mut self.0 {
            Kind::Sculpt(sculpt) => sculpt.version = version,
            Kind::Stamp(stamp) => stamp.version = version,
            Kind::Step(_) => {}
        }
        self
    }

    fn relief(&self) -> Option<&[u8]> {
        match &self.0 {
            Kind::Sculpt(sculpt) => Some(&sculpt.relief.as_ref()?.0),
            _ => None,
        }
    }

    /// Its brush. An undo or a redo has none.
    fn brush(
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
            let power = if let Kind::Sculpt(sculpt) = &self.0 { sculpt.power() } else { None };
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

/// `brush`, with the tags by which the blocky style finds it.
fn tagged(brush: Brush, lattice: Lattice, materials: &Materials) -> Brush {
    let material = brush.action().material().and_then(|id| materials.all().get(id.index()));
    let size = (brush.bounds().max - brush.bounds().min) / lattice.voxel_size();
    let tags = [
        (Tags::LAMP, material.is_some_and(|material| material.light != [0; 3])),
        (Tags::GLASS, material.is_some_and(|material| material.transparent)),
        (Tags::MODEST, (size + 1.0).element_product() <= MAX_MODEST_VOXELS),
    ];
    tags.into_iter().filter(|&(_, applies)| applies).fold(brush, |it, (tag, _)| it.with_tags(tag))
}

impl From<Step> for Edit {
    fn from(step: Step) -> Self {
        Self(Kind::Step(step))
    }
}

impl std::fmt::Display for Edit {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&serde_json::to_string(&self.0).or(Err(std::fmt::Error))?)
    }
}

impl std::str::FromStr for Edit {
    type Err = EditError;

    fn from_str(text: &str) -> Result<Self, EditError> {
        json::parse(text, None)
    }
}

/// Formats that are not self-describing, such as postcard, cannot read keys that vary with the
/// edit's kind. They get the edit's JSON text as one string.
impl Serialize for Edit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            self.0.serialize(serializer)
        } else {
            serializer.serialize_str(&self.to_string())
        }
    }
}

impl<'de> Deserialize<'de> for Edit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            json::from_parsed(Deserialize::deserialize(deserializer)?, None)
                .map_err(serde::de::Error::custom)
        } else {
            String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
        }
    }
}
