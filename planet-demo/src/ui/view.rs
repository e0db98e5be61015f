//! The View page: which view is drawn, at what quality and at what hour.

use egui::{Slider, Ui};
use terrella::render::{Effect, Quality, View};

use super::{Tip, legend};
use crate::state::ViewState;

pub(super) fn show(ui: &mut Ui, state: &mut ViewState) {
    ui.horizontal_wrapped(|ui| {
        for &view in View::ALL {
            ui.selectable_value(&mut state.options.view, view, view.name())
                .tip(legend::meaning(view));
        }
    });
    ui.separator();
    ui.add(Slider::new(&mut state.hour, 0.0..=24.0).max_decimals(2).text("hour"))
        .tip("The time of day. N switches between night and day");
    ui.horizontal(|ui| {
        ui.checkbox(&mut state.sun_follows, "sun follows")
            .tip("Keeps the hour wherever you go. Without it you can fly into the night");
        ui.checkbox(&mut state.options.head_lamp, "head lamp")
            .tip("A lamp that shines from you (H)");
    });
    ui.separator();
    ui.horizontal(|ui| {
        ui.label("quality");
        for &(name, quality) in Quality::PRESETS {
            ui.selectable_value(&mut state.options.quality, Some(quality), name)
                .tip(format!("Sets all the effects below to {name}. Fewer are faster"));
        }
    });
    let Some(quality) = &mut state.options.quality else { return };
    egui::Grid::new("effects").show(ui, |ui| {
        for pair in Effect::ALL.chunks(2) {
            for effect in pair {
                let mut is_on = effect.is_on(*quality);
                ui.checkbox(&mut is_on, effect.name()).tip(meaning_of_effect(effect.name()));
                effect.set(quality, is_on);
            }
            ui.end_row();
        }
    });
}

pub(super) fn meaning_of_effect(name: &str) -> &'static str {
    match name {
        "air" => "The blue of the sky, and the haze over far ground",
        "clouds" => "The layer of clouds",
        "sea" => "The sea, rivers and lakes",
        "waves" => "Waves and foam",
        "mirror" => "The land's image in the sea",
        "stars" => "Stars at night and in space",
        "relief" => "Fine bumps and mottling on the ground",
        "tiles" => "Far ground is shaded from pictures that are finer than its mesh",
        "maps" => "A world's own pictures on its materials",
        "props" => "Rocks, grass and trees",
        "canopy" => "Far woods, as a colour of the ground",
        "wind" => "Plants sway",
        "occlusion" => "Creases and caves are dark",
        "shadows" => "Shadows of the ground, the trees and the clouds",
        "tone-mapping" => "Bright light fades softly to white",
        "adaptation" => "The eye gets used to the dark",
        "bloom" => "A glow round bright things",
        "multisampling" => "Smooth edges",
        _ => "",
    }
}
