//! Says what the colours of each view mean.

use egui::{Color32, Rgba, RichText, Ui};
use terrella::Camera;
use terrella::render::View;
use terrella::sdf::Level;

use super::layout;
use crate::state::ViewState;

/// The colour of a level, as `level_tint` in `views.wgsl` has it.
pub(super) fn tint(level: Level) -> Color32 {
    let [red, green, blue] = [0.0, 0.667, 0.333].map(|shift| {
        0.42 + 0.36 * ((f32::from(level.0) * 0.3 + shift) * std::f32::consts::TAU).cos()
    });
    Rgba::from_rgb(red, green, blue).into()
}

pub(super) fn meaning(view: View) -> &'static str {
    match view {
        View::Lod => {
            "Each colour is a shell: the ground round you that is drawn at one level of detail. Each level's cells are twice as wide as the last's, and its colour fades into the next as it morphs."
        }
        View::Wireframe => {
            "The edges of the triangles, on the colour of their level. They double in size from one shell to the next."
        }
        View::Boundaries => {
            "The ground is cut into chunks of 32³ cells. Those of one level make a shell round you."
        }
        View::Rings => {
            "Where a shell meets the next, the finer mesh bends to the edge of the coarser. A ring of extra quads fills the gaps that are left, so there is no crack."
        }
        View::Weights => {
            "To morph is to slide each vertex to its place in the next coarser mesh, so that changing levels cannot be seen. Its weight says how far it has gone."
        }
        View::Normals => "The way that the ground faces, in the world's axes.",
        View::Cracks => {
            "Look down: any magenta in the ground is a hole. Switch rings off on the Shells page to see some."
        }
        _ => "The world as it looks",
    }
}

fn colors(view: View) -> Vec<(Color32, &'static str)> {
    let rgb = Color32::from_rgb;
    match view {
        View::Boundaries => {
            vec![(Color32::WHITE, "where a shell ends"), (Color32::BLACK, "where a chunk ends")]
        }
        View::Rings => {
            vec![
                (rgb(63, 179, 255), "a ring's course"),
                (rgb(255, 137, 0), "its quads"),
                (rgb(150, 150, 150), "even levels"),
                (rgb(92, 92, 92), "odd levels"),
            ]
        }
        View::Weights => vec![
            (rgb(48, 97, 218), "0: its own place"),
            (rgb(255, 225, 63), "1: its place in the coarser mesh"),
        ],
        View::Normals => vec![
            (rgb(255, 128, 128), "+X"),
            (rgb(128, 255, 128), "+Y, the north pole"),
            (rgb(128, 128, 255), "+Z"),
        ],
        View::Cracks => vec![(Color32::WHITE, "ground"), (Color32::MAGENTA, "sky, or a hole")],
        _ => Vec::new(),
    }
}

pub(super) fn show(ui: &mut Ui, state: &ViewState, camera: &Camera) {
    let view = state.options.view;
    if view == View::Shaded {
        return;
    }
    layout::card(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            ui.strong(match view {
                View::Lod => "shells (lod)",
                View::Weights => "morphs (weights)",
                _ => view.name(),
            });
            ui.label(meaning(view));
        });
        ui.horizontal_wrapped(|ui| {
            for (color, name) in colors(view) {
                // One label holds both, so that a line never breaks between them.
                let mut text = egui::text::LayoutJob::default();
                for part in
                    [RichText::new("    ").background_color(color), format!(" {name}").into()]
                {
                    part.append_to(&mut text, ui.style(), Default::default(), egui::Align::Center);
                }
                ui.add(egui::Label::new(text).extend());
            }
            if matches!(view, View::Lod | View::Wireframe | View::Boundaries) {
                ui.label("level");
                ui.spacing_mut().item_spacing.x = 2.0;
                for level in state.level_counts(camera).into_keys() {
                    let number = RichText::new(format!(" {level} ")).color(Color32::BLACK);
                    ui.add(egui::Label::new(number.background_color(tint(level))).extend());
                }
            }
        });
    });
}
