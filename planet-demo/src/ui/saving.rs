//! Whether the edits are safe, and the question when they are not.

use egui::{Key, Ui};
use terrella::World;

use crate::window::{Keeper, Question};

pub(super) fn status(ui: &mut Ui, keeper: &Keeper, world: &World) {
    let edits = world.edit_count();
    match (keeper.failure(), keeper.path(), keeper.is_safe(world)) {
        (Some(failure), ..) => {
            ui.colored_label(ui.visuals().error_fg_color, format!("Not saved: {failure}"))
        }
        (None, Some(path), true) => ui.label(format!("{edits} edits, saved in {}", path.display())),
        (None, None, true) => ui.label(format!("{edits} edits")),
        (None, _, false) => ui.label(format!("{edits} edits, not yet saved")),
    };
}

pub(crate) fn question(ui: &Ui, keeper: &mut Keeper, world: &World) {
    let Some(question) = keeper.question else { return };
    let quitting = question == Question::BeforeQuitting;
    egui::Modal::new("saving".into()).show(ui.ctx(), |ui| {
        ui.heading(if quitting { "Save your edits before you quit?" } else { "Save your edits" });
        if let Some(failure) = keeper.failure() {
            ui.colored_label(ui.visuals().error_fg_color, failure);
        }
        let enter = ui.input(|input| input.key_pressed(Key::Enter));
        let back_to = keeper.path().map(|path| format!("Save to {}", path.display()));
        let enter_saves_back = back_to.is_some() && keeper.failure().is_none();
        if back_to.is_some_and(|label| ui.button(label).clicked() || (enter && enter_saves_back)) {
            keeper.save_now(world);
        }
        ui.horizontal(|ui| {
            ui.text_edit_singleline(&mut keeper.new_name);
            if ui.button("Save as a new file").clicked() || (enter && !enter_saves_back) {
                keeper.save_as_new(world);
            }
        });
        ui.horizontal(|ui| {
            if ui.button("Cancel").clicked() {
                keeper.question = None;
            }
            if quitting && ui.button("Quit without saving").clicked() {
                keeper.discard();
            }
        });
    });
}
