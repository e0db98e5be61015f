//! Opens a world from a path, which may be a world file or a save.

use std::io::Read;
use std::path::Path;

use super::{read, store};
use crate::base::{WorldError, require, text};
use crate::world::World;

const MAX_FILE_BYTES: u64 = 1 << 20;

impl World {
    /// Reads a world file, or a save with its edits. To write to a save too, use [`Save`](crate::Save).
    ///
    /// # Errors
    /// If it, or a map that it names, cannot be read or is not valid.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, WorldError> {
        let path = path.as_ref();
        if store::is_save(path) {
            return read(path).map_err(|error| WorldError::Save(Box::new(error)));
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        read_text(path)
            .and_then(|text| Self::from_toml(&text, folder))
            .map_err(|cause| WorldError::InFile { path: path.into(), cause: Box::new(cause) })
    }
}

fn read_text(path: &Path) -> Result<String, WorldError> {
    let mut bytes = Vec::new();
    text::decoded(std::fs::File::open(path)?).take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    require!(
        bytes.len() as u64 <= MAX_FILE_BYTES,
        "too large for a world file, which has at most 1 MiB, and not a save"
    );
    String::from_utf8(bytes).map_err(|error| WorldError::Syntax {
        line: text::toml::line_at(error.as_bytes(), error.utf8_error().valid_up_to()),
        message: "this is neither a save nor a world file, which is text in UTF-8; if it has accents, save it again as UTF-8".into(),
    })
}
