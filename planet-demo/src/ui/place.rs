//! The camera's position as text, and the go-to box, which moves it to a typed place.

use egui::{Key, TextEdit, Ui};
use terrella::{Camera, World};

use super::metres;
use crate::args::{CameraArgs, values};

#[derive(Debug, Default)]
pub(super) struct GoTo {
    text: String,
    error: Option<String>,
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
                "{}; {} up",
                metres(world.datum().height(camera.eye)),
                metres(world.distance(camera.eye))
            ),
        ),
    ]
}

impl GoTo {
    /// Shows the box. Returns a camera at the typed place, on the frame when it is submitted.
    pub(super) fn show(&mut self, ui: &mut Ui, world: &World) -> Option<Camera> {
        let asked = ui.horizontal(|ui| {
            let text = ui.add(
                TextEdit::singleline(&mut self.text)
                    .hint_text("lat, lon, height")
                    .desired_width(170.0),
            );
            ui.button("Go").clicked()
                || (text.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)))
        });
        if let Some(error) = &self.error {
            ui.colored_label(ui.visuals().error_fg_color, error);
        }
        let place = asked.inner.then(|| values::place_and_height(&self.text))?;
        let camera = place.map(|at| CameraArgs::at(at).resolve(world));
        self.error = camera.as_ref().err().cloned();
        camera.ok()
    }
}
