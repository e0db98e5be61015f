//! The widget for each form of value in a world file. Each returns the new value, on a frame when it is changed.

use egui::{ComboBox, DragValue, TextEdit, Ui};
use terrella::World;
use toml_edit::{Array, Value};

use super::Tip;
use crate::design::document::first_value;
use crate::design::keys::{BIOMES, Form, Key};

pub(super) fn edit(ui: &mut Ui, key: &Key, value: &Value, world: &World) -> Option<Value> {
    match (key.form, value) {
        (Form::Color(_), _) => color(ui, key, value),
        (Form::Choice(words), _) => choice(ui, key, value, words),
        (Form::Biomes, _) => names(ui, key, value, BIOMES.into()),
        (Form::Materials, _) => {
            let all = world.materials().iter().map(|material| &*material.name);
            names(ui, key, value, all.filter(|name| !name.starts_with('#')).collect())
        }
        (_, Value::Boolean(is_on)) => {
            let mut is_on = *is_on.value();
            ui.checkbox(&mut is_on, "").tip(key.tip).changed().then(|| is_on.into())
        }
        (_, Value::String(old)) => text(ui, key, old.value()),
        (_, Value::Array(list)) => {
            let changes: Vec<_> = list.iter().map(|value| number(ui, key, value)).collect();
            let (index, new) =
                changes.into_iter().enumerate().find_map(|(index, new)| Some((index, new?)))?;
            let mut list = list.clone();
            list.replace(index, new);
            Some(list.into())
        }
        _ => number(ui, key, value),
    }
}

fn as_number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

fn number(ui: &mut Ui, key: &Key, value: &Value) -> Option<Value> {
    let (old, is_whole) = (as_number(value)?, matches!(key.form, Form::Whole(_)));
    // A drag goes as fast as suits the number, or the key's usual one if that is greater.
    let usual = first_value(key);
    let usual =
        usual.as_array().and_then(|list| list.iter().last()).map_or(as_number(&usual), as_number);
    let size = usual.filter(|&it| it != 0.0).unwrap_or(100.0).abs().max(if old.is_finite() {
        old.abs()
    } else {
        0.0
    });
    let mut new = old;
    let drag = DragValue::new(&mut new)
        .speed(if is_whole { 0.1 } else { size / 200.0 })
        .update_while_editing(false);
    // The tip says what is typed for no limit, since a range with one end shows the other as that.
    let tip = if old.is_finite() {
        key.tip.into()
    } else {
        format!("{}. inf is no limit; click to type a number", key.tip)
    };
    let drag = drag
        .custom_formatter(|it, _| shortest(it))
        .custom_parser(|it| it.trim().replace('−', "-").parse().ok());
    let has_changed = ui.add(drag).tip(tip).changed() && new != old && !new.is_nan();
    let stays_whole = is_whole || (value.is_integer() && new.fract() == 0.0 && new.abs() < 1e15);
    has_changed.then(|| if stays_whole { (new.round() as i64).into() } else { new.into() })
}

fn shortest(number: f64) -> String {
    if number.abs() < 1e12 { number.to_string() } else { format!("{number:e}") }
}

/// It changes when the typing ends, so that half a path is not read.
fn text(ui: &mut Ui, key: &Key, old: &str) -> Option<Value> {
    let id = ui.id().with("typed");
    let mut typed = ui.data(|data| data.get_temp::<String>(id)).unwrap_or(old.into());
    let response = ui.add(TextEdit::singleline(&mut typed).desired_width(130.0)).tip(key.tip);
    ui.data_mut(|data| data.remove::<String>(id));
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, typed.clone()));
    }
    let is_path = key.name != "name";
    (response.lost_focus() && typed != old)
        .then(|| if is_path { typed.replace('\\', "/") } else { typed }.into())
}

/// A colour stays a text or a list, as it was written.
fn color(ui: &mut Ui, key: &Key, value: &Value) -> Option<Value> {
    let digits = value.as_str().map(|text| format!("#{}", text.trim().trim_start_matches('#')));
    let of_text =
        digits.and_then(|it| egui::Color32::from_hex(&it).ok()).map(|it| [it.r(), it.g(), it.b()]);
    let channel =
        |at| value.as_array().and_then(|list| as_number(list.get(at)?)).unwrap_or(0.0) as u8;
    let old = of_text.unwrap_or([0, 1, 2].map(channel));
    let mut new = old;
    ui.color_edit_button_srgb(&mut new).tip(key.tip);
    let [red, green, blue] = new;
    (new != old).then(|| match value {
        Value::Array(_) => Array::from_iter(new.map(i64::from)).into(),
        _ => format!("#{red:02x}{green:02x}{blue:02x}").into(),
    })
}

fn choice(ui: &mut Ui, key: &Key, value: &Value, words: &[&str]) -> Option<Value> {
    let old = value.as_str().unwrap_or_default().trim().to_lowercase();
    let mut new = &*old;
    let list = ComboBox::from_id_salt("choice").selected_text(&old).show_ui(ui, |ui| {
        words.iter().for_each(|&word| drop(ui.selectable_value(&mut new, word, word).tip(key.tip)));
    });
    list.response.tip(key.tip);
    (new != old).then(|| new.into())
}

fn names(ui: &mut Ui, key: &Key, value: &Value, all: Vec<&str>) -> Option<Value> {
    let mut chosen: Vec<_> = value.as_array()?.iter().filter_map(Value::as_str).collect();
    let title = if chosen.is_empty() { "any".into() } else { chosen.join(", ") };
    let mut has_changed = false;
    let list =
        ComboBox::from_id_salt("names").selected_text(title.chars().take(18).collect::<String>());
    let list =
        list.close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside).show_ui(ui, |ui| {
            for name in all {
                let mut is_chosen = chosen.iter().any(|it| it.eq_ignore_ascii_case(name));
                if ui.checkbox(&mut is_chosen, name).tip(key.tip).changed() {
                    chosen.retain(|it| !it.eq_ignore_ascii_case(name));
                    chosen.extend(is_chosen.then_some(name));
                    has_changed = true;
                }
            }
        });
    list.response.tip(format!("{}: {title}", key.tip));
    has_changed.then(|| Array::from_iter(chosen).into())
}
