//! The World page, which edits the text of the world file. The world follows as it changes.

use egui::{Button, Ui};
use toml_edit::DocumentMut;

use super::Tip;
use super::form::Form;
use crate::design::keys;
use crate::state::{Project, Prompt};

pub(super) fn show_buttons(ui: &mut Ui, project: &mut Project) {
    ui.horizontal(|ui| {
        let design = &mut project.design;
        let [can_undo, can_redo] = design.can_step();
        if ui
            .add_enabled(can_undo, Button::new("Undo"))
            .tip("Takes back the last change to the world")
            .clicked()
        {
            design.undo();
        }
        if ui.add_enabled(can_redo, Button::new("Redo")).tip("Makes that change again").clicked() {
            design.redo();
        }
        let is_good = design.mistake().is_none();
        let tip = design.path().map_or(
            "Writes this world, with no edits, to a new world file in the working folder".into(),
            |path| format!("Writes the changes to {}, and keeps its comments", path.display()),
        );
        if ui.add_enabled(design.can_write(), Button::new("Write .toml")).tip(tip).clicked() {
            project.write_design();
        }
        let tip = "Keeps this world, with your edits and bookmarks, in a new save";
        if ui.add_enabled(is_good, Button::new("Save as…")).tip(tip).clicked() {
            project.ask(Prompt::SaveAs);
        }
        if project.design.is_building() {
            ui.spinner();
        }
    });
    let file = project
        .design
        .path()
        .map(|path| format!("{} is reloaded when it changes.", path.display()));
    let status = if project.design.has_changes() {
        Some("These changes are not kept yet.".into())
    } else {
        file
    };
    ui.add(
        egui::Label::new(status.unwrap_or("Drag a number, or click it to type.".into())).truncate(),
    );
}

pub(super) fn show_form(ui: &mut Ui, Project { design, view, .. }: &mut Project) {
    let Ok(mut document) = design.text().parse::<DocumentMut>() else {
        ui.label("The file cannot be read as TOML. Mend it, or press Undo.");
        return;
    };
    let mut form = Form { world: view.terrain.world(), has_changed: false };
    form.table(ui, document.as_table_mut(), keys::WORLD, true);
    let is_dragging = ui.input(|input| input.pointer.any_down());
    if form.has_changed {
        design.change(document.to_string(), is_dragging);
    }
    if !is_dragging {
        design.end_drag();
    }
}
