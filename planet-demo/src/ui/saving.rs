//! The line that says whether the edits are saved, and the save dialog.

use egui::{Key, Ui};

use super::{Tip, notices};
use crate::design::Design;
use crate::state::{Leaving, Project, Prompt};

pub(super) fn status(ui: &mut Ui, project: &Project) {
    let (autosave, world) = (&project.autosave, project.world());
    let edits =
        format!("{} edit{}", world.edit_count(), if world.edit_count() == 1 { "" } else { "s" });
    match (autosave.failure(), autosave.path(), autosave.is_saved(world)) {
        (Some(failure), ..) => {
            ui.colored_label(ui.visuals().error_fg_color, format!("Not saved: {failure}"))
        }
        (None, _, true) if autosave.is_set_aside() => {
            ui.label(format!("{edits}, saved on the old world"))
        }
        (None, Some(path), true) => ui.label(format!("{edits}, saved in {}", path.display())),
        (None, None, true) => ui.label(edits),
        (None, _, false) => ui.label(format!("{edits}, not yet saved (Ctrl+S)")),
    };
    if let Some(damage) = world.damage() {
        ui.colored_label(ui.visuals().error_fg_color, damage.to_string());
    }
}

/// What leaving would lose.
fn at_risk(project: &Project) -> String {
    let things = [
        (!project.autosave.is_saved(project.world()), "your edits"),
        (project.design.has_changes(), "your changes to the world"),
        (project.has_loose_bookmarks(), "your bookmarks"),
        (project.has_unsaved_moon(), "your work on the moon"),
    ];
    things.into_iter().filter(|it| it.0).map(|it| it.1).collect::<Vec<_>>().join(" and ")
}

/// Shows the dialog that asks where to save, if it is open.
pub(crate) fn dialog(ui: &Ui, project: &mut Project) {
    let Some(prompt) = project.prompt.clone() else { return };
    egui::Modal::new("saving".into()).show(ui.ctx(), |ui| {
        ui.set_max_width(440.0);
        let (heading, discard) = match &prompt {
            Prompt::SaveAs => ("Save this world and your edits".into(), None),
            Prompt::Before(Leaving::Quit) => {
                (format!("Save {} before you quit?", at_risk(project)), Some("Quit without saving"))
            }
            Prompt::Before(_) => {
                (format!("Save {} first?", at_risk(project)), Some("Go on without saving"))
            }
        };
        ui.heading(heading);
        for problem in project.autosave.failure().into_iter().chain(project.error.as_deref()) {
            ui.colored_label(ui.visuals().error_fg_color, problem);
        }
        ways_to_save(ui, project, discard.is_some());
        ui.horizontal(|ui| {
            if ui.button("Cancel").tip("Goes back (Esc)").clicked() {
                project.prompt = None;
            }
            if discard.is_some_and(|label| ui.button(label).tip("Loses them for good").clicked()) {
                project.discard();
            }
        });
    });
}

/// Enter takes the first way, or a new file once a name has been typed.
fn ways_to_save(ui: &mut Ui, project: &mut Project, is_leaving: bool) {
    let is_entered = ui.input(|input| input.key_pressed(Key::Enter));
    let mut takes_first = is_entered && !project.has_typed_name();
    let mut is_taken = false;
    let mut way = |ui: &mut Ui, label: String, tip: &str, has_failed: bool| {
        let is_chosen = ui.button(label).tip(tip).clicked() || (takes_first && !has_failed);
        (takes_first, is_taken) = (takes_first && has_failed, is_taken || is_chosen);
        is_chosen
    };
    if let Some(label) = design_label(&project.design).filter(|_| is_leaving) {
        if project.design.mistake().is_some() {
            notices::mistake(ui, &project.design);
        }
        if way(ui, label, "A world file holds no edits", project.error.is_some()) {
            project.write_design();
        }
    }
    let autosave = &project.autosave;
    let lacks_edits = !autosave.is_set_aside()
        && (!autosave.is_saved(project.world()) || project.has_unsaved_moon());
    if let Some(path) = autosave.path().filter(|_| lacks_edits) {
        let (label, has_failed) =
            (format!("Save to {}", path.display()), autosave.failure().is_some());
        if way(ui, label, "Adds the edits to the save that is open", has_failed) {
            project.save_now();
        }
    }
    ui.horizontal(|ui| {
        ui.text_edit_singleline(&mut project.new_name).tip("The name of the new save");
        let is_ready = !project.design.is_building();
        let tip = "Keeps the world as it is shown, with its edits, its bookmarks and your place";
        let button = ui.add_enabled(is_ready, egui::Button::new("Save as a new file")).tip(tip);
        if button.clicked() || (is_ready && is_entered && !is_taken) {
            project.save_as_new();
        }
    });
}

/// The button that writes the changes to a world file. Good changes to a preset or a save go into a save instead.
fn design_label(design: &Design) -> Option<String> {
    let label = match (design.can_write(), design.path()) {
        (true, path) => format!("Write {}", path?.display()),
        (false, _) => "Write the changes to a new world file".into(),
    };
    design.has_changes().then_some(label)
}
