//! Edits as plain values, which can be sent, saved and applied anywhere.

mod lines;
mod receipt;
mod shape;

use glam::{DVec3, IVec3};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use terrella_sdf::{Action, Brush, Plane, Volume};

pub use lines::EditLines;
pub use receipt::Receipt;
pub use shape::Shape;

use crate::Datum;
use crate::world::Materials;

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
    OutsideWorld {
        /// How far the world reaches.
        reach: f64,
    },
    /// A list of edits cannot be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Op {
    Dig,
    Add,
    Paint,
    Smooth,
    Flatten,
}

/// One change to the terrain: an operation, and the [`Shape`] that it works in.
///
/// Worlds that apply the same edits in the same order are the same, bit for bit. An edit works with
/// any serde format, in about a hundred bytes. Its text is one line of JSON:
///
/// ```
/// use terrella::{Edit, Shape, glam::DVec3};
///
/// let edit: Edit = r#"{"op": "dig", "shape": "sphere", "center": [1, 2, 3], "radius": 4}"#.parse()?;
/// assert_eq!(edit, Edit::dig(Shape::sphere(DVec3::new(1.0, 2.0, 3.0), 4.0)));
/// # Ok::<(), terrella::EditError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Edit(Line);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(expecting = "an edit: an object with an `op` and a `shape`")]
struct Line {
    op: Op,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    material: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    strength: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    through: Option<DVec3>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    up: Option<DVec3>,
    #[serde(flatten)]
    shape: Shape,
}

impl Line {
    fn new(op: Op, shape: Shape) -> Self {
        Self { op, shape, material: None, strength: None, through: None, up: None }
    }
}

impl Edit {
    /// Leaves air in `shape`.
    pub fn dig(shape: Shape) -> Self {
        Self(Line::new(Op::Dig, shape))
    }

    /// Fills `shape` with whatever lies there by nature.
    pub fn add(shape: Shape) -> Self {
        Self(Line::new(Op::Add, shape))
    }

    /// Fills `shape` with the material of this name.
    pub fn add_material(shape: Shape, material: impl Into<String>) -> Self {
        Self(Line { material: Some(material.into()), ..Line::new(Op::Add, shape) })
    }

    /// Turns the ground in `shape` into the material of this name.
    pub fn paint(shape: Shape, material: impl Into<String>) -> Self {
        Self(Line { material: Some(material.into()), ..Line::new(Op::Paint, shape) })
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
        Self(Line { strength: Some(strength), ..Line::new(Op::Smooth, shape) })
    }

    /// Cuts and fills the ground in `shape` to the plane `through` a point that faces `up`.
    pub fn flatten(shape: Shape, through: DVec3, up: DVec3) -> Self {
        Self(Line { through: Some(through), up: Some(up), ..Line::new(Op::Flatten, shape) })
    }

    pub(crate) fn apply(
        &self,
        volume: &mut Volume,
        datum: Datum,
        materials: &Materials,
    ) -> Result<(), EditError> {
        let (shape, bounds) =
            self.0.shape.build(volume.lattice().voxel_size()).map_err(EditError::Invalid)?;
        let action = self.action(bounds.center(), datum, materials)?;
        let reach = volume.lattice().bounds().max.x;
        volume
            .apply(Brush::new(action, shape, bounds), self.to_string())
            .then_some(())
            .ok_or(EditError::OutsideWorld { reach })
    }

    fn action(
        &self,
        center: DVec3,
        datum: Datum,
        materials: &Materials,
    ) -> Result<Action, EditError> {
        let Line { op, material, strength, through, up, .. } = &self.0;
        let invalid = |message: &str| EditError::Invalid(message.into());
        let find = |name: &str| {
            let known = || materials.all().iter().map(|material| material.name.clone()).collect();
            materials
                .find(name)
                .ok_or_else(|| EditError::UnknownMaterial { name: name.into(), known: known() })
        };
        let material = material.as_deref().map(find).transpose()?;
        for (given, fits, message) in [
            (
                material.is_some(),
                matches!(op, Op::Add | Op::Paint),
                "only add and paint take a `material`",
            ),
            (strength.is_some(), *op == Op::Smooth, "only smooth takes a `strength`"),
            (
                through.or(*up).is_some(),
                *op == Op::Flatten,
                "only flatten takes `through` and `up`",
            ),
        ] {
            if given && !fits {
                return Err(invalid(message));
            }
        }
        Ok(match op {
            Op::Dig => Action::Dig,
            Op::Add => Action::Add(material),
            Op::Paint => {
                Action::Paint(material.ok_or_else(|| invalid("paint needs a `material`"))?)
            }
            Op::Smooth => match strength.unwrap_or(1.0) {
                strength @ 0.0..=1.0 => Action::Smooth(strength),
                other => {
                    return Err(invalid(&format!("strength must be from 0 to 1, not {other:?}")));
                }
            },
            Op::Flatten => {
                let through = shape::point("through", through.unwrap_or(center))
                    .map_err(EditError::Invalid)?;
                let up = shape::direction("up", up.unwrap_or(datum.up(through)))
                    .map_err(EditError::Invalid)?;
                Action::Flatten(Plane::new(through, up))
            }
        })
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
        serde_json::from_str(text).map(Self).map_err(|error| {
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            let start = text.floor_char_boundary(error.column().saturating_sub(16));
            let near: String = text[start..].chars().take(24).collect();
            EditError::Syntax(if error.is_data() {
                cause.into()
            } else {
                format!("not valid JSON near {near:?}: {cause}")
            })
        })
    }
}

/// An edit's keys depend on its kind, which formats with no keys cannot follow. Those get its text.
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
            Line::deserialize(deserializer).map(Self)
        } else {
            String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
        }
    }
}
