//! The numbers of the world file, to drag while the world follows.

use egui::{CollapsingHeader, DragValue, ScrollArea, Ui};
use terrella::{Terrain, World};
use toml::{Table, Value};

use crate::output;
use crate::studio::Studio;

#[derive(Debug, Default)]
pub(super) struct WorldEditor {
    settings: Option<Table>,
    /// Whether the world has yet to follow them.
    is_stale: bool,
    /// What came of the last change or button.
    message: String,
}

impl WorldEditor {
    /// A world that `is_saved` cannot change, because the edits in its save rest on its ground.
    pub(super) fn show(&mut self, ui: &mut Ui, studio: &mut Studio, is_saved: bool) {
        let terrain = &studio.terrain;
        let settings = self.settings.get_or_insert_with(|| {
            terrain.world().settings().and_then(|text| text.parse().ok()).unwrap_or_default()
        });
        if is_saved {
            ui.label("This world is in a save, so it stays as it is.");
        }
        let changed = ScrollArea::vertical()
            .max_height(380.0)
            .show(ui, |ui| ui.add_enabled_ui(!is_saved, |ui| table(ui, settings)).inner)
            .inner;
        // A map takes too long to read on every frame of a drag.
        self.is_stale |= changed;
        let must_wait = (settings.contains_key("elevation") || settings.contains_key("color_map"))
            && ui.input(|input| input.pointer.any_down());
        if !must_wait && std::mem::take(&mut self.is_stale) {
            self.message = regenerate(studio, &settings.to_string())
                .map_or_else(|error| format!("{error:#}"), |()| String::new());
        }
        if ui.button("Write a world file").clicked() {
            self.message =
                write(studio.terrain.world()).unwrap_or_else(|error| format!("{error:#}"));
        }
        ui.label(&self.message);
    }
}

fn regenerate(studio: &mut Studio, settings: &str) -> anyhow::Result<()> {
    let world = studio.terrain.world().with_settings(settings)?;
    if world.hour() != studio.terrain.world().hour() {
        studio.hour = world.hour();
    }
    studio.terrain = Terrain::new(world, studio.terrain.options())?;
    log::info!("the world was made anew");
    Ok(())
}

fn write(world: &World) -> anyhow::Result<String> {
    let path = output::free_name("world", "toml");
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
