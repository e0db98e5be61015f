//! Changes to a world file's TOML that keep its comments, its order and the letter case of its keys.

use toml_edit::{
    Array, ArrayOfTables, DocumentMut, InlineTable, Item, RawString, Table, TableLike, Value,
};

use super::keys::{Absence, Form, Key};

/// `name` as the table spells it.
fn spelling(table: &dyn TableLike, name: &str) -> String {
    table
        .iter()
        .map(|(key, _)| key)
        .find(|key| key.eq_ignore_ascii_case(name))
        .unwrap_or(name)
        .into()
}

pub(crate) fn get<'a>(table: &'a dyn TableLike, name: &str) -> Option<&'a Item> {
    table.get(&spelling(table, name))
}

pub(crate) fn get_mut<'a>(table: &'a mut dyn TableLike, name: &str) -> Option<&'a mut Item> {
    table.get_mut(&spelling(table, name))
}

/// The text that `path` leads to.
pub(crate) fn text_at<'a>(table: &'a dyn TableLike, path: &[&str]) -> Option<&'a str> {
    match path {
        [] => None,
        [name] => get(table, name)?.as_str(),
        [name, rest @ ..] => text_at(get(table, name)?.as_table_like()?, rest),
    }
}

/// Removes a key. The comments above a value go to the one after it, or else under the one before. Those of a table
/// go with it.
pub(crate) fn remove(table: &mut dyn TableLike, name: &str) {
    let name = spelling(table, name);
    let values: Vec<_> =
        table.iter().filter(|(_, item)| item.is_value()).map(|(key, _)| key.to_owned()).collect();
    let above = table.key(&name).map(|key| text_of(key.leaf_decor().prefix())).unwrap_or_default();
    table.remove(&name);
    let Some(at) = values.iter().position(|key| *key == name).filter(|_| above.contains('#'))
    else {
        return;
    };
    if let Some(mut next) = values.get(at + 1).and_then(|key| table.key_mut(key)) {
        let prefix = above + &text_of(next.leaf_decor().prefix());
        next.leaf_decor_mut().set_prefix(prefix);
    } else if let Some(last) =
        values[..at].last().and_then(|key| table.get_mut(key)?.as_value_mut())
    {
        let suffix = format!("{}\n{}", text_of(last.decor().suffix()), above.trim_end());
        last.decor_mut().set_suffix(suffix);
    }
}

fn text_of(decor: Option<&RawString>) -> String {
    decor.and_then(RawString::as_str).unwrap_or_default().into()
}

/// Gives a key its default again. A table that is written as dotted keys would go with its last one, so that stays.
pub(crate) fn reset(table: &mut dyn TableLike, key: &Key) {
    if table.is_dotted() && table.len() == 1 && key.absence == Absence::Default {
        set(table, key.name, first_value(key));
    } else {
        remove(table, key.name);
    }
}

/// Replaces a value, and keeps the comment beside it.
pub(crate) fn set(table: &mut dyn TableLike, name: &str, mut value: Value) {
    if let Some(Item::Value(old)) = get_mut(table, name) {
        *value.decor_mut() = old.decor().clone();
        *old = value;
        return;
    }
    // The space before an inline table's brace would otherwise come before the new comma.
    for old in table.iter_mut().filter_map(|(_, item)| item.as_value_mut()) {
        if old.decor().suffix().and_then(|it| it.as_str()).is_some_and(|it| it.trim().is_empty()) {
            old.decor_mut().set_suffix("");
        }
    }
    table.insert(&spelling(table, name), Item::Value(value));
}

/// The value that `key` starts from. A table has the keys that it needs.
pub(crate) fn first_value(key: &Key) -> Value {
    match key.form {
        Form::Plain(text) | Form::Whole(text) | Form::Color(text) => match text.parse() {
            Ok(Value::String(text)) => text.into_value().into(),
            parsed => parsed.unwrap_or(0.into()),
        },
        Form::Choice(words) => words[0].into(),
        Form::Biomes | Form::Materials | Form::Tables(_) => Array::new().into(),
        Form::Table(keys) => new_table(keys).into(),
    }
}

