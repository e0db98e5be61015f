//! Writes results: whole or not at all.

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
        // With a fixed name, the draft of an interrupted run is replaced by the next one.
        let name = path.with_added_extension("part");
        let draft = NamedTempFile::from_parts(File::create(&name)?, TempPath::try_from_path(name)?);
        let result = write(draft.as_file())?;
        draft.as_file().sync_all()?;
        draft.persist(&path)?;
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

/// Prints one line of results. Unlike `println!`, it does not panic if the reader has gone.
pub(crate) fn print(line: impl std::fmt::Display) -> anyhow::Result<()> {
    writeln!(io::stdout(), "{line}").context("cannot write to standard output")
}

/// A name in the working folder that no file has yet.
pub(crate) fn free_name(stem: &str, extension: &str) -> String {
    let numbered = (2..).map(|number| format!("{stem}-{number}.{extension}"));
    std::iter::once(format!("{stem}.{extension}"))
        .chain(numbered)
        .find(|name| !Path::new(name).exists())
        .unwrap_or_default()
}
