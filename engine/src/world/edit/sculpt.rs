//! An edit that works in a shape.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use terrella_sdf::{Action, Brush, Grade, Plane, Sphere};

use super::{EditError, Palette, Relief, Shape, shape};
use crate::base::Datum;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Op {
    Dig,
    Add,
    Paint,
    Smooth,
    Flatten,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(expecting = "an edit: an object with an `op` and a `shape`")]
pub(super) struct Sculpt {
    pub(super) op: Op,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) material: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) strength: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) through: Option<DVec3>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) up: Option<DVec3>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) curved: Option<bool>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) power: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) version: Option<u16>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) relief: Option<Relief>,
    #[serde(flatten)]
    pub(super) shape: Shape,
}

impl Sculpt {
    pub(super) fn new(op: Op, shape: Shape) -> Self {
        let (material, strength, through, up, curved, power, version, relief) = Default::default();
        Self { op, material, strength, through, up, curved, power, version, relief, shape }
    }

    /// The power of a dig. Other operations take no notice of hardness.
    pub(super) fn power(&self) -> Option<f64> {
        (self.op == Op::Dig).then_some(self.power.unwrap_or(1.0))
    }

    pub(super) fn brush(
        &self,
        voxel_size: f64,
        datum: Datum,
        version: u16,
        palette: Palette<'_>,
    ) -> Result<Brush, EditError> {
        let (shape, bounds) = self.shape.build(voxel_size, version).map_err(EditError::Invalid)?;
        Ok(Brush::new(self.action(bounds.center(), datum, palette)?, shape, bounds))
    }

    fn action(
        &self,
        center: DVec3,
        datum: Datum,
        mut palette: Palette<'_>,
    ) -> Result<Action, EditError> {
        let Sculpt { op, material, strength, through, up, curved, power, .. } = self;
        let invalid = |message: &str| EditError::Invalid(message.into());
        let material = material.as_deref().map(|name| palette.named(name)).transpose()?;
        for (given, fits, message) in [
            (
                material.is_some(),
                matches!(op, Op::Add | Op::Paint),
                "only add and paint take a `material`",
            ),
            (
                strength.is_some(),
                matches!(op, Op::Smooth | Op::Flatten),
                "only smooth and flatten take a `strength`",
            ),
            (power.is_some(), *op == Op::Dig, "only dig takes a `power`"),
            (
                power.is_some(),
                power.is_some_and(|it| it > 0.0 && it.is_finite()),
                "power must be a number above 0",
            ),
            (curved.is_some(), *op == Op::Flatten, "only flatten takes `curved`"),
            (*curved == Some(true), up.is_none(), "a curved flatten is level, so it takes no `up`"),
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
        let strength = strength.unwrap_or(1.0);
        if !(0.0..=1.0).contains(&strength) {
            return Err(invalid(&format!("strength must be from 0 to 1, not {strength:?}")));
        }
        Ok(match op {
            Op::Dig => Action::Dig,
            Op::Add => Action::Add(material),
            Op::Paint => {
                Action::Paint(material.ok_or_else(|| invalid("paint needs a `material`"))?)
            }
            Op::Smooth => Action::Smooth(strength),
            Op::Flatten => {
                let through = shape::point("through", through.unwrap_or(center))
                    .map_err(EditError::Invalid)?;
                let up = shape::direction("up", up.unwrap_or(datum.up(through)))
                    .map_err(EditError::Invalid)?;
                let grade = match datum.radius() {
                    Some(_) if *curved == Some(true) => {
                        Grade::Sphere(Sphere::new(DVec3::ZERO, through.length()))
                    }
                    _ => Grade::Plane(Plane::new(through, up)),
                };
                Action::Level(grade, strength)
            }
        })
    }
}
