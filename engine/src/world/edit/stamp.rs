//! An edit that puts a model on the terrain.

use std::path::{Path, PathBuf};

use glam::DVec3;
use serde::{Deserialize, Serialize};
use terrella_sdf::Brush;

use super::{EditError, Palette, shape};
use crate::base::Datum;
use crate::base::text::paths;
use crate::import::models::{Model, Pose};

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
    pub(super) version: Option<u16>,
    /// Only an edit list reads it, so an edit from the network cannot make a game open a file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    file: Option<PathBuf>,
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
            version: None,
            file: None,
            model: Some(model.clone()),
        }
    }

    /// Replaces `file` with the model in it. The file is looked for in `folder`, and then in the
    /// current folder.
    pub(super) fn load(
        &mut self,
        folder: &Path,
        open: impl FnOnce(PathBuf) -> Result<Model, EditError>,
    ) -> Result<(), EditError> {
        if let Some(file) = self.file.take_if(|_| self.model.is_none()) {
            let [beside, here] = [folder, Path::new("")].map(|folder| paths::find(folder, &file));
            self.model = Some(open(if !beside.exists() && here.exists() { here } else { beside })?);
        }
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
        let (Some(model), None) = (&self.model, &self.file) else {
            return Err(EditError::Invalid(
                "a stamp needs either a `file`, in an edit list that may read files, or a `model`"
                    .into(),
            ));
        };
        Ok(model.brush(&pose().map_err(EditError::Invalid)?, voxel_size, |color| {
            palette.of_color(color, version)
        }))
    }
}
