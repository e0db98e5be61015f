//! What needs an answer or a look, whichever page is open: a mistake in the world file, or a world that its save lacks.

use egui::Ui;

use super::{Tip, layout};
use crate::design::{Design, Mistake};
use crate::state::{Project, Prompt};

pub(super) fn show(ui: &mut Ui, project: &mut Project) {
    if let Some(error) = project.error.clone() {
        layout::card(ui, |ui| {
            ui.colored_label(ui.visuals().error_fg_color, error);
            project.error.take_if(|_| ui.button("OK").tip("Hides this").clicked());
        });
    }
    let design = &mut project.design;
    if design.failure().is_some() || design.mistake().is_some() {
        layout::card(ui, |ui| mistake(ui, design));
    }
    if design.offer().is_some() {
        layout::card(ui, |ui| offer(ui, design));
    }
    if project.autosave.is_set_aside() {
        layout::card(ui, |ui| save_set_aside(ui, project));
    }
}

pub(super) fn mistake(ui: &mut Ui, design: &Design) {
    let color = ui.visuals().error_fg_color;
    if let Some(failure) = design.failure() {
        ui.colored_label(color, failure);
    } else if let Some(Mistake { message, line }) = design.mistake() {
        ui.colored_label(color, message);
        let on_disk = design.path().filter(|_| !design.has_changes());
        let file =
            on_disk.map_or("the World page's text".into(), |path| path.display().to_string());
        line.iter().for_each(|(at, text)| drop(ui.monospace(format!("{file}, line {at}: {text}"))));
    }
    ui.label("The last good world stays until this is mended.");
}

fn offer(ui: &mut Ui, design: &mut Design) {
    let question = design.offer().map_or("", |offer| &offer.question);
    ui.colored_label(ui.visuals().warn_fg_color, question);
    ui.horizontal(|ui| {
        if ui.button("Yes").tip("Shows that world, with your edits. No file changes").clicked() {
            design.answer_offer(true);
        }
        if ui.button("No").tip("Goes on with this world").clicked() {
            design.answer_offer(false);
        }
    });
}

fn save_set_aside(ui: &mut Ui, project: &mut Project) {
    let name = project.autosave.path().unwrap_or("".as_ref()).display();
    let mut text = format!("{name} holds the world as it was, so no more edits are saved there.");
    if project.autosave.has_lost_its_map() {
        text += " It opens only with the elevation map that it was made on.";
    }
    ui.colored_label(ui.visuals().warn_fg_color, text);
    let tip = "Writes a new save, with all your edits and bookmarks. The old one stays as it is";
    if ui.button("Keep this world in a new save…").tip(tip).clicked() {
        project.ask(Prompt::SaveAs);
    }
}