pub(crate) fn new_table(keys: &[Key]) -> InlineTable {
    let needed = keys.iter().filter(|key| key.absence == Absence::Needed);
    needed.map(|key| (key.name, first_value(key))).collect()
}

/// Gives `table` a key that it lacks. At the top of a file, a table gets a heading of its own.
pub(crate) fn add(table: &mut dyn TableLike, key: &Key, is_top: bool) {
    match first_value(key) {
        Value::InlineTable(new) if is_top => drop(table.insert(key.name, new.into_table().into())),
        value => set(table, key.name, value),
    }
}

/// Keeps `shape` and `radius` in agreement, after `shape` has changed.
pub(crate) fn fit_radius_to_shape(top: &mut dyn TableLike) {
    if text_at(top, &["shape"]).is_some_and(|shape| shape.eq_ignore_ascii_case("flat")) {
        remove(top, "radius");
    } else if get(top, "radius").is_none() {
        set(top, "radius", 2000.0.into());
    }
}

/// The tables of a list, whether they have headings or are inline.
pub(crate) fn tables_mut<'a>(top: &'a mut dyn TableLike, name: &str) -> Vec<&'a mut dyn TableLike> {
    match get_mut(top, name) {
        Some(Item::ArrayOfTables(list)) => list.iter_mut().map(|table| table as _).collect(),
        Some(Item::Value(Value::Array(list))) => {
            list.iter_mut().filter_map(|value| Some(value.as_inline_table_mut()? as _)).collect()
        }
        _ => Vec::new(),
    }
}

/// Adds a table to the end of a list.
pub(crate) fn push(top: &mut dyn TableLike, name: &str, table: InlineTable) {
    // A file that lists no materials has the default ones, which its first must not take away.
    if name == "material" && tables_mut(top, name).is_empty() {
        set(top, "default_materials", true.into());
    }
    match get_mut(top, name) {
        Some(Item::ArrayOfTables(list)) => list.push(table.into_table()),
        Some(Item::Value(Value::Array(list))) if !list.is_empty() => list.push(table),
        _ => {
            remove(top, name);
            top.insert(name, ArrayOfTables::from_iter([table.into_table()]).into());
        }
    }
}

pub(crate) fn remove_at(top: &mut dyn TableLike, name: &str, index: usize) {
    match get_mut(top, name) {
        Some(Item::ArrayOfTables(list)) if index < list.len() => drop(list.remove(index)),
        Some(Item::Value(Value::Array(list))) if index < list.len() => drop(list.remove(index)),
        _ => {}
    }
}

/// Swaps a table of a list with the one after it. Their comments go with them.
pub(crate) fn move_down(top: &mut dyn TableLike, name: &str, index: usize) {
    match get_mut(top, name) {
        Some(Item::ArrayOfTables(list)) => {
            if let [first, second, ..] = &mut list.iter_mut().skip(index).collect::<Vec<_>>()[..] {
                let positions = [first.position(), second.position()];
                std::mem::swap(*first, *second);
                place_at(first, positions[0]);
                place_at(second, positions[1]);
            }
        }
        Some(Item::Value(Value::Array(list))) if index + 1 < list.len() => {
            let second = list.remove(index + 1);
            list.insert(index, second);
        }
        _ => {}
    }
}

/// Sets where in the file a table is written, with those inside it.
fn place_at(table: &mut Table, position: Option<isize>) {
    table.set_position(position);
    let inner = table.iter_mut().filter_map(|(_, item)| item.as_table_mut());
    inner.for_each(|inner| place_at(inner, position));
}

/// The material `name` as `settings` spell it out, without the ranges that hold everything.
pub(crate) fn spelt_out_material(settings: &str, name: &str) -> Option<InlineTable> {
    let settings: DocumentMut = settings.parse().ok()?;
    let mut materials = settings.get("material")?.as_array_of_tables()?.iter();
    let mut table =
        materials.find(|it| text_at(*it, &["name"]) == Some(name))?.clone().into_inline_table();
    let is_infinite = |end: &Value| end.as_float().is_some_and(f64::is_infinite);
    table.retain(|_, value| !value.as_array().is_some_and(|range| range.iter().all(is_infinite)));
    Some(table)
}
