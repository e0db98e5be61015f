//! The Shells page: what shells, rings and morphs are, controls that show each, and a table of the levels.

use egui::{RichText, Slider, Ui};
use terrella::Camera;
use terrella::render::View;

use super::legend::tint;
use super::{Tip, metres, swatch};
use crate::state::ViewState;

/// A paragraph about `term`, with a button that switches between `view` and the shaded one.
fn lesson(ui: &mut Ui, state: &mut ViewState, (term, view): (&str, View), text: &str) {
    let shown = &mut state.options.view;
    ui.horizontal(|ui| {
        ui.strong(term);
        let button = egui::Button::new("show").selected(*shown == view);
        if ui.add(button).tip(format!("Switches the {} view on or off", view.name())).clicked() {
            *shown = if *shown == view { View::Shaded } else { view };
        }
    });
    ui.label(text);
}

pub(super) fn show(ui: &mut Ui, state: &mut ViewState, shows_slice: &mut bool, camera: &Camera) {
    let text = "Detail lies round you in nested boxes. Each shell has cells twice as wide as the one inside it.";
    lesson(ui, state, ("Shells", View::Lod), text);
    ui.horizontal(|ui| {
        let mut frozen = state.frozen_at.is_some();
        ui.checkbox(&mut frozen, "freeze")
            .tip("Leaves the shells where they are, so that you can fly off and look at them (X)");
        state.set_frozen(frozen, camera);
        ui.checkbox(shows_slice, "slice").tip("Shows an upright cut through the shells");
    });
    let options = state.terrain.options();
    let mut radius = options.shell_radius();
    let slider = Slider::new(&mut radius, 1.05..=4.0)
        .clamping(egui::SliderClamping::Edits)
        .logarithmic(true);
    if ui
        .add(slider.text("radius"))
        .tip("How far each shell reaches, in chunks of the next. More is finer and slower")
        .changed()
    {
        state.terrain.set_shell_radius(radius).unwrap_or_else(|error| log::warn!("{error}"));
    }
    if options.lod_bias() != 0.0 || state.options.forced_level.0 > 0 {
        ui.label(format!(
            "level {} and up, bias {:+}",
            state.options.forced_level,
            options.lod_bias()
        ));
    }
    ui.separator();
    rings(ui, state);
    ui.separator();
    morphs(ui, state, camera);
    ui.separator();
    levels(ui, state, camera);
}

fn rings(ui: &mut Ui, state: &mut ViewState) {
    let text =
        "Where two shells meet, their meshes do not match. A ring of extra quads closes the crack.";
    lesson(ui, state, ("Rings", View::Rings), text);
    ui.horizontal(|ui| {
        let options = &mut state.options;
        ui.checkbox(&mut options.rings, "on")
            .tip("Without rings there are cracks between the shells");
        let slider = Slider::new(&mut options.ring_lift, 0.0..=16.0).max_decimals(1).text("lift");
        if ui.add(slider).tip("Pulls the rings out of the ground, by this many cells").changed() {
            options.view = View::Rings;
        }
    });
}

fn morphs(ui: &mut Ui, state: &mut ViewState, camera: &Camera) {
    let text = "Before a chunk changes level, its vertices slide to the coarser shape. So detail never pops.";
    lesson(ui, state, ("Morphs", View::Weights), text);
    ui.horizontal(|ui| {
        ui.checkbox(&mut state.options.morphing, "on").tip("Without morphing, detail pops as you move");
        let mut blend = state.options.blend.unwrap_or(0.0);
        let slider = Slider::new(&mut blend, 0.0..=1.0).max_decimals(2).text("scrub");
        let tip = "Freezes the shells, and morphs every chunk by hand: from 0, its own shape, to 1, its parent's. Unfreeze to stop";
        if ui.add(slider).tip(tip).changed() {
            state.set_frozen(true, camera);
            state.options.blend = Some(blend);
        }
    });
}

fn levels(ui: &mut Ui, state: &ViewState, camera: &Camera) {
    let columns = [
        ("level", "The level of detail, with its colour in the lod view"),
        ("cell", "The width of one of its cells"),
        ("reach", "How far from the shells' centre its last chunk ends"),
        ("chunks", "How many chunks it has, in view or not"),
        ("triangles", "Their triangles"),
        ("MB", "The megabytes of their meshes"),
    ];
    let grid = egui::Grid::new("levels").striped(true).min_col_width(0.0).min_row_height(12.0);
    grid.spacing([9.0, 1.0]).show(ui, |ui| {
        for (name, tip) in columns {
            ui.strong(name).tip(tip);
        }
        ui.end_row();
        for (level, counts) in state.level_counts(camera) {
            ui.horizontal(|ui| {
                swatch(ui, tint(level));
                ui.label(level.to_string());
            });
            let cells = [
                metres(state.terrain.world().lattice().cell_size(level)),
                metres(counts.reach),
                counts.chunks.to_string(),
                counts.triangles.to_string(),
                format!("{:.1}", counts.bytes as f64 / 1e6),
            ];
            cells.into_iter().for_each(|text| drop(ui.label(RichText::new(text).size(11.5))));
            ui.end_row();
        }
    });
}
