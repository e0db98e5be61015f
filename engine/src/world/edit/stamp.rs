//! An edit that puts a model on the terrain.

use std::collections::BTreeMap;
use std::path::PathBuf;

use glam::DVec3;
use serde::{Deserialize, Serialize};
use terrella_sdf::{Action, Brush};

use super::model_files::{ModelFiles, Source};
use super::{EditError, Palette, shape};
use crate::base::Datum;
use crate::import::models::{Model, Pose, Side};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Op {
    Stamp,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Stamp {
    op: Op,
    center: DVec3,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    heading: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    scale: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) clear: Option<bool>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) dig: Option<bool>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) material: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) version: Option<u16>,
    /// Only an edit list reads this and `sides`, so an edit from the network cannot make a game open a file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    file: Option<PathBuf>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    z_up: Option<bool>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sides: Option<BTreeMap<Side, PathBuf>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    tolerance: Option<u8>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    model: Option<Model>,
}

impl Stamp {
    pub(super) fn new(model: &Model, center: DVec3, heading: f64) -> Self {
        Self {
            op: Op::Stamp,
            center,
            heading: (heading != 0.0).then_some(heading),
            scale: None,
            clear: None,
            dig: None,
            material: None,
            version: None,
            file: None,
            z_up: None,
            sides: None,
            tolerance: None,
            model: Some(model.clone()),
        }
    }

    pub(super) fn digs(&self) -> bool {
        self.dig == Some(true)
    }

    /// Replaces `file` or `sides` with the model that they make.
    pub(super) fn load(&mut self, files: &mut ModelFiles) -> Result<(), EditError> {
        let source = match (&self.model, &self.file, &self.sides) {
            (None, Some(path), None) => {
                let scale = shape::length("scale", self.scale.unwrap_or(1.0))
                    .map_err(EditError::Invalid)?;
                Source::File { path: path.clone(), scale, is_z_up: self.z_up == Some(true) }
            }
            (None, None, Some(sides)) => {
                let tolerance = self.tolerance.take().unwrap_or(Model::SIDE_TOLERANCE);
                Source::Sides { paths: sides.clone().into_iter().collect(), tolerance }
            }
            _ => return Ok(()),
        };
        let model = files.open(source)?;
        if model.is_mesh() {
            // From here on, `scale` is the size of the model's voxels, as for any other.
            (self.scale, self.z_up) = (Some(files.voxel_size), None);
        }
        (self.model, self.file, self.sides) = (Some(model), None, None);
        Ok(())
    }

    pub(super) fn brush(
        &self,
        voxel_size: f64,
        datum: Datum,
        version: u16,
        mut palette: Palette<'_>,
    ) -> Result<Brush, EditError> {
        let pose = || {
            let (center, heading) =
                (shape::point("center", self.center)?, self.heading.unwrap_or(0.0));
            if !(-360.0..=360.0).contains(&heading) {
                return Err(format!("heading must be from -360 to 360 degrees, not {heading:?}"));
            }
            Ok(Pose {
                center,
                up: datum.up(center),
                heading,
                clears_rooms: self.clear == Some(true),
                version,
                scale: shape::length("scale", self.scale.unwrap_or(voxel_size))?,
            })
        };
        let refuse = |cause: &str| Err(EditError::Invalid(cause.into()));
        let (Some(model), None, None) = (&self.model, &self.file, &self.sides) else {
            return refuse(
                "a stamp needs just one of a `file` or `sides`, in an edit list that may read files, or a `model`",
            );
        };
        if self.z_up.is_some() {
            return refuse("`z_up` goes only with the `file` of a mesh");
        } else if self.tolerance.is_some() {
            return refuse("`tolerance` goes only with `sides`");
        }
        let action = match (&self.material, self.digs()) {
            (Some(_), true) => return refuse("a stamp that digs has no `material`"),
            (Some(name), false) => Some(Action::Add(Some(palette.named(name)?))),
            (None, digs) => digs.then_some(Action::Dig),
        };
        let pose = pose().map_err(EditError::Invalid)?;
        Ok(model.brush(&pose, voxel_size, action, |color| palette.of_color(color, version)))
    }
}
