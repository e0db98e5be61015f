//! The folder or the zip that holds a map and the files that go with it.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use zip::ZipArchive;
use zip::result::ZipError;

use crate::base::text::{self, paths, same_name};
use crate::base::{MapError, picture, refuse};

/// The most that one file in a zip may unpack to.
const MOST_UNPACKED: u64 = 1 << 30;
/// The most that is read of a label, or of other text beside a map.
const MOST_TEXT: u64 = 1 << 20;
/// The extensions of the maps that are looked for in a zip. Each group is tried only if the
/// ones before it find nothing, as a picture may be only a preview.
const MAPS: [&[&str]; 3] = [
    &["hgt", "tif", "tiff", "asc", "img", "r16", "r32", "raw", "exr"],
    &["lbl"],
    &["png", "jpg", "jpeg"],
];

pub(super) trait Bytes: BufRead + Seek {}
impl<T: BufRead + Seek> Bytes for T {}

pub(crate) struct Opened {
    pub(super) bytes: Box<dyn Bytes>,
    pub(super) length: u64,
}

impl Opened {
    /// Up to `most` bytes of it, as text. Accents may be lost, for only ASCII has a meaning.
    pub(super) fn text(self, most: u64) -> Result<String, MapError> {
        let mut bytes = Vec::new();
        text::decoded(self.bytes.take(most)).read_to_end(&mut bytes)?;
        // Zeros are left by UTF-16 that has no byte-order mark, and 26 ends a file of MS-DOS.
        bytes.retain(|&byte| byte != 0 && byte != 26);
        Ok(String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into()))
    }
}

pub(crate) fn extension(name: impl AsRef<Path>) -> String {
    name.as_ref().extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

pub(crate) struct Folder<'a> {
    /// The file that the world names.
    path: &'a Path,
    /// If that is a zip, it and the names of its files.
    zip: Option<(ZipArchive<BufReader<File>>, Vec<String>)>,
    /// If it is given, no other files on the disk are looked for.
    only: Option<&'a [String]>,
    /// The other files on the disk that were read, by their paths from the folder.
    pub(crate) used: Vec<String>,
}

fn unreadable(error: impl Into<ZipError>) -> MapError {
    MapError::Invalid(match error.into() {
        ZipError::Io(cause) => format!("not a readable zip: {cause}"),
        error => format!("not a readable zip: {error}"),
    })
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

impl<'a> Folder<'a> {
    /// The folder of the map at `path`, or the zip there, and the map's name in it.
    pub(crate) fn of(
        path: &'a Path,
        only: Option<&'a [String]>,
    ) -> Result<(Self, String), MapError> {
        let mut folder = Self { path, zip: None, only, used: Vec::new() };
        if extension(path) != "zip" {
            return Ok((folder, file_name(path)));
        }
        let zip = ZipArchive::new(picture::open(path)?.0).map_err(unreadable)?;
        let names: Vec<_> = zip.file_names().map(|name| name.replace('\\', "/")).collect();
        // macOS adds a hidden twin of each file.
        let shown = names.iter().filter(|name| !file_name(Path::new(name)).starts_with('.'));
        let found = MAPS.map(|kinds| {
            Vec::from_iter(shown.clone().filter(|name| kinds.contains(&&*extension(name))))
        });
        let name = match found.iter().find(|maps| !maps.is_empty()).map(|maps| &maps[..]) {
            Some([name]) => (*name).clone(),
            Some([one, other, ..]) => {
                refuse!(
                    "the zip holds more than one map, such as {one} and {other}; unpack the one to use"
                )
            }
            _ => refuse!(
                "the zip holds no map: no file in it ends in .{}",
                MAPS.concat().join(", .")
            ),
        };
        folder.zip = Some((zip, names));
        Ok((folder, name))
    }

    fn on_disk(&self, name: &str) -> PathBuf {
        if name == file_name(self.path) {
            return self.path.into();
        }
        paths::find(self.path.parent().unwrap_or(Path::new("")), Path::new(name))
    }

    /// The name of the file that `written` means in the file `from`, if there is one. Letter case
    /// does not matter.
    pub(super) fn find(&self, from: &str, written: &str) -> Option<String> {
        let name = format!(
            "{}{}",
            &from[..from.rfind('/').map_or(0, |at| at + 1)],
            written.replace('\\', "/")
        );
        if let Some((_, names)) = &self.zip {
            return names.iter().find(|it| same_name(it, &name)).cloned();
        }
        let path = self.on_disk(&name);
        let is_allowed = path == self.path
            || self.only.is_none_or(|only| only.iter().any(|it| same_name(it, &name)));
        let name = if name.contains('/') { name } else { file_name(&path) };
        (is_allowed && path.is_file()).then_some(name)
    }

    /// A file whose name is `name` with one of `extensions` added, or in place of its own.
    pub(super) fn beside(&self, name: &str, extensions: &[&str]) -> Option<String> {
        let whole = file_name(Path::new(name));
        let stem = whole.rsplit_once('.').map_or(&*whole, |(stem, _)| stem);
        let names =
            extensions.iter().flat_map(|it| [format!("{whole}.{it}"), format!("{stem}.{it}")]);
        names.filter_map(|written| self.find(name, &written)).find(|found| found != name)
    }

    /// The start of a file, as text.
    pub(super) fn text(&mut self, name: &str) -> Result<String, MapError> {
        self.open(name)?.text(MOST_TEXT)
    }

    pub(super) fn open(&mut self, name: &str) -> Result<Opened, MapError> {
        let Some((zip, names)) = &mut self.zip else {
            let path = self.on_disk(name);
            let (bytes, length) = picture::open(&path)?;
            if path != self.path && !self.used.iter().any(|used| used == name) {
                self.used.push(name.into());
            }
            return Ok(Opened { bytes: Box::new(bytes), length });
        };
        let number = names.iter().position(|it| it == name).unwrap_or(names.len());
        let packed = zip.by_index(number).map_err(unreadable)?;
        let (length, mut bytes) = (packed.size(), Vec::new());
        if length > MOST_UNPACKED {
            refuse!(
                "{name} in the zip unpacks to {length} bytes, and the limit is {} GiB",
                MOST_UNPACKED >> 30
            );
        }
        packed.take(length + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() as u64 != length {
            refuse!("{name} in the zip does not unpack to the {length} bytes that it claims");
        }
        Ok(Opened { bytes: Box::new(Cursor::new(bytes)), length })
    }
}
