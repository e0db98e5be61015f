//! ESRI's ASCII grid: some keys with their values, and then the heights as text.

use glam::DVec2;
use terrella_sdf::HeightMap;

use super::beside::number;
use super::folder::Opened;
use super::raster::{About, Raster};
use crate::base::{MapError, refuse};
use crate::import::maps::place::{Crs, Grid, Method};

const KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];

pub(super) fn is_grid(start: &[u8]) -> bool {
    let letters = start.iter().filter(|byte| byte.is_ascii_graphic());
    let word: Vec<_> = letters.take(5).map(u8::to_ascii_lowercase).collect();
    word == b"ncols" || word == b"nrows"
}

fn is_gap(letter: char) -> bool {
    letter.is_whitespace() || ";=:\"".contains(letter)
}

fn is_gap_or_comma(letter: char) -> bool {
    is_gap(letter) || letter == ','
}

fn words(text: &str, gap: fn(char) -> bool) -> impl Iterator<Item = &str> + Clone {
    text.split(gap).filter(|word| !word.is_empty())
}

/// The value of each of [`KEYS`], and the text after them.
fn header(mut text: &str) -> Result<([Option<f64>; 10], &str), MapError> {
    let mut values = [None; 10];
    loop {
        text = text.trim_start_matches(is_gap_or_comma);
        let (word, rest) = text.split_at(text.find(is_gap_or_comma).unwrap_or(text.len()));
        if !word.starts_with(char::is_alphabetic) || word.parse::<f64>().is_ok() {
            return Ok((values, text));
        }
        let key = word.to_lowercase().replace("centre", "center");
        let key = if key == "nodata" { "nodata_value" } else { &key };
        let Some(at) = KEYS.iter().position(|known| *known == key) else {
            refuse!("`{word:.40}` is no key of an ASCII grid, whose keys are {}", KEYS.join(", "));
        };
        let rest = rest.trim_start_matches(is_gap_or_comma);
        let value;
        (value, text) = rest.split_at(rest.find(is_gap).unwrap_or(rest.len()));
        let value = number(&value.trim_end_matches(',').replace(',', "."), key)?;
        if values[at].replace(value).is_some() {
            refuse!("`{key}` is given twice");
        }
    }
}

/// The `count` values in `text`. A comma parts two values or is a decimal point, whichever gives
/// that many.
fn values(text: &str, [columns, rows]: [u32; 2]) -> Result<Vec<f32>, MapError> {
    let count = HeightMap::pixel_count([columns, rows])?;
    let (parted, joined) = (words(text, is_gap_or_comma), words(text, is_gap));
    let (found, mut chosen) = (parted.clone().count(), parted);
    if found != count {
        let inner = joined.clone().map(|word| word.trim_matches(','));
        if inner.clone().filter(|word| !word.is_empty()).count() != count {
            refuse!("it has {found} values, but `ncols` and `nrows` make {count}");
        }
        let mut halves = inner.filter_map(|word| word.split_once(','));
        if halves.all(|(whole, rest)| {
            rest.len() == 3 && (1..=3).contains(&whole.trim_start_matches(['-', '0']).len())
        }) {
            refuse!(
                "its commas may mark either decimals or thousands; write decimals with a point"
            );
        }
        chosen = joined;
    }
    let words = chosen.map(|word| word.trim_matches(',')).filter(|word| !word.is_empty());
    let mut values = Vec::with_capacity(count);
    for word in words {
        let Ok(value) = word.parse::<f64>().or_else(|_| word.replace(',', ".").parse()) else {
            let (row, column) =
                (values.len() / columns as usize + 1, values.len() as u32 % columns + 1);
            refuse!("`{word:.40}` in row {row}, column {column} is not a number");
        };
        values.push(value as f32);
    }
    Ok(values)
}

pub(super) fn read(file: Opened) -> Result<Raster, MapError> {
    let text = file.text(u64::MAX)?;
    let ([columns, rows, left, bottom, x, y, cell, dx, dy, void], body) = header(&text)?;
    let side = |value: Option<f64>, key| match value {
        Some(side) if side.fract() == 0.0 && (1.0..4e9).contains(&side) => Ok(side as u32),
        Some(side) => refuse!("`{key}` must be a whole number from 1, not {side:?}"),
        None => refuse!("it has no `{key}`, which an ASCII grid starts with"),
    };
    let size = [side(columns, "ncols")?, side(rows, "nrows")?];
    let grid = || {
        let step = DVec2::from(<[f64; 2]>::from(
            dx.or(cell).zip(dy.or(cell)).ok_or("it has no `cellsize`")?,
        ));
        if !step.cmpgt(DVec2::ZERO).all() {
            return Err(format!("its `cellsize` must be positive, not {:?}", step.min_element()));
        }
        let edge = |edge: Option<f64>, middle: Option<f64>, step: f64, axis| match (edge, middle) {
            (Some(edge), None) => Ok(edge),
            (None, Some(middle)) => Ok(middle - step / 2.0),
            _ => Err(format!("it must have either `{axis}llcorner` or `{axis}llcenter`")),
        };
        let top = edge(bottom, y, step.y, 'y')? + step.y * f64::from(size[1]);
        let corner = DVec2::new(edge(left, x, step.x, 'x')?, top);
        Ok(Some(Grid::north_up(corner, step, Crs::new(Method::Unstated))))
    };
    let about =
        About { voids: Vec::from_iter(void.map(|it| it as f32)), grid: grid(), ..About::default() };
    Ok(Raster::new(size, values(body, size)?, about))
}
