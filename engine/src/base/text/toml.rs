//! TOML whose keys and choices may be in any letter case, and whose whole numbers may have a point.

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use super::hints::with_hint;
use super::lines::with_line_feeds;
use super::{as_whole, is_choice, paths, with_suggestion};

/// What is wrong, and on which line, counted from 1.
pub(crate) type ParseError = (usize, String);

pub(crate) fn line_at(text: &[u8], offset: usize) -> usize {
    1 + text.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}

/// `text` with no byte-order mark, with LF at the ends of its lines, and with `/` in its paths.
pub(crate) fn plain(text: &str) -> String {
    paths::with_slashes(&with_line_feeds(text.trim_start_matches('\u{FEFF}'))).into()
}

pub(crate) fn parse<T: DeserializeOwned>(text: &str) -> Result<T, ParseError> {
    let text = plain(text);
    let locate = |error: toml::de::Error| {
        (error.span().map_or(0, |span| span.start), with_suggestion(error.message(), &[]))
    };
    let parse = || {
        let mut table = DeTable::parse(&text).map_err(locate)?;
        normalize_table(table.get_mut(), &text)?;
        T::deserialize(Deserializer::from(table)).map_err(locate)
    };
    parse().map_err(|(offset, message)| {
        let line = line_at(text.as_bytes(), offset);
        (line, with_hint(message, text.lines().nth(line - 1).unwrap_or_default()))
    })
}

/// Puts keys and choices in lower case, and makes whole numbers integers. An error comes with its
/// byte offset in `text`.
fn normalize_table<'a>(table: &mut DeTable<'a>, text: &'a str) -> Result<(), (usize, String)> {
    for (key, mut value) in std::mem::take(table) {
        let (span, name) = (key.span(), key.get_ref().to_lowercase());
        normalize(&mut value, is_choice(&name), text)?;
        if table.insert(Spanned::new(span.clone(), name.into()), value).is_some() {
            return Err((
                span.start,
                format!("`{}` is given twice, in different letter cases", key.get_ref()),
            ));
        }
    }
    Ok(())
}

fn normalize<'a>(
    value: &mut Spanned<DeValue<'a>>,
    is_choice: bool,
    text: &'a str,
) -> Result<(), (usize, String)> {
    let (span, value) = (value.span(), value.get_mut());
    match value {
        DeValue::String(choice) if is_choice => *choice = choice.trim().to_lowercase().into(),
        DeValue::Float(float)
            if float.as_str().parse().is_ok_and(|number| as_whole(number).is_some()) =>
        {
            if let Some(Ok(whole)) = text
                .get(span)
                .and_then(|written| written.split_once('.'))
                .filter(|(_, zeros)| zeros.bytes().all(|digit| digit == b'0'))
                .map(|(digits, _)| DeValue::parse(digits))
            {
                *value = whole.into_inner();
            }
        }
        DeValue::Array(items) => {
            items.iter_mut().try_for_each(|item| normalize(item, is_choice, text))?
        }
        DeValue::Table(table) => normalize_table(table, text)?,
        _ => {}
    }
    Ok(())
}
