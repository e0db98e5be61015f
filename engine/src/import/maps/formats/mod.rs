//! The formats that maps are published in. Each has a file that gives values as they are stored, with
//! what the file says about them; `heights` and `colors` choose among them.
//!
//! May use `base` and `place`.

mod ascii;
mod beside;
mod codecs;
mod exr;
mod folder;
mod geotiff;
pub(super) mod grey;
mod label;
mod pds;
mod raster;
pub(super) mod raw;
mod sample;
mod tiff;

use std::io::BufRead;
use std::path::Path;

use image::RgbaImage;
use terrella_sdf::HeightMap;

use folder::Opened;
pub(super) use folder::{Folder, extension};
pub(super) use raster::{About, Raster};
pub(crate) use raw::{Encoding, Layout};

use self::tiff::Tiff;
use super::place::Turn;
use crate::base::{MapError, picture, refuse};

/// How files start that would pass for raw values, and what they are.
const NOT_READ: [(&[u8], &str); 6] = [
    (b"EHFA_HEADER_TAG", "an ERDAS Imagine file"),
    (b"LBLSIZE=", "a VICAR image"),
    (b"Object = IsisCube", "an ISIS cube"),
    (b"\x89HDF\r\n", "an HDF5 or NetCDF file"),
    (b"\0\0\0\x0CjP  ", "a JPEG 2000 picture"),
    (b"<?xml", "XML, such as a PDS4 label"),
];

/// Reads the elevation map called `name`, and the files beside it that say more about it.
pub(super) fn heights(
    folder: &mut Folder<'_>,
    name: &str,
    layout: Layout,
) -> Result<Raster, MapError> {
    let mut raster = if let Some(unpack) = layout.encoding.and_then(Encoding::of_colors) {
        let (picture, about) = picture_of(folder, name)?;
        grey::packed_heights(&picture, about, unpack)
    } else {
        stored_heights(folder, name, layout)?
    };
    beside::describe(folder, name, &mut raster.about)?;
    beside::mask(folder, name, raster.size, |at| raster.values[at] = f32::NAN)?;
    Ok(raster)
}

/// Reads the colour map called `name`, likewise. Its voids are transparent.
pub(super) fn colors(folder: &mut Folder<'_>, name: &str) -> Result<(RgbaImage, About), MapError> {
    let (mut picture, mut about) = picture_of(folder, name)?;
    beside::describe(folder, name, &mut about)?;
    let size = picture.dimensions().into();
    beside::mask(folder, name, size, |at| picture.as_mut()[4 * at + 3] = 0)?;
    Ok((picture, about))
}

fn stored_heights(folder: &mut Folder<'_>, name: &str, layout: Layout) -> Result<Raster, MapError> {
    let mut file = folder.open(name)?;
    let (start, kind) = (first_bytes(&mut file)?, extension(name));
    if let Some((_, what)) = NOT_READ.iter().find(|(magic, _)| start.starts_with(magic))
        && (layout.encoding.is_none() || layout.size.is_none())
    {
        refuse!("it is {what}, which is not read; convert it to GeoTIFF");
    }
    if kind == "lbl" || label::is_label(&start) {
        return pds::read(folder, name, None, layout);
    }
    // A raw file can start with any bytes, so its name and the world file decide.
    let usual = Encoding::usual(&kind).or((kind == "r32").then_some(Encoding::F32Le));
    let has_header = ["png", "jpg", "jpeg", "tif", "tiff", "exr", "asc"].contains(&&*kind);
    if let Some(encoding) = layout.encoding.or(usual).filter(|_| !has_header) {
        if let Some(label) = pds::label_beside(folder, name)? {
            return pds::read(folder, &label, Some(name), layout);
        }
        if let Some(header) = folder.beside(name, &["hdr"]) {
            log::warn!(
                "{header} is not read, so the world file must give the `encoding`, `size`, `spacing` and `void` of {name}"
            );
        }
        let mut raster = raw::read(file.bytes, file.length, name, layout, encoding)?;
        if kind == "hgt" {
            raster.about.grid = Ok(raw::srtm_grid(name, raster.size));
        }
        return Ok(raster);
    }
    if layout.encoding.is_some() || layout.size.is_some() {
        log::warn!("{name} is not a raw file, so its own `encoding` and `size` are used");
    }
    if tiff::is_tiff(&start) {
        Tiff::open(file)?.heights(name)
    } else if exr::is_exr(&start) {
        exr::read(file)
    } else if kind == "asc" || ascii::is_grid(&start) {
        ascii::read(file)
    } else {
        let (picture, about) = plain_picture(file)?;
        Ok(grey::heights(&picture, about, name))
    }
}

fn picture_of(folder: &mut Folder<'_>, name: &str) -> Result<(RgbaImage, About), MapError> {
    let mut file = folder.open(name)?;
    if !tiff::is_tiff(&first_bytes(&mut file)?) {
        return plain_picture(file).map(|(picture, about)| (picture.into_rgba8(), about));
    }
    let mut tiff = Tiff::open(file)?;
    let about = tiff.about()?;
    match tiff.colors(&about.voids)? {
        Some(picture) => Ok((picture, about)),
        None => Ok((plain_picture(folder.open(name)?)?.0.into_rgba8(), about)),
    }
}

fn plain_picture(file: Opened) -> Result<(image::DynamicImage, About), MapError> {
    let (picture, orientation) =
        picture::with_orientation(file.bytes, file.length, HeightMap::MAX_PIXELS)?;
    Ok((picture, About { turn: Turn::from_exif(orientation.to_exif()), ..About::default() }))
}

fn first_bytes(file: &mut Opened) -> Result<Vec<u8>, MapError> {
    Ok(file.bytes.fill_buf()?.iter().take(1024).copied().collect())
}

/// Whether a name is that of an SRTM tile.
pub(crate) fn is_srtm(name: impl AsRef<Path>) -> bool {
    extension(name) == "hgt"
}
