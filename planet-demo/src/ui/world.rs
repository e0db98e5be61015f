//! The World panel: edits the numbers of the world file, and regenerates the world from them.

use egui::{CollapsingHeader, DragValue, ScrollArea, Ui};
use terrella::{Terrain, World};
use toml::{Table, Value};

use crate::output;
use crate::state::ViewState;

#[derive(Debug, Default)]
pub(super) struct WorldEditor {
    settings: Option<Table>,
    /// Whether `settings` have changed since the world was last regenerated.
    is_stale: bool,
    /// The error from the last change, or the result of writing the world file.
    message: String,
}

impl WorldEditor {
    /// With `has_save` the numbers are read-only, because a save's edits only fit its own terrain.
    pub(super) fn show(&mut self, ui: &mut Ui, state: &mut ViewState, has_save: bool) {
        let terrain = &state.terrain;
        let settings = self.settings.get_or_insert_with(|| {
            terrain.world().settings().and_then(|text| text.parse().ok()).unwrap_or_default()
        });
        if has_save {
            ui.label("This world is in a save, so it stays as it is.");
        }
        let changed = ScrollArea::vertical()
            .max_height(380.0)
            .show(ui, |ui| ui.add_enabled_ui(!has_save, |ui| table(ui, settings)).inner)
            .inner;
        self.is_stale |= changed;
        // A map takes too long to read on every frame of a drag, so wait until the drag ends.
        let must_wait = (settings.contains_key("elevation") || settings.contains_key("color_map"))
            && ui.input(|input| input.pointer.any_down());
        if !must_wait && std::mem::take(&mut self.is_stale) {
            self.message = regenerate(state, &settings.to_string())
                .map_or_else(|error| format!("{error:#}"), |()| String::new());
        }
        if ui.button("Write a world file").clicked() {
            self.message =
                write(state.terrain.world()).unwrap_or_else(|error| format!("{error:#}"));
        }
        ui.label(&self.message);
    }
}

fn regenerate(state: &mut ViewState, settings: &str) -> anyhow::Result<()> {
    let world = state.terrain.world().with_settings(settings)?;
    if world.hour() != state.terrain.world().hour() {
        state.hour = world.hour();
    }
    state.terrain = Terrain::new(world, state.terrain.options())?;
    log::info!("the world was made anew");
    Ok(())
}

fn write(world: &World) -> anyhow::Result<String> {
    let path = output::unused_name("world", "toml");
    output::write_file(path.as_ref(), |mut file| {
        std::io::Write::write_all(&mut file, world.settings().unwrap_or_default().as_bytes())
    })?;
    Ok(format!("Wrote {path}"))
}

/// Shows a table's numbers and then its tables, and returns whether any changed.
fn table(ui: &mut Ui, table: &mut Table) -> bool {
    let mut changed = false;
    for (key, value) in table.iter_mut().filter(|(_, value)| value.is_float() || value.is_integer())
    {
        ui.horizontal(|ui| {
            changed |= number(ui, value);
            ui.label(key);
        });
    }
    for (key, value) in
        table.iter_mut().filter(|(key, _)| !["material", "elevation"].contains(&key.as_str()))
    {
        let parts = match value {
            Value::Table(part) => vec![(key.clone(), part)],
            Value::Array(list) => (1..)
                .zip(list)
                .filter_map(|(number, part)| {
                    Some((format!("{key} {number}"), part.as_table_mut()?))
                })
                .collect(),
            _ => Vec::new(),
        };
        for (title, part) in parts {
            changed |= CollapsingHeader::new(title)
                .show(ui, |ui| self::table(ui, part))
                .body_returned
                .unwrap_or(false);
        }
    }
    changed
}

fn number(ui: &mut Ui, value: &mut Value) -> bool {
    let drag = match value {
        Value::Float(float) => {
            let speed = (float.abs() * 0.004).max(0.004);
            DragValue::new(float).speed(speed)
        }
        Value::Integer(whole) => DragValue::new(whole).speed(0.1),
        _ => return false,
    };
    ui.add(drag.update_while_editing(false)).changed()
}
