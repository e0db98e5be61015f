//! The files that GIS programs leave beside a map: its place, its coordinate system, GDAL's notes
//! and its mask.

use glam::DVec2;

use super::folder::{Folder, extension};
use super::raster::About;
use super::tiff::Tiff;
use crate::base::{MapError, refuse};
use crate::import::maps::place::{Crs, Grid, Method, from_prj};

/// Adds to `about` what the files beside the map `name` say. As in GDAL, its notes come before
/// the map's own word, and that comes before the other files.
pub(super) fn describe(
    folder: &mut Folder<'_>,
    name: &str,
    about: &mut About,
) -> Result<(), MapError> {
    let (mut system, mut is_noted) = (None, false);
    if let Some(notes) = folder.find(name, &format!("{}.aux.xml", last_part(name))) {
        let text = folder.text(&notes)?;
        if !text.contains("</PAMDataset>") && !text.replace(' ', "").contains("<PAMDataset/>") {
            refuse!("{notes} is cut short, or is not GDAL's: it has no </PAMDataset>");
        }
        let band = elements(&text, "PAMRasterBand").next().map_or("", |(_, band)| band);
        let field = |within, tag| elements(within, tag).next().map(|(_, content)| content);
        let stated = |tag| {
            field(band, tag).map(|text| number(text, &format!("{tag} in {notes}"))).transpose()
        };
        about.scale = stated("Scale")?.unwrap_or(about.scale);
        about.offset = stated("Offset")?.unwrap_or(about.offset);
        if let Some(void) = stated("NoDataValue")? {
            about.voids = vec![void as f32];
        }
        about.set_unit(field(band, "UnitType").unwrap_or(""));
        let transform = field(&text, "GeoTransform");
        if let Some(numbers) = transform {
            let [x, xx, xy, y, yx, yy] = six_numbers(numbers.split(','), &notes)?;
            set_place(about, [[x, y], [xx, yx], [xy, yy]].map(DVec2::from));
        }
        system = field(&text, "SRS").map(|text| (text.replace("&quot;", "\""), notes.clone()));
        is_noted = system.is_some();
        // Viewers leave notes that hold only statistics, which a save can do without.
        let tags = ["Scale", "Offset", "NoDataValue", "UnitType"];
        if !is_noted && transform.is_none() && tags.iter().all(|tag| field(band, tag).is_none()) {
            folder.used.retain(|used| *used != notes);
        }
    }

    let kind = extension(name);
    let (first, last) = (kind.chars().next().unwrap_or('_'), kind.chars().last().unwrap_or('_'));
    let kinds = [&*format!("{first}{last}w"), &format!("{kind}w"), "wld"].map(String::from);
    if matches!(about.grid, Ok(None))
        && let Some(file) = folder.beside(name, &kinds.each_ref().map(|it| &**it))
        && extension(&file) != "raw"
    {
        let text = folder.text(&file)?.replace(',', ".");
        let [xx, yx, xy, yy, x, y] = six_numbers(text.split_whitespace(), &file)?;
        let [middle, across, down] = [[x, y], [xx, yx], [xy, yy]].map(DVec2::from);
        set_place(about, [middle - (across + down) / 2.0, across, down]);
    }

    let Ok(Some(grid)) = &mut about.grid else { return Ok(()) };
    if !is_noted
        && grid.crs.method == Method::Unstated
        && let Some(file) = folder.beside(name, &["prj"])
    {
        system = Some((folder.text(&file)?, file));
    }
    match system.map(|(text, file)| from_prj(&text).ok_or(file)) {
        Some(Ok(crs)) => grid.crs = crs,
        Some(Err(file)) => {
            about.grid = Err(format!("the coordinate system in {file} cannot be read"))
        }
        None => {}
    }
    Ok(())
}

/// Calls `hide` with the number of each pixel that a `.msk` file beside the map leaves out.
pub(super) fn mask(
    folder: &mut Folder<'_>,
    name: &str,
    size: [u32; 2],
    hide: impl FnMut(usize),
) -> Result<(), MapError> {
    let Some(file) = folder.find(name, &format!("{}.msk", last_part(name))) else { return Ok(()) };
    let masked =
        Tiff::open(folder.open(&file)?).and_then(|mut mask| mask.hide_zeros(0, size, hide));
    masked.map_err(|error| MapError::Invalid(format!("its mask, {file}: {error}")))
}

fn last_part(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

fn set_place(about: &mut About, [corner, across, down]: [DVec2; 3]) {
    let crs = about.grid.clone().ok().flatten().map_or(Crs::new(Method::Unstated), |grid| grid.crs);
    about.grid = Ok(Some(Grid { corner, across, down, crs }));
}

fn six_numbers<'a>(words: impl Iterator<Item = &'a str>, file: &str) -> Result<[f64; 6], MapError> {
    let numbers: Vec<_> =
        words.map(|word| number(word, &format!("a value in {file}"))).collect::<Result<_, _>>()?;
    match numbers.try_into() {
        Ok(six) => Ok(six),
        Err(found) => refuse!("{file} must give a place as six numbers, not {}", found.len()),
    }
}

/// The number in `text`. An error calls it `what`.
pub(super) fn number(text: &str, what: &str) -> Result<f64, MapError> {
    text.trim()
        .parse()
        .or_else(|_| refuse!("{what} is `{:.40}`, which is not a number", text.trim()))
}

/// The attributes and the content of each `<tag>` in the simple XML that GDAL writes.
pub(super) fn elements<'a>(
    mut xml: &'a str,
    tag: &str,
) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
    let (open, close) = (format!("<{tag}"), format!("</{tag}>"));
    std::iter::from_fn(move || {
        loop {
            let attributes;
            (attributes, xml) = xml.split_once(&open)?.1.split_once('>')?;
            if !attributes.starts_with(char::is_alphanumeric) && !attributes.ends_with('/') {
                let content;
                (content, xml) = xml.split_once(&close)?;
                return Some((attributes, content));
            }
        }
    })
}
