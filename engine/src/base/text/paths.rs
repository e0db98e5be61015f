//! Paths that were written on Windows, or for a disk that ignores letter case.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::same_name;

const PATH_KEYS: [&str; 12] = [
    "file",
    "texture",
    "model",
    "color_file",
    "normal_file",
    "roughness_file",
    "front",
    "back",
    "left",
    "right",
    "top",
    "bottom",
];

/// Turns the backslashes in quoted paths of TOML or JSON into slashes before parsing, so that the
/// `\n` of `maps\new.png` is not read as a line break. Escapes of Unicode, a quote or a slash are
/// kept. Other strings and comments are left exactly as they are, whatever they hold.
pub(crate) fn with_slashes(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let (mut fixed, mut rest) = (String::with_capacity(text.len()), text);
    // The last word or string, and whether `=` or `:` has followed it.
    let (mut key, mut is_assigned) = ("", false);
    while !rest.is_empty() {
        let is_path = is_assigned && PATH_KEYS.iter().any(|name| same_name(key, name));
        let length = if is_path && rest.starts_with('"') && !rest.starts_with(r#"""""#) {
            fixed.push('"');
            rest = copy_path(&rest[1..], &mut fixed);
            string_end(rest, "\"")
        } else {
            token_length(rest)
        };
        let token;
        (token, rest) = rest.split_at(length);
        match token.trim() {
            "" => {}
            "=" | ":" => is_assigned = true,
            word => (key, is_assigned) = (word.trim_matches(['"', '\'']), false),
        }
        fixed.push_str(token);
    }
    fixed.into()
}

/// The length of the string, comment, word or single character that `text` starts with.
fn token_length(text: &str) -> usize {
    let quotes = [r#"""""#, "'''", "\"", "'"].into_iter().find(|quote| text.starts_with(quote));
    let is_word = |letter: char| letter.is_alphanumeric() || "_-".contains(letter);
    match quotes {
        Some(quote) => quote.len() + string_end(&text[quote.len()..], quote),
        None if text.starts_with('#') => text.find('\n').unwrap_or(text.len()),
        None => text.find(|it| !is_word(it)).unwrap_or(text.len()).max(text.ceil_char_boundary(1)),
    }
}

/// Where the string that `text` is inside ends, just after its closing `quote`.
fn string_end(text: &str, quote: &str) -> usize {
    let (bytes, mut at) = (text.as_bytes(), 0);
    while at < bytes.len() {
        if bytes[at..].starts_with(quote.as_bytes()) {
            // A string in triple quotes may end with one or two quotes of its own.
            let run = bytes[at..].iter().take_while(|&&byte| byte == bytes[at]).count();
            return at + if quote.len() == 1 { 1 } else { run.min(5) };
        }
        at += 1 + usize::from(bytes[at] == b'\\' && quote.starts_with('"'));
    }
    text.len()
}

/// Appends a path to `fixed` with its backslashes replaced, and returns the text after the last
/// one.
fn copy_path<'a>(mut rest: &'a str, fixed: &mut String) -> &'a str {
    while let Some(at) = rest.find(['\\', '"', '\n']).filter(|&at| rest[at..].starts_with('\\')) {
        fixed.push_str(&rest[..at]);
        rest = &rest[at + 1..];
        let is_code = |mark, digits| {
            rest.strip_prefix(mark)
                .and_then(|code| code.get(..digits))
                .is_some_and(|code| code.chars().all(|digit| digit.is_ascii_hexdigit()))
        };
        if let Some(after) = rest.strip_prefix('"') {
            fixed.push_str("\\\"");
            rest = after;
        } else if is_code('u', 4) || is_code('U', 8) {
            fixed.push('\\');
        } else {
            fixed.push('/');
            rest = rest.strip_prefix(['\\', '/']).unwrap_or(rest);
        }
    }
    rest
}

/// The file that `written` names from `folder`, with either kind of slash and in any letter case.
pub(crate) fn find(folder: &Path, written: &Path) -> PathBuf {
    let exact = folder.join(written);
    if exact.exists() {
        return exact;
    }
    let slashed = PathBuf::from(written.to_string_lossy().replace('\\', "/"));
    slashed.iter().fold(folder.into(), |path: PathBuf, part| {
        let entries = std::fs::read_dir(Path::new(".").join(&path)).into_iter().flatten().flatten();
        let alike = entries
            .map(|entry| entry.file_name())
            .filter(|name| same_name(&name.to_string_lossy(), &part.to_string_lossy()));
        path.join(
            alike.min_by_key(|name| (name != part, name.clone())).unwrap_or_else(|| part.into()),
        )
    })
}
