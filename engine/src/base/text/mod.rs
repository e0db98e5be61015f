//! Reads text leniently, as people save and type it: with a byte-order mark, in UTF-16, in any
//! letter case, and with Windows paths.
//!
//! May use nothing else in this crate.

pub(crate) mod hints;
pub(crate) mod lines;
pub(crate) mod paths;
pub(crate) mod toml;

use std::io::Read;

use unicode_normalization::UnicodeNormalization;

/// The keys whose values are chosen from a list, in any letter case.
const CHOICES: [&str; 8] =
    ["biomes", "shape", "style", "downsampling", "climate", "encoding", "kind", "op"];

/// Decodes a text file to UTF-8. It strips a byte-order mark, and reads UTF-16 if the mark says so.
pub(crate) fn decoded<R: Read>(reader: R) -> impl Read + use<R> {
    encoding_rs_io::DecodeReaderBytesBuilder::new()
        .utf8_passthru(true)
        .strip_bom(true)
        .build(reader)
}

pub(crate) fn is_choice(key: &str) -> bool {
    CHOICES.contains(&key)
}

/// `number` as an integer, if it has no fraction. Readers turn `3.0` into `3` with this, which
/// suits integer keys and decimal keys alike.
pub(crate) fn as_whole(number: f64) -> Option<i64> {
    (number.fract() == 0.0 && number.abs() < 1e15 && number.to_bits() != (-0.0_f64).to_bits())
        .then_some(number as i64)
}

/// Whether two names differ only in letter case, or in whether accents are separate characters.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    if a.is_ascii() && b.is_ascii() {
        return a.eq_ignore_ascii_case(b);
    }
    folded(a).eq(folded(b))
}

/// The letters of a name, which are the same for any two that are the [`same_name`].
pub(crate) fn folded(name: &str) -> impl Iterator<Item = char> {
    name.nfd().flat_map(char::to_lowercase)
}

/// Rewords serde's error about an unknown key or value, to suggest the nearest valid one.
/// `more_keys` are valid keys that serde's message leaves out.
pub(crate) fn with_suggestion(message: &str, more_keys: &[&str]) -> String {
    let suggest = |(start, what, more): (_, _, &[&str])| {
        let (wrong, rest) = message.strip_prefix(start)?.rsplit_once("`, expected ")?;
        let known: Vec<_> =
            rest.split('`').skip(1).step_by(2).chain(more.iter().copied()).collect();
        let wrong = &wrong[..wrong.floor_char_boundary(80)];
        let nearest = known.iter().max_by(|a, b| {
            strsim::jaro_winkler(a, wrong).total_cmp(&strsim::jaro_winkler(b, wrong))
        })?;
        let others = if what == "value" {
            format!(" It can be {}", known.join(", "))
        } else {
            String::new()
        };
        Some(format!("unknown {what} `{wrong}`; did you mean `{nearest}`?{others}"))
    };
    let kinds = [("unknown field `", "key", more_keys), ("unknown variant `", "value", &[])];
    kinds
        .into_iter()
        .find_map(suggest)
        .unwrap_or_else(|| in_plain_words(message[..message.floor_char_boundary(300)].trim()))
}

/// `message` on one line, without Rust's names for types.
fn in_plain_words(message: &str) -> String {
    let words = [
        ("\n", "; "),
        ("expected u8", "expected a whole number from 0 to 255"),
        ("expected f64", "expected a number"),
        ("expected an array of length 2", "expected a list of two, such as [low, high]"),
    ];
    words.iter().fold(message.into(), |text, (rust, plain)| text.replace(rust, plain))
}
