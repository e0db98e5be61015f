//! Paths that were written on Windows, or for a disk that ignores letter case.

use std::path::{Path, PathBuf};

use super::same_name;

const PATH_KEYS: [&str; 2] = ["file", "texture"];

/// Turns the backslashes in quoted paths of TOML or JSON into slashes before parsing, so that the
/// `\n` of `maps\new.png` is not read as a line break. Escapes of Unicode, a quote or a slash are
/// kept.
pub(crate) fn with_slashes(text: &str) -> String {
    let (mut fixed, mut rest) = (String::with_capacity(text.len()), text);
    while let Some((before, after)) = rest.split_once('"') {
        fixed.extend([before, "\""]);
        rest = after;
        let end = &fixed[..fixed.len() - 1];
        let key = end
            .trim_end_matches([' ', '\t'])
            .strip_suffix(['=', ':'])
            .unwrap_or_default()
            .trim_end_matches([' ', '\t']);
        let key = key.strip_suffix('"').unwrap_or(key);
        if PATH_KEYS.iter().any(|name| {
            key.get(key.len().saturating_sub(name.len())..).is_some_and(|end| same_name(end, name))
        }) {
            rest = copy_path(rest, &mut fixed);
        }
    }
    fixed + rest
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
