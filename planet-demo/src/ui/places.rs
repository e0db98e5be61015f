//! The Places page: where the camera is, where it can go, and what else can be opened.

use std::path::{Path, PathBuf};

use egui::{Button, Key, TextEdit, Ui};
use terrella::{Camera, LatLon, World};

use super::{Tip, metres};
use crate::args::{CameraArgs, values};
use crate::state::{Bookmark, Leaving, Project, saves_here};

/// The seconds between looks at the working folder.
const LIST_INTERVAL: f64 = 2.0;
/// The height of a place that is typed with none, in voxels.
const USUAL_HEIGHT: f64 = 40.0;

#[derive(Debug, Default)]
pub(super) struct PlacesPage {
    place: String,
    error: Option<String>,
    name: String,
    /// The saves in the working folder, and the time at which they were listed.
    saves: Vec<PathBuf>,
    listed_at: Option<f64>,
}

pub(super) fn describe(world: &World, camera: &Camera) -> [(&'static str, String); 2] {
    let place = world.datum().place(camera.eye);
    let degrees = |angle: f64, [positive, negative]: [char; 2]| {
        format!("{:.4}° {}", angle.abs(), if angle < 0.0 { negative } else { positive })
    };
    [
        (
            "place",
            format!(
                "{}, {}",
                degrees(place.latitude(), ['N', 'S']),
                degrees(place.longitude(), ['E', 'W'])
            ),
        ),
        (
            "height",
            format!(
                "{}, about {} up",
                metres(world.datum().height(camera.eye)),
                metres(world.distance(camera.eye))
            ),
        ),
    ]
}

/// Reads a latitude, a longitude and perhaps a height. The angles may have signs, or be written as they are shown.
fn read_place(text: &str, usual_height: f64) -> Result<(LatLon, f64), String> {
    let number = |(part, letters): (&str, &str)| {
        let part = part.trim().to_uppercase().replace('−', "-");
        let sign = if part.ends_with(['S', 'W']) { -1.0 } else { 1.0 };
        let is_unit = |letter: char| letters.contains(letter) || letter == ' ';
        values::number(part.trim_end_matches(is_unit)).ok().map(|number| sign * number)
    };
    let numbers: Option<Vec<_>> =
        text.split(',').zip(["°NS", "°EW", "M", ""]).map(number).collect();
    let ([latitude, longitude], height) = match numbers.as_deref() {
        Some(&[latitude, longitude]) => ([latitude, longitude], usual_height),
        Some(&[latitude, longitude, height]) => ([latitude, longitude], height),
        _ => return Err("Type a latitude and a longitude with a comma, as in 20 S, 100 E".into()),
    };
    Ok((LatLon::new(latitude, longitude).map_err(|error| error.to_string())?, height))
}

/// How long ago a file was written.
fn age(path: &Path) -> String {
    let elapsed = path.metadata().ok().and_then(|it| it.modified().ok()?.elapsed().ok());
    match elapsed.unwrap_or_default().as_secs() / 60 {
        minutes @ ..120 => format!("{minutes} min ago"),
        minutes @ ..2880 => format!("{} hours ago", minutes / 60),
        minutes => format!("{} days ago", minutes / 1440),
    }
}

/// A text box with a button. Returns whether that was clicked, or Enter was pressed.
fn entry(ui: &mut Ui, text: &mut String, [hint, button, tip]: [&str; 3]) -> bool {
    let row = ui.horizontal(|ui| {
        let text = ui
            .add(TextEdit::singleline(text).hint_text(hint).char_limit(80).desired_width(200.0))
            .tip(tip);
        ui.button(button).tip(tip).clicked()
            || (text.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)))
    });
    row.inner
}

impl PlacesPage {
    pub(super) fn show(&mut self, ui: &mut Ui, project: &mut Project, camera: &Camera) {
        self.go_to(ui, project, camera);
        ui.separator();
        self.bookmarks(ui, project, camera);
        ui.separator();
        self.open(ui, project);
    }

