//! An edit that works in a shape.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use terrella_sdf::{Action, Brush, Plane};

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
    pub(super) relief: Option<Relief>,
    #[serde(flatten)]
    pub(super) shape: Shape,
}

impl Sculpt {
    pub(super) fn new(op: Op, shape: Shape) -> Self {
        Self { op, shape, material: None, strength: None, through: None, up: None, relief: None }
    }

    pub(super) fn brush(
        &self,
        voxel_size: f64,
        datum: Datum,
        palette: Palette<'_>,
    ) -> Result<Brush, EditError> {
        let (shape, bounds) = self.shape.build(voxel_size).map_err(EditError::Invalid)?;
        Ok(Brush::new(self.action(bounds.center(), datum, palette)?, shape, bounds))
    }

    fn action(
        &self,
        center: DVec3,
        datum: Datum,
        mut palette: Palette<'_>,
    ) -> Result<Action, EditError> {
        let Sculpt { op, material, strength, through, up, relief, .. } = self;
        let invalid = |message: &str| EditError::Invalid(message.into());
        let material = material.as_deref().map(|name| palette.named(name)).transpose()?;
        for (given, fits, message) in [
            (
                material.is_some(),
                matches!(op, Op::Add | Op::Paint),
                "only add and paint take a `material`",
            ),
            (strength.is_some(), *op == Op::Smooth, "only smooth takes a `strength`"),
            (relief.is_some(), *op == Op::Smooth, "only smooth takes a `relief`"),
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
