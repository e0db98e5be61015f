//! The line that says whether the edits are saved, and the save dialog.

use egui::{Key, Ui};
use terrella::World;

use crate::state::{Autosave, SavePrompt};

pub(super) fn status(ui: &mut Ui, autosave: &Autosave, world: &World) {
    let edits = world.edit_count();
    match (autosave.failure(), autosave.path(), autosave.is_saved(world)) {
        (Some(failure), ..) => {
            ui.colored_label(ui.visuals().error_fg_color, format!("Not saved: {failure}"))
        }
        (None, Some(path), true) => ui.label(format!("{edits} edits, saved in {}", path.display())),
        (None, None, true) => ui.label(format!("{edits} edits")),
        (None, _, false) => ui.label(format!("{edits} edits, not yet saved")),
    };
    if let Some(damage) = world.damage() {
        ui.colored_label(ui.visuals().error_fg_color, damage.to_string());
    }
}

/// Shows the dialog that asks where to save, if it is open.
pub(crate) fn dialog(ui: &Ui, autosave: &mut Autosave, world: &World) {
    let Some(prompt) = autosave.prompt else { return };
    let quitting = prompt == SavePrompt::BeforeQuitting;
    egui::Modal::new("saving".into()).show(ui.ctx(), |ui| {
        ui.heading(if quitting { "Save your edits before you quit?" } else { "Save your edits" });
        if let Some(failure) = autosave.failure() {
            ui.colored_label(ui.visuals().error_fg_color, failure);
        }
        let enter = ui.input(|input| input.key_pressed(Key::Enter));
        let save_label = autosave.path().map(|path| format!("Save to {}", path.display()));
        let enter_saves_to_open_file = save_label.is_some() && autosave.failure().is_none();
        if save_label
            .is_some_and(|label| ui.button(label).clicked() || (enter && enter_saves_to_open_file))
        {
            autosave.save_now(world);
        }
        ui.horizontal(|ui| {
            ui.text_edit_singleline(&mut autosave.new_name);
            if ui.button("Save as a new file").clicked() || (enter && !enter_saves_to_open_file) {
                autosave.save_as_new(world);
            }
        });
        ui.horizontal(|ui| {
            if ui.button("Cancel").clicked() {
                autosave.prompt = None;
            }
            if quitting && ui.button("Quit without saving").clicked() {
                autosave.discard();
            }
        });
    });
}
