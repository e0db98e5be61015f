//! Writes results to files, which are replaced atomically, and to standard output.
//!
//! May use nothing else in this crate.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::Context;
use tempfile::{NamedTempFile, TempPath};
use terrella::render::Picture;

/// Replaces the file at `path` with what `write` writes. If that fails, the old file stays.
pub(crate) fn write_file<T>(
    path: &Path,
    write: impl FnOnce(&File) -> io::Result<T>,
) -> anyhow::Result<T> {
    let replace = || {
        if path.metadata().is_ok_and(|old| !old.is_file()) {
            // A pipe or a device cannot be replaced, only written to.
            return write(&File::create(path)?);
        }
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        // The temporary file has a fixed name, so one left by a killed run is reused by the next.
        let name = path.with_added_extension("part");
        let temporary =
            NamedTempFile::from_parts(File::create(&name)?, TempPath::try_from_path(name)?);
        let result = write(temporary.as_file())?;
        temporary.as_file().sync_all()?;
        temporary.persist(&path)?;
        Ok(result)
    };
    replace().with_context(|| format!("cannot write {}", path.display()))
}

pub(crate) fn write_png(path: &Path, picture: &Picture) -> anyhow::Result<()> {
    write_file(path, |file| {
        let mut encoder = png::Encoder::new(BufWriter::new(file), picture.size[0], picture.size[1]);
        encoder.set_color(png::ColorType::Rgb);
        let rgb: Vec<u8> =
            picture.rgba.chunks_exact(4).flat_map(|pixel| &pixel[..3]).copied().collect();
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&rgb)?;
        Ok(writer.finish()?)
    })
}

/// Prints one line of results. Unlike `println!`, it does not panic if the pipe is closed.
pub(crate) fn print(line: impl std::fmt::Display) -> anyhow::Result<()> {
    writeln!(io::stdout(), "{line}").context("cannot write to standard output")
}

/// The first of `stem.extension`, `stem-2.extension` and so on that is not in the working folder.
pub(crate) fn unused_name(stem: &str, extension: &str) -> String {
    let numbered = (2..).map(|number| format!("{stem}-{number}.{extension}"));
    std::iter::once(format!("{stem}.{extension}"))
        .chain(numbered)
        .find(|name| !Path::new(name).exists())
        .unwrap_or_default()
}
