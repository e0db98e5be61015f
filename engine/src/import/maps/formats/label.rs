//! The text of a PDS3 label: `KEY = value` statements, in nested objects, up to `END`.

use crate::base::{MapError, refuse};

/// Whether a file starts with a label.
pub(super) fn is_label(start: &[u8]) -> bool {
    let letters = start.iter().filter(|byte| byte.is_ascii_graphic());
    let text: Vec<_> = letters.map(u8::to_ascii_uppercase).collect();
    let has = |word: &[u8]| text.windows(word.len()).any(|it| it == word);
    has(b"PDS_VERSION_ID=") || has(b"ODL_VERSION_ID=") || has(b"=SFDU_LABEL")
}

/// A word or a quoted text, and the `<unit>` after it in capitals.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Item {
    pub(super) text: String,
    pub(super) unit: Option<String>,
}

impl Item {
    /// The bits of an integer that is written with its base, as `16#FF7FFFFB#` is.
    pub(super) fn bits(&self) -> Option<u64> {
        let (base, digits) = self.text.strip_suffix('#')?.split_once('#')?;
        u64::from_str_radix(digits, base.parse().ok().filter(|base| (2..=16).contains(base))?).ok()
    }

    pub(super) fn number(&self) -> Option<f64> {
        self.text.trim().parse().ok().or_else(|| Some(self.bits()? as f64))
    }
}

struct Statement {
    /// The innermost object that it is in, or nothing.
    object: String,
    key: String,
    items: Vec<Item>,
}

pub(super) struct Label(Vec<Statement>);

/// The text after any blanks and comments.
fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|it: char| it.is_whitespace() || it == ';');
        let Some(comment) = text.strip_prefix("/*") else { return text };
        text = comment.split_once("*/").map_or("", |(_, rest)| rest);
    }
}

/// Takes a word or a quoted text from the start of `text`.
fn take_word<'a>(text: &mut &'a str) -> Option<&'a str> {
    let (word, rest) = match text.chars().next()? {
        quote @ ('"' | '\'') => text[1..].split_once(quote)?,
        _ => {
            let ends = |&(at, letter): &(usize, char)| {
                letter.is_whitespace()
                    || "=,;(){}<".contains(letter)
                    || text[at..].starts_with("/*")
            };
            let end = text.char_indices().find(ends).map_or(text.len(), |(at, _)| at);
            Some(text.split_at(end)).filter(|_| end > 0)?
        }
    };
    *text = skip_blanks(rest);
    Some(word)
}

/// Takes one item, or all those of a list, from the start of `text`.
fn take_value(text: &mut &str) -> Option<Vec<Item>> {
    let (mut items, mut depth) = (Vec::new(), 0_u32);
    loop {
        if let Some(rest) = text.strip_prefix(['(', '{', ',', ')', '}']) {
            match text.as_bytes()[0] {
                b'(' | b'{' => depth += 1,
                b')' | b'}' => depth = depth.checked_sub(1)?,
                _ => {}
            }
            *text = skip_blanks(rest);
        } else {
            let mut item = Item { text: take_word(text)?.into(), unit: None };
            if let Some(rest) = text.strip_prefix('<') {
                let (unit, rest) = rest.split_once('>')?;
                (item.unit, *text) = (Some(unit.trim().to_uppercase()), skip_blanks(rest));
            }
            items.push(item);
        }
        if depth == 0 {
            return Some(items);
        }
    }
}

impl Label {
    pub(super) fn parse(text: &str) -> Result<Self, MapError> {
        let (mut text, mut objects, mut statements) = (skip_blanks(text), Vec::new(), Vec::new());
        while !text.is_empty() {
            // In a label that is attached to its image, the image may follow `END` at once.
            let after_end =
                text.get(..3).filter(|it| it.eq_ignore_ascii_case("END")).map(|_| &text[3..]);
            if after_end.is_some_and(|rest| {
                !rest.starts_with(|it: char| it == '_' || it.is_ascii_alphabetic())
            }) {
                break;
            }
            let Some(key) = take_word(&mut text).map(str::to_uppercase) else {
                refuse!(
                    "its PDS label has no key before `{:.20}`",
                    text.lines().next().unwrap_or("")
                );
            };
            let closes = key == "END_OBJECT" || key == "END_GROUP";
            let items = match text.strip_prefix('=') {
                Some(rest) => {
                    text = skip_blanks(rest);
                    take_value(&mut text)
                }
                // Old labels start with a wrapper that has no value.
                None => (closes || key.starts_with("CCSD")).then(Vec::new),
            };
            let Some(items) = items else {
                refuse!("in its PDS label, `{key:.40}` has no whole value")
            };
            if text.starts_with(',') {
                refuse!(
                    "in its PDS label, the value of `{key:.40}` has a comma; write decimals with a point"
                );
            }
            if closes {
                objects.pop();
            } else if key == "OBJECT" || key == "GROUP" {
                objects.push(
                    items
                        .first()
                        .map_or(String::new(), |it| format!("{:.40}", it.text.to_uppercase())),
                );
            } else {
                statements.push(Statement {
                    object: objects.last().cloned().unwrap_or_default(),
                    key,
                    items,
                });
            }
        }
        match objects.last() {
            Some(object) => {
                refuse!("its PDS label is cut short: OBJECT = {object} has no END_OBJECT")
            }
            None => Ok(Self(statements)),
        }
    }

    /// The items of `key` in the first of `objects` that has it. A value that says that it is not
    /// known counts as none.
    pub(super) fn items(&self, objects: &[&str], key: &str) -> Result<&[Item], MapError> {
        let is_known = |item: &Item| !["N/A", "UNK", "NULL"].contains(&&*item.text.to_uppercase());
        for object in objects {
            let mut found = self.0.iter().filter(|it| it.key == key && it.object == *object);
            if let Some(first) = found.next() {
                if found.any(|other| other.items != first.items) {
                    refuse!("its PDS label gives {key} twice, with different values");
                }
                return Ok(if first.items.iter().all(is_known) { &first.items } else { &[] });
            }
        }
        Ok(&[])
    }

    pub(super) fn item(&self, objects: &[&str], key: &str) -> Result<Option<&Item>, MapError> {
        Ok(self.items(objects, key)?.first())
    }

    /// A choice, in capitals and with underscores for blanks.
    pub(super) fn word(&self, objects: &[&str], key: &str) -> Result<Option<String>, MapError> {
        let plain =
            |item: &Item| Vec::from_iter(item.text.to_uppercase().split_whitespace()).join("_");
        Ok(self.item(objects, key)?.map(plain))
    }

    pub(super) fn number(&self, objects: &[&str], key: &str) -> Result<Option<f64>, MapError> {
        let number = |item: &Item| match item.number().filter(|it| it.is_finite()) {
            Some(number) => Ok(number),
            None => {
                refuse!("in its PDS label, {key} is `{:.40}`, which is not a number", item.text)
            }
        };
        self.item(objects, key)?.map(number).transpose()
    }

    pub(super) fn count(&self, objects: &[&str], key: &str) -> Result<Option<u32>, MapError> {
        match self.number(objects, key)? {
            Some(number) if number.fract() != 0.0 || !(0.0..4e9).contains(&number) => {
                refuse!("in its PDS label, {key} must be a whole number from 0, not {number:?}")
            }
            number => Ok(number.map(|it| it as u32)),
        }
    }
}
