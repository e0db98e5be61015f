//! The text of a mesh, word by word.

use std::io::Read;
use std::str::SplitAsciiWhitespace;

use crate::base::{MapError, refuse, text};

/// `bytes` as text, with a line feed for each line end. Names and comments may be in any encoding.
pub(super) fn text_of(bytes: Vec<u8>) -> Result<String, MapError> {
    let mut decoded = Vec::new();
    if bytes.first().is_some_and(|first| !first.is_ascii()) {
        text::decoded(&bytes[..]).read_to_end(&mut decoded)?;
    } else {
        decoded = bytes;
    }
    let text = String::from_utf8(decoded)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into());
    Ok(if text.contains('\r') { text::lines::with_line_feeds(&text) } else { text })
}

/// The number, from 1, of the line of `text` that has the byte at `offset`.
pub(super) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

pub(super) struct Words<'a> {
    text: &'a str,
    words: SplitAsciiWhitespace<'a>,
}

impl<'a> Words<'a> {
    /// The words of `text` from the byte `start` on.
    pub(super) fn new(text: &'a str, start: usize) -> Self {
        Self { text, words: text.get(start..).unwrap_or_default().split_ascii_whitespace() }
    }

    /// The line of a word that it has given.
    pub(super) fn line_of(&self, word: &str) -> usize {
        line_at(self.text, word.as_ptr().addr() - self.text.as_ptr().addr())
    }

    pub(super) fn number(&mut self) -> Result<f64, MapError> {
        let Some(word) = self.next() else {
            refuse!("it is cut short: it ends where a number should be")
        };
        word.parse().or_else(|_| {
            let hint = if word.contains(',') {
                "; write decimals with a point, and put only spaces between numbers"
            } else {
                ""
            };
            refuse!(
                "line {}: `{}` is not a number{hint}",
                self.line_of(word),
                format!("{word:.40}").escape_debug()
            )
        })
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        self.words.next()
    }
}
