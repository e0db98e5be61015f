//! Names the causes of syntax errors that are hard to see, or that come of copying and pasting.

/// `message`, which is about `line`, with the likely cause added if one is known.
pub(crate) fn with_hint(message: String, line: &str) -> String {
    hint(line).map_or_else(|| message.clone(), |hint| format!("{message}; {hint}"))
}

fn hint(line: &str) -> Option<String> {
    let start = line.trim_start();
    if start.starts_with("```") {
        return Some("remove the ``` lines of the Markdown code fence".into());
    }
    if start.split_once('=').is_some_and(|(_, value)| value.trim_start().starts_with('#')) {
        return Some("# starts a comment, so a colour needs quotes, as in \"#ff8800\"".into());
    }
    line.chars().find_map(|letter| {
        let (what, plain) = match letter {
            '\0' => {
                return Some(
                    "it has zero bytes, as UTF-32 does, or UTF-16 with no byte-order mark: save it again as UTF-8".into(),
                );
            }
            '\u{A0}' | '\u{202F}' => ("a no-break space", "a plain space"),
            '\u{2000}'..='\u{200A}' | '\u{3000}' => ("a special space", "a plain space"),
            '\u{200B}' | '\u{2060}' | '\u{FEFF}' => ("an invisible character", "nothing"),
            '\u{2018}'..='\u{201E}' => ("a curly quote", "a straight one"),
            '\u{2010}'..='\u{2014}' | '\u{2212}' => ("a typographic dash", "-"),
            '\u{FF01}'..='\u{FF5E}' => ("a full-width character", "the plain one"),
            _ => return None,
        };
        Some(format!("the line has {what} (U+{:04X}): put {plain} in its place", u32::from(letter)))
    })
}
