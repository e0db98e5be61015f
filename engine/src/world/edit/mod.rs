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

mod apply;
mod detach;
mod error;
mod json;
mod json_value;
mod lines;
mod model_files;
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
use terrella_sdf::Brush;

use detach::Detach;
pub(crate) use detach::Samples;
pub use error::EditError;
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

use crate::import::models::Model;

/// One change to the terrain: an operation and the [`Shape`] that it works in, a [`Model`] to
/// stamp, a loose piece to take out, or an undo or redo.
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
    Detach(Detach),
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

    /// Puts `model` upright with its middle at `center`, to the nearest voxel unless it is a mesh, and its north facing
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

    /// [`Edit::stamp`], all in the material of this name.
    pub fn stamp_material(
        model: &Model,
        center: DVec3,
        heading: f64,
        material: impl Into<String>,
    ) -> Self {
        let mut stamp = Stamp::new(model, center, heading);
        stamp.material = Some(material.into());
        Self(Kind::Stamp(stamp))
    }

    /// Leaves air where [`Edit::stamp`] would put `model`, except in materials with a hardness of 1 or more.
    pub fn dig_stamp(model: &Model, center: DVec3, heading: f64) -> Self {
        let mut stamp = Stamp::new(model, center, heading);
        stamp.dig = Some(true);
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

    /// Takes a loose piece out of the world.
    pub(crate) fn detach(samples: &Samples) -> Self {
        Self(Kind::Detach(Detach::new(samples)))
    }

    /// The piece that it takes out, if that is what it does.
    pub(crate) fn detached(&self) -> Option<Samples> {
        if let Kind::Detach(detach) = &self.0 { detach.samples().ok() } else { None }
    }

    /// Whether it can leave a piece hanging in the air.
    pub(crate) fn can_loosen(&self) -> bool {
        match &self.0 {
            Kind::Sculpt(sculpt) => !matches!(sculpt.op, Op::Add | Op::Paint),
            Kind::Stamp(stamp) => stamp.digs() || stamp.clear == Some(true),
            Kind::Detach(_) | Kind::Step(_) => false,
        }
    }

    /// Whether its place or its size would change with the world's `voxel_size`.
    pub(crate) fn counts_in_voxels(&self) -> bool {
        match &self.0 {
            Kind::Sculpt(sculpt) => sculpt.shape.is_block(),
            Kind::Stamp(_) | Kind::Detach(_) => true,
            Kind::Step(_) => false,
        }
    }

    /// Whether it only turns solid into air.
    pub(crate) fn only_digs(&self) -> bool {
        match &self.0 {
            Kind::Sculpt(sculpt) => sculpt.op == Op::Dig,
            Kind::Stamp(stamp) => stamp.digs(),
            Kind::Detach(_) => true,
            Kind::Step(_) => false,
        }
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
            Kind::Detach(_) | Kind::Step(_) => {}
        }
        self
    }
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
