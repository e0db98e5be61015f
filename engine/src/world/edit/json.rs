//! Reads an edit's JSON, whose keys and choices may be in any letter case.

use serde_json::{Map, Value};

use super::{Edit, EditError, Kind};
use crate::base::text::{as_whole, is_choice, paths, with_suggestion};

/// The keys of the operation. Serde's list of expected keys has only the shape's, because the shape
/// is flattened.
const OPERATION_KEYS: [&str; 8] =
    ["op", "shape", "material", "strength", "through", "up", "curved", "power"];
/// Serde cannot name the key of a wrong value in a flattened shape, so the commonest are checked here.
const POINTS: [&str; 9] =
    ["center", "from", "to", "at", "size", "point", "normal", "through", "up"];
const NUMBERS: [&str; 7] =
    ["power", "radius", "tube_radius", "strength", "heading", "scale", "smoothing"];

pub(super) fn parse(text: &str) -> Result<Edit, EditError> {
    let text = paths::with_slashes(text);
    let value = serde_json::from_str(&text).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let near: String = text[text.floor_char_boundary(error.column().saturating_sub(16))..]
            .chars()
            .take(24)
            .collect();
        EditError::Syntax(format!("not valid JSON near {near:?}: {cause}"))
    })?;
    from_value(value).map_err(EditError::Syntax)
}

pub(super) fn from_value(mut value: Value) -> Result<Edit, String> {
    // In an undo, `from` is a number and not a point.
    let from = value.as_object_mut().and_then(|object| {
        let is = |name: &str, key: &str| key.trim().eq_ignore_ascii_case(name);
        object.iter().find(|(key, op)| {
            is("op", key) && op.as_str().is_some_and(|op| is("undo", op) || is("redo", op))
        })?;
        let key = object.keys().find(|key| is("from", key))?.clone();
        object.remove(&key)
    });
    normalize("", &mut value)?;
    if let Some(mut from) = from {
        normalize("", &mut from)?;
        if !from.is_u64() {
            return Err(format!(
                "from must be the number of an edit, not {:.60}",
                from.to_string()
            ));
        }
        value["from"] = from;
    }
    let (kind, more_keys) = if value["op"] == "stamp" {
        (serde_json::from_value(value).map(Kind::Stamp), &[][..])
    } else if value["op"] == "undo" || value["op"] == "redo" {
        (serde_json::from_value(value).map(Kind::Step), &[][..])
    } else {
        (serde_json::from_value(value).map(Kind::Sculpt), &OPERATION_KEYS[..])
    };
    kind.map(Edit).map_err(|error| {
        with_suggestion(
            &error.to_string().replace("`flatten`", "`flatten`, `stamp`, `undo`, `redo`"),
            more_keys,
        )
    })
}

fn normalize(key: &str, value: &mut Value) -> Result<(), String> {
    let is_point = value
        .as_array()
        .is_some_and(|parts| parts.len() == 3 && parts.iter().all(Value::is_number));
    for (keys, fits, what) in [
        (&POINTS[..], is_point, "three numbers, [x, y, z]"),
        (&NUMBERS[..], value.is_number(), "a number"),
    ] {
        if keys.contains(&key) && !fits && !value.is_null() {
            return Err(format!("{key} must be {what}, not {:.60}", value.to_string()));
        }
    }
    match value {
        Value::String(choice) if is_choice(key) => *choice = choice.trim().to_lowercase(),
        Value::Number(number) => {
            *number = number.as_f64().and_then(as_whole).map_or(number.clone(), Into::into)
        }
        Value::Array(items) => items.iter_mut().try_for_each(|item| normalize("", item))?,
        Value::Object(object) => {
            for (key, mut value) in std::mem::replace(object, Map::new()) {
                normalize(&key.to_lowercase(), &mut value)?;
                if object.insert(key.to_lowercase(), value).is_some() {
                    return Err(format!("`{key}` is given twice, in different letter cases"));
                }
            }
        }
        _ => {}
    }
    Ok(())
}
