//! Reads an edit's JSON, whose keys and choices may be in any letter case.

use serde_json::{Map, Value};

use super::json_value::Parsed;
use super::{Edit, EditError, Kind};
use crate::base::text::hints::with_hint;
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
const SWITCHES: [&str; 4] = ["curved", "clear", "dig", "z_up"];

const ONE_TO_A_LINE: &str = "an edit list has one whole edit on each line";

/// `line` is its number in an edit list, for warnings.
pub(super) fn parse(text: &str, line: Option<usize>) -> Result<Edit, EditError> {
    let text = paths::with_slashes(text);
    let parsed = serde_json::from_str(&text).map_err(|error| describe(&error, &text));
    parsed.and_then(|parsed| from_parsed(parsed, line)).map_err(|message| {
        EditError::Syntax(match text.trim_start().as_bytes() {
            [b'[', ..] => format!("{message}; {ONE_TO_A_LINE}, with no [ ] round them"),
            [b'#', ..] | [b'/', b'/' | b'*', ..] => format!("{message}; JSON has no comments"),
            _ => with_hint(message, &text),
        })
    })
}

fn describe(error: &serde_json::Error, text: &str) -> String {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    if error.is_data() {
        return cause.into();
    }
    let near: String = text[text.floor_char_boundary(error.column().saturating_sub(16))..]
        .chars()
        .take(24)
        .collect();
    let message = format!("not valid JSON near {near:?}: {cause}");
    if text.starts_with('{') && (error.is_eof() || cause == "trailing characters") {
        format!("{message}; {ONE_TO_A_LINE}, with no comma after it")
    } else {
        message
    }
}

pub(super) fn from_parsed(parsed: Parsed, line: Option<usize>) -> Result<Edit, String> {
    let edit = from_value(parsed.value)?;
    if let Some(key) = parsed.repeated {
        let place = line.map_or("an edit".into(), |line| format!("line {line} of the edit list"));
        log::warn!("{place} gives `{key}` more than once; only the last is used");
    }
    Ok(edit)
}

fn from_value(mut value: Value) -> Result<Edit, String> {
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
    } else if value["op"] == "detach" {
        (serde_json::from_value(value).map(Kind::Detach), &[][..])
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
        (&SWITCHES[..], value.is_boolean(), "true or false, with no quotes"),
    ] {
        if keys.contains(&key) && !fits && !value.is_null() {
            return Err(format!("{key} must be {what}, not {:.60}", value.to_string()));
        }
    }
    if ["op", "shape"].contains(&key) && !value.is_string() {
        return Err(format!("{key} must be a name in quotes, not {:.60}", value.to_string()));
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
