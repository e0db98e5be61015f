//! The files of one model. A model may come from a stranger, so it can name only files in its own folder.
//!
//! May use `base`.

use std::io::{self, Cursor, Read};
use std::path::{Component, Path, PathBuf};

use image::DynamicImage;

use crate::base::text::paths;
use crate::base::{MapError, picture, refuse};

pub(crate) struct ModelFolder {
    /// Absolute, and with no links.
    path: PathBuf,
    /// The absolute path of every file that has been read.
    pub(super) files: Vec<PathBuf>,
    most_bytes: u64,
    bytes_read: u64,
}

impl ModelFolder {
    /// The folder of the model at `path`, and that file's bytes. It and all that it names may have `most_bytes`.
    pub(super) fn open(path: &Path, most_bytes: u64) -> Result<(Self, Vec<u8>), MapError> {
        let folder = Path::new(".").join(path.parent().unwrap_or(path)).canonicalize()?;
        let mut folder = Self { path: folder, files: Vec::new(), most_bytes, bytes_read: 0 };
        let bytes = folder.read(path.canonicalize()?)?;
        Ok((folder, bytes))
    }

    /// The bytes of the file that the model calls `name`, or `None` if there is none.
    pub(super) fn fetch(&mut self, name: &str) -> Result<Option<Vec<u8>>, MapError> {
        let outside = || {
            refuse!(
                "it names {name:.200}, which is not in its own folder; put that beside it, and name it with no folder"
            )
        };
        // The name is judged before the disk is touched, because even asking for a network path sends a request.
        let slashed = PathBuf::from(name.replace('\\', "/"));
        let relative = slashed.strip_prefix(&self.path).unwrap_or(&slashed);
        let depth = relative.components().try_fold(0_usize, |depth, part| match part {
            Component::CurDir => Some(depth),
            Component::Normal(_) => Some(depth + 1),
            Component::ParentDir => depth.checked_sub(1),
            Component::RootDir | Component::Prefix(_) => None,
        });
        if depth.is_none() || relative.to_string_lossy().contains(':') {
            return outside();
        }
        let read = match paths::find(&self.path, relative).canonicalize() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(error) => Err(error.into()),
            Ok(path) if path.starts_with(&self.path) => self.read(path),
            Ok(_) => return outside(),
        };
        read.map(Some).or_else(|error| refuse!("it needs {name:.200}: {error}"))
    }

    fn read(&mut self, path: PathBuf) -> Result<Vec<u8>, MapError> {
        let (file, length) = picture::open(&path)?;
        self.bytes_read = self.bytes_read.saturating_add(length);
        if self.bytes_read > self.most_bytes {
            refuse!("a model's files have at most {} MiB", self.most_bytes >> 20);
        }
        let mut bytes = Vec::with_capacity(length as usize);
        file.take(length).read_to_end(&mut bytes)?;
        self.files.push(path);
        Ok(bytes)
    }
}

/// Decodes the file of the texture that a model calls `name`.
pub(super) fn texture(bytes: &[u8], name: &str) -> Result<DynamicImage, MapError> {
    picture::decode(Cursor::new(bytes), bytes.len() as u64, picture::MOST_TEXELS)
        .or_else(|error| refuse!("image {name:.200}: {error}"))
}
