//! Writes results to files, which are replaced atomically, and to standard output.
//!
//! May use nothing else in this crate.

mod draft;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use terrella::render::Picture;

pub(crate) use draft::clean_up_on_interrupt;

/// Replaces the file at `path` with what `write` writes, and keeps its permissions. If that fails,
/// the old file stays.
pub(crate) fn write_file<T>(
    path: &Path,
    write: impl FnOnce(&File) -> io::Result<T>,
) -> anyhow::Result<T> {
    let replace = || {
        if path.metadata().is_ok_and(|old| !old.is_file()) {
            // A pipe or a device cannot be replaced, only written to.
            return write(&File::create(path)?);
        }
        let path = through_links(path)?;
        draft::write_beside(&path, write, |draft| Ok(draft.persist(&path)?))
    };
    replace().with_context(|| format!("cannot write {}", path.display()))
}

/// Where `path` leads if it is a symbolic link, whether or not there is a file there yet.
fn through_links(path: &Path) -> io::Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = path.read_link() else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

pub(crate) fn write_png(path: &Path, picture: &Picture) -> anyhow::Result<()> {
    write_file(path, |file| encode_png(file, picture))
}

/// [`write_png`], which fails if there is a file at `path`.
pub(crate) fn write_new_png(path: &Path, picture: &Picture) -> anyhow::Result<()> {
    let write = |file: &File| encode_png(file, picture);
    draft::write_beside(path, write, |draft| Ok(draft.persist_noclobber(path)?))
        .with_context(|| format!("cannot write {}", path.display()))
}

fn encode_png(file: &File, picture: &Picture) -> io::Result<()> {
    let mut encoder = png::Encoder::new(BufWriter::new(file), picture.size[0], picture.size[1]);
    encoder.set_color(png::ColorType::Rgb);
    let rgb: Vec<u8> =
        picture.rgba.chunks_exact(4).flat_map(|pixel| &pixel[..3]).copied().collect();
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&rgb)?;
    Ok(writer.finish()?)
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
        .find(|name| Path::new(name).symlink_metadata().is_err())
        .unwrap_or_default()
}
