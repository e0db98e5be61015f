//! Splits text into lines as it arrives, at the line ends of Unix, Windows or the classic Mac OS.

use std::io::{self, BufRead};

pub(crate) struct Lines<R> {
    reader: R,
    /// Empty lines that have been read past, and not yet given out.
    empty: usize,
}

impl<R: BufRead> Lines<R> {
    pub(crate) fn new(reader: R) -> Self {
        Self { reader, empty: 0 }
    }

    /// The next line, without its end. One that is longer than `limit` is cut off soon after that.
    pub(crate) fn next(&mut self, limit: usize) -> io::Result<Option<Vec<u8>>> {
        let mut line = Vec::new();
        if self.empty > 0 {
            self.empty -= 1;
            return Ok(Some(line));
        }
        let mut returns = 0;
        while line.len() + returns <= limit {
            let bytes = match self.reader.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                bytes => bytes?,
            };
            match bytes.first() {
                // Any carriage returns before a line feed are part of that one line end.
                Some(b'\n') => {
                    self.reader.consume(1);
                    return Ok(Some(line));
                }
                Some(b'\r') => {
                    self.reader.consume(1);
                    returns += 1;
                }
                Some(_) if returns == 0 => {
                    let end = bytes.iter().position(|byte| b"\r\n".contains(byte));
                    let length = end.unwrap_or(bytes.len());
                    line.extend_from_slice(&bytes[..length]);
                    self.reader.consume(length);
                }
                None if returns == 0 && line.is_empty() => return Ok(None),
                _ => break,
            }
        }
        self.empty = returns.saturating_sub(1);
        Ok(Some(line))
    }
}

/// `text` with a line feed for each line end.
pub(crate) fn with_line_feeds(text: &str) -> String {
    let lines = text.split_inclusive('\n').map(|line| match line.strip_suffix('\n') {
        Some(line) => line.trim_end_matches('\r').replace('\r', "\n") + "\n",
        None => line.replace('\r', "\n"),
    });
    lines.collect()
}
