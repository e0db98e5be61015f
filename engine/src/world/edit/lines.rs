use std::io::{BufRead, BufReader, Read};
use std::path::PathBuf;

use super::model_files::ModelFiles;
use super::{Edit, EditError, Kind, json};
use crate::base::text;
use crate::base::text::lines::Lines;

/// Reads a list of edits, one to a line, as they arrive.
///
/// It gives each line's number, from 1, and its edit, or `None` if the line is blank. It ends after
/// the first error.
pub struct EditLines<'a> {
    reader: Option<Lines<Box<dyn BufRead + Send + 'a>>>,
    lines: usize,
    files: ModelFiles,
}

impl<'a> EditLines<'a> {
    const MAX_LINE_BYTES: usize = 1 << 24;

    /// Reads UTF-8, or UTF-16 that starts with a byte-order mark.
    pub fn new(reader: impl Read + Send + 'a) -> Self {
        Self {
            reader: Some(Lines::new(Box::new(BufReader::new(text::decoded(reader))))),
            lines: 0,
            files: ModelFiles::default(),
        }
    }

    /// Lets a stamp name a `file` or `sides`, which are looked for from `folder` and then from the current one.
    #[must_use]
    pub fn with_files_in(mut self, folder: impl Into<PathBuf>) -> Self {
        self.files.folder = Some(folder.into());
        self
    }

    /// Samples meshes for a world whose voxels are this many `metres` wide. The default is 1.
    #[must_use]
    pub fn with_voxel_size(mut self, metres: f64) -> Self {
        self.files.voxel_size = metres;
        self
    }

    fn with_model(&mut self, mut edit: Edit) -> Result<Edit, EditError> {
        if let (Kind::Stamp(stamp), Some(_)) = (&mut edit.0, &self.files.folder) {
            stamp.load(&mut self.files)?;
        }
        Ok(edit)
    }

    fn parse(&mut self, line: &[u8]) -> Result<Option<Edit>, EditError> {
        if line.len() > Self::MAX_LINE_BYTES {
            return Err(EditError::Syntax("the line is longer than 16 MiB".into()));
        }
        let text = str::from_utf8(line)
            .or(Err(EditError::Syntax(
                "the line is not UTF-8 text; if it has accents, save it again as UTF-8".into(),
            )))?
            // Lists that were joined end to end can each start with a byte-order mark.
            .trim_start_matches('\u{FEFF}')
            .trim();
        (!text.is_empty())
            .then(|| self.with_model(json::parse(text, Some(self.lines))?))
            .transpose()
    }
}

impl Iterator for EditLines<'_> {
    type Item = (usize, Result<Option<Edit>, EditError>);

    fn next(&mut self) -> Option<Self::Item> {
        let line = self.reader.as_mut()?.next(Self::MAX_LINE_BYTES).transpose()?;
        self.lines += 1;
        let edit = line.map_err(EditError::from).and_then(|line| self.parse(&line));
        self.reader.take_if(|_| edit.is_err());
        Some((self.lines, edit))
    }
}
