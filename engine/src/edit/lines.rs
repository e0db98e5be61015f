use std::io::{BufRead, BufReader, Read};

use crate::{Edit, EditError, text};

/// Reads a list of edits, one to a line, as they arrive.
///
/// It gives each line's number, from 1, and its edit, or `None` if the line is blank. It ends after
/// the first error.
pub struct EditLines<'a> {
    reader: Option<Box<dyn BufRead + Send + 'a>>,
    lines: usize,
}

impl<'a> EditLines<'a> {
    const MAX_LINE_BYTES: usize = 1 << 16;

    /// Reads UTF-8, or UTF-16 that starts with a byte-order mark.
    pub fn new(reader: impl Read + Send + 'a) -> Self {
        Self { reader: Some(Box::new(BufReader::new(text::decoded(reader)))), lines: 0 }
    }

    fn parse(line: &[u8]) -> Result<Option<Edit>, EditError> {
        if line.len() > Self::MAX_LINE_BYTES {
            return Err(EditError::Syntax("the line is longer than 64 KiB".into()));
        }
        let text = str::from_utf8(line)
            .or(Err(EditError::Syntax("the line is not UTF-8 text".into())))?
            .trim();
        (!text.is_empty()).then(|| text.parse()).transpose()
    }
}

impl Iterator for EditLines<'_> {
    type Item = (usize, Result<Option<Edit>, EditError>);

    fn next(&mut self) -> Option<Self::Item> {
        let mut line = Vec::new();
        let edit = match self
            .reader
            .as_mut()?
            .take(Self::MAX_LINE_BYTES as u64 + 1)
            .read_until(b'\n', &mut line)
        {
            Ok(0) => return None,
            Ok(_) => Self::parse(&line),
            Err(error) => Err(error.into()),
        };
        self.lines += 1;
        self.reader.take_if(|_| edit.is_err());
        Some((self.lines, edit))
    }
}