    fn go_to(&mut self, ui: &mut Ui, project: &mut Project, camera: &Camera) {
        let world = project.view.terrain.world();
        let tip = "Goes to a place, such as 20 S, 100 E, or -20, 100. A third number is the metres \
            above the ground there";
        if entry(ui, &mut self.place, ["latitude, longitude, height", "Go", tip]) {
            let at = read_place(&self.place, USUAL_HEIGHT * world.lattice().voxel_size());
            self.error = at.as_ref().err().cloned();
            project.destination = at.ok().map(|at| CameraArgs::at(at).resolve(world));
        }
        if let Some(error) = &self.error {
            ui.colored_label(ui.visuals().error_fg_color, error);
        }
        ui.horizontal(|ui| {
            if ui.button("Orbit").tip("Goes straight up, to see the whole planet").clicked() {
                let at = (world.datum().place(camera.eye), CameraArgs::orbit_height(world));
                project.destination = Some(CameraArgs::at(at).resolve(world));
            }
            let last_edit = ui.add_enabled(world.edit_count() > 0, Button::new("Last edit"));
            if last_edit.tip("Goes to what was last dug or built (Home)").clicked() {
                project.destination = project.places.at_last_edit(world);
            }
        });
    }

    fn bookmarks(&mut self, ui: &mut Ui, project: &mut Project, camera: &Camera) {
        let tip = "Keeps this view in the save, under a name";
        if entry(ui, &mut self.name, ["a name for this place", "Bookmark", tip]) {
            project.add_bookmark(&std::mem::take(&mut self.name), camera);
        }
        for bookmark in project.places.bookmarks.clone() {
            ui.horizontal(|ui| {
                if ui.small_button("×").tip("Removes this bookmark").clicked() {
                    project.remove_bookmark(&bookmark.name);
                }
                if ui.add(Button::new(&bookmark.name).truncate()).tip("Goes there").clicked() {
                    project.destination = Some(bookmark.pose.camera());
                }
            });
        }
        if let Some(Bookmark { name, pose }) = project.places.removed.clone()
            && ui.small_button(format!("Put back {name}")).tip("Undoes its removal").clicked()
        {
            project.add_bookmark(&name, &pose.camera());
        }
    }

    fn open(&mut self, ui: &mut Ui, project: &mut Project) {
        let now = ui.input(|input| input.time);
        if self.listed_at.is_none_or(|then| now - then >= LIST_INTERVAL) {
            (self.saves, self.listed_at) = (saves_here(), Some(now));
        }
        if !self.saves.is_empty() {
            ui.label("Go on with a save, newest first:");
        }
        for path in &self.saves {
            let is_open = project
                .autosave
                .path()
                .is_some_and(|it| same_file::is_same_file(it, path).unwrap_or(false));
            let name =
                format!("{} ({})", path.display(), if is_open { "open".into() } else { age(path) });
            if ui
                .add_enabled(!is_open, Button::new(name).truncate())
                .tip("Opens it where you left it")
                .clicked()
            {
                project.ask_to_leave(Leaving::OpenSave(path.clone()));
            }
        }
        ui.label("Start on a new world:");
        ui.horizontal_wrapped(|ui| {
            for name in World::preset_names() {
                let first_line = World::preset_text(name)
                    .and_then(|text| text.lines().next()?.strip_prefix("# "));
                if ui.button(name).tip(first_line.unwrap_or("Opens this preset")).clicked() {
                    project.ask_to_leave(Leaving::OpenWorld(name.into()));
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_can_be_typed_as_it_is_shown_or_with_signs() {
        let wanted = LatLon::new(-20.5, 100.0).unwrap();
        for text in ["20.5000° S, 100.0000° E", "20.5s,100e", "-20.5, 100", "−20.5 N, 100, 7 m"]
        {
            assert_eq!(read_place(text, 7.0), Ok((wanted, 7.0)), "{text}");
        }
        for text in ["", "20", "100 E, 20 S", "91, 0", "1, 2, 3, 4", "here"] {
            assert!(read_place(text, 7.0).is_err(), "{text}");
        }
    }
}
