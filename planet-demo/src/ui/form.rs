//! The rows and the folding sections of the World page, for any table of a world file.

use egui::{Button, CollapsingHeader, Label, Ui};
use terrella::World;
use toml_edit::TableLike;

use super::{Tip, value};
use crate::design::document;
use crate::design::keys::{self, Absence, Key};

const NAME_WIDTH: f32 = 84.0;

pub(super) struct Form<'a> {
    pub(super) world: &'a World,
    pub(super) has_changed: bool,
}

impl Form<'_> {
    /// Shows a button, which changes the world if it is clicked.
    fn is_clicked(&mut self, ui: &mut Ui, button: Button<'_>, tip: &str) -> bool {
        let is_clicked = ui.add(button).tip(tip).clicked();
        self.has_changed |= is_clicked;
        is_clicked
    }

    pub(super) fn table(
        &mut self,
        ui: &mut Ui,
        table: &mut dyn TableLike,
        keys: &[Key],
        is_top: bool,
    ) {
        for key in keys {
            ui.push_id(key.name, |ui| match key.form {
                keys::Form::Tables(keys) => self.list(ui, table, key, keys),
                keys::Form::Table(keys) if document::get(table, key.name).is_some() => {
                    self.section(ui, table, key, keys)
                }
                _ => drop(ui.horizontal(|ui| self.row(ui, table, key, is_top))),
            });
        }
    }

    /// A key's name, its value, and a button that removes it. One that is left out shows what that means.
    fn row(&mut self, ui: &mut Ui, table: &mut dyn TableLike, key: &Key, is_top: bool) {
        ui.scope(|ui| {
            ui.set_min_width(NAME_WIDTH);
            ui.add(Label::new(key.name.replace('_', " "))).tip(key.tip);
        });
        let given = document::get(table, key.name).and_then(|item| item.as_value()).cloned();
        if let (None, Absence::Means(word)) = (&given, key.absence) {
            if self.is_clicked(
                ui,
                Button::new(format!("{word}  +")),
                &format!("{}. Click to set it", key.tip),
            ) {
                document::add(table, key, is_top);
            }
            return;
        }
        let shown = given.clone().unwrap_or_else(|| document::first_value(key));
        if let Some(new) = value::edit(ui, key, &shown, self.world) {
            self.has_changed = true;
            document::set(table, key.name, new);
            if key.name == "shape" {
                document::fit_radius_to_shape(table);
            }
        }
        let can_go = given.is_some()
            && key.absence != Absence::Needed
            && !["shape", "radius"].contains(&key.name);
        if can_go && self.is_clicked(ui, Button::new("×").small(), "Goes back to the default") {
            document::reset(table, key);
        }
    }

    fn section(&mut self, ui: &mut Ui, outer: &mut dyn TableLike, key: &Key, keys: &[Key]) {
        let header =
            CollapsingHeader::new(key.name.replace('_', " ")).default_open(key.name == "sea");
        let shown = header.show(ui, |ui| {
            if let Some(table) =
                document::get_mut(outer, key.name).and_then(|it| it.as_table_like_mut())
            {
                self.table(ui, table, keys, false);
            }
            if self.is_clicked(
                ui,
                Button::new("Remove"),
                &format!("Takes `{}` out of the world file", key.name),
            ) {
                document::remove(outer, key.name);
            }
        });
        shown.header_response.tip(key.tip);
    }

    fn list(&mut self, ui: &mut Ui, top: &mut dyn TableLike, key: &Key, keys: &[Key]) {
        let count = document::tables_mut(top, key.name).len();
        let header = CollapsingHeader::new(format!("{} ({count})", key.name)).id_salt(key.name);
        let shown = header.show(ui, |ui| {
            (0..count).for_each(|index| self.entry(ui, top, key, keys, index));
            ui.horizontal(|ui| {
                if self.is_clicked(ui, Button::new("Add"), "Adds one after the others") {
                    let mut table = document::new_table(keys);
                    if let Some(name) = table.get_mut("name") {
                        *name = format!("material {}", self.world.materials().len() + 1).into();
                        // With no range it would cover the whole world.
                        table.insert("slope", toml_edit::Array::from_iter([30, 180]).into());
                    }
                    document::push(top, key.name, table);
                }
                if key.name == "material" {
                    self.default_materials(ui, top);
                }
            });
        });
        shown.header_response.tip(key.tip);
    }

    fn entry(
        &mut self,
        ui: &mut Ui,
        top: &mut dyn TableLike,
        key: &Key,
        keys: &[Key],
        index: usize,
    ) {
        let mut tables = document::tables_mut(top, key.name);
        let count = tables.len();
        let Some(table) = tables.get_mut(index) else { return };
        let title =
            ["name", "kind"].into_iter().find_map(|name| document::text_at(*table, &[name]));
        let header = CollapsingHeader::new(format!("{} {}", index + 1, title.unwrap_or("fbm")))
            .id_salt(index);
        // A table that has been moved stays open in its new place.
        let state = |index: usize| ui.id().with(("is open", index));
        let [before, here, after] = [index.wrapping_sub(1), index, index + 1].map(state);
        let is_open = ui.data_mut(|data| data.remove_temp::<bool>(here));
        let shown = header.open(is_open).show(ui, |ui| {
            self.table(ui, *table, keys, false);
            let buttons = [
                (index > 0, "Up", "Moves it up. Noise and props then get another pattern"),
                (
                    index + 1 < count,
                    "Down",
                    "Moves it down. Noise and props then get another pattern",
                ),
                (true, "Remove", "Takes it out of the world file"),
            ];
            ui.horizontal(|ui| {
                buttons.map(|(is_shown, name, tip)| {
                    is_shown && self.is_clicked(ui, Button::new(name), tip)
                })
            })
            .inner
        });
        shown.header_response.tip(key.tip);
        let (upper, moved_to) = match shown.body_returned {
            Some([true, ..]) => (index - 1, before),
            Some([_, true, _]) => (index, after),
            Some([.., true]) => return document::remove_at(top, key.name, index),
            _ => return,
        };
        document::move_down(top, key.name, upper);
        ui.data_mut(|data| {
            [(here, false), (moved_to, true)].map(|(id, it)| data.insert_temp(id, it))
        });
    }

    /// A menu of the materials that the world has by default, which lists one so that it can be changed.
    fn default_materials(&mut self, ui: &mut Ui, top: &mut dyn TableLike) {
        let tables = document::tables_mut(top, "material");
        let is_listed = |name: &str| {
            tables.iter().any(|it| {
                document::text_at(*it, &["name"]).is_some_and(|it| it.eq_ignore_ascii_case(name))
            })
        };
        let names = self.world.materials().iter().map(|material| &*material.name);
        let names: Vec<_> =
            names.filter(|name| !name.starts_with('#') && !is_listed(name)).collect();
        if names.is_empty() {
            return;
        }
        let menu = ui.menu_button("Change a default one", |ui| {
            egui::ScrollArea::vertical().max_height(300.0).show(ui, |ui| {
                for name in names {
                    if self.is_clicked(ui, Button::new(name), "Lists it here, as it is now")
                        && let Some(table) = self
                            .world
                            .settings()
                            .and_then(|it| document::spelt_out_material(it, name))
                    {
                        document::push(top, "material", table);
                    }
                }
            });
        });
        menu.response.tip("The climate's own materials are not listed until you change one");
    }
}
