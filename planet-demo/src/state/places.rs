//! What the window keeps in a save beside the edits: where the camera was, bookmarks, and what was dug.

use std::path::Path;

use glam::{DQuat, DVec3};
use serde::{Deserialize, Serialize};
use terrella::{Camera, Save, World};

use super::tally::Totals;

/// The name of the window's note in a save.
const NOTE: &str = "planet-demo";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pose {
    eye: DVec3,
    orientation: DQuat,
}

impl Pose {
    pub(super) fn of(camera: &Camera) -> Self {
        Self { eye: camera.eye, orientation: camera.orientation }
    }

    pub(crate) fn camera(self) -> Camera {
        let eye = self.eye.clamp_length_max(1e12);
        Camera::new(eye, self.orientation * DVec3::NEG_Z, self.orientation * DVec3::Y)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bookmark {
    pub(crate) name: String,
    pub(crate) pose: Pose,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Places {
    /// Where the camera was last.
    pub(super) camera: Option<Pose>,
    pub(super) head_lamp: bool,
    /// Whether the camera was at the moon, whose own save says where.
    pub(super) is_on_moon: bool,
    pub(crate) bookmarks: Vec<Bookmark>,
    /// The bookmark that was last removed, which can be put back.
    #[serde(skip)]
    pub(crate) removed: Option<Bookmark>,
    /// Where the last edit was made from, and how many edits were then in force.
    pub(super) last_edit: Option<(Pose, usize)>,
    /// See [`Tally::strokes`](super::tally::Tally::strokes).
    pub(super) strokes: Vec<(usize, Totals)>,
}

impl Places {
    /// Those of the open `save`, or else of the `file` that the world was read from, if that is a save.
    pub(super) fn read(save: Option<&Save>, file: Option<&Path>) -> Self {
        let of_file = || Save::read_note(file.filter(|path| path.is_file())?, NOTE);
        let note = save.map_or_else(of_file, |save| save.note(NOTE));
        note.and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default()
    }

    pub(super) fn write(&self, save: &mut Save) -> anyhow::Result<()> {
        Ok(save.set_note(NOTE, &serde_json::to_string(self)?)?)
    }

    /// Adds a bookmark, or moves the one of that name. With no name it gets a number.
    pub(super) fn bookmark(&mut self, name: &str, camera: &Camera) {
        let is_free = |name: &String| self.bookmarks.iter().all(|it| it.name != *name);
        let name = match name.trim() {
            "" => (1..).map(|number| format!("Place {number}")).find(is_free).unwrap_or_default(),
            name => name.into(),
        };
        self.removed.take_if(|it| it.name == name);
        self.bookmarks.retain(|it| it.name != name);
        self.bookmarks.push(Bookmark { name, pose: Pose::of(camera) });
    }

    /// A camera that shows the last edit: where it was made from, or else beside it, or in it if it is under ground.
    pub(crate) fn at_last_edit(&self, world: &World) -> Option<Camera> {
        let bounds = world.last_edit_bounds()?;
        let made_from = self.last_edit.filter(|&(_, count)| count == world.edit_count());
        let made_from = made_from.map(|(pose, _)| pose.camera());
        if let Some(camera) = made_from.filter(|it| world.distance(it.eye) > 0.0) {
            return Some(camera);
        }
        let (center, datum) = (bounds.center(), world.datum());
        let (compass, distance) = (
            datum.compass(datum.place(center)),
            1.5 * bounds.width() + 6.0 * world.lattice().voxel_size(),
        );
        let ways =
            [compass.up * 0.8 - compass.north * 0.6, compass.up].map(|way| center + way * distance);
        let above_ground =
            world.ground(datum.place(center)).map(|ground| ground + compass.up * distance);
        let mut eyes = ways.into_iter().chain([center]).chain(above_ground);
        let eye = eyes.find(|&eye| world.distance(eye) > 0.0).unwrap_or(center);
        Some(Camera::new(
            eye,
            (center - eye).normalize_or(compass.north),
            compass.up + compass.north * 1e-6,
        ))
    }
}

/// `camera`, or the same a little above the ground if that has come to cover it.
pub(crate) fn out_of_the_ground(mut camera: Camera, world: &World) -> Camera {
    if world.distance(camera.eye) < 0.0
        && let Some(ground) = world.ground(world.datum().place(camera.eye))
    {
        camera.eye = ground + world.datum().up(ground) * 10.0 * world.lattice().voxel_size();
    }
    camera
}
