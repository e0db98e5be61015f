//! Files with no header: `.r16`, `.raw`, `.img` and SRTM's `.hgt`.

use std::io::Read;
use std::path::Path;

use glam::DVec2;
use serde::{Deserialize, Serialize};
use terrella_sdf::HeightMap;

use super::{Footprint, Raster};
use crate::base::MapError;

/// A map that is this many times smoother with its bytes swapped gets a warning about its byte
/// order.
const SMOOTHER: f64 = 4.0;

/// How a raw file stores each value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Encoding {
    I16Le,
    I16Be,
    U16Le,
    U16Be,
    F32Le,
    F32Be,
}

impl Encoding {
    fn bytes(self) -> usize {
        if matches!(self, Self::F32Le | Self::F32Be) { 4 } else { 2 }
    }

    fn swapped(self) -> Self {
        [Self::I16Be, Self::I16Le, Self::U16Be, Self::U16Le, Self::F32Be, Self::F32Le]
            [self as usize]
    }

    fn decode(self, row: &[u8]) -> impl Iterator<Item = f32> {
        row.chunks_exact(self.bytes()).map(move |bytes| match self {
            Self::I16Le => i16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::I16Be => i16::from_be_bytes([bytes[0], bytes[1]]).into(),
            Self::U16Le => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::U16Be => u16::from_be_bytes([bytes[0], bytes[1]]).into(),
            Self::F32Le => f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]),
            Self::F32Be => f32::from_be_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]),
        })
    }

    /// How rough a row is: the sum of the differences between neighbouring values. A difference
    /// that is too large or not a number counts as a fixed large one.
    fn roughness(self, row: &[u8]) -> f64 {
        let sane = |value: f32| {
            if value == 0.0 || (1e-9..1e9).contains(&value.abs()) { value } else { f32::NAN }
        };
        self.decode(row)
            .zip(self.decode(row).skip(1))
            .map(|(a, b)| f64::from((sane(a) - sane(b)).abs().min(1e5)))
            .sum()
    }
}

/// What a world file says about a map's file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout<'a> {
    pub(crate) name: &'a Path,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) size: Option<[u32; 2]>,
}

impl Layout<'_> {
    fn extension(&self) -> String {
        self.name.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
    }

    pub(crate) fn is_srtm(&self) -> bool {
        self.extension() == "hgt"
    }

    /// The encoding, from the world file or else the file's extension. `None` if the file is not
    /// raw.
    pub(super) fn encoding(&self) -> Option<Encoding> {
        match &*self.extension() {
            "png" | "jpg" | "jpeg" | "tif" | "tiff" => None,
            _ if self.encoding.is_some() => self.encoding,
            "hgt" => Some(Encoding::I16Be),
            "img" => Some(Encoding::I16Le),
            "r16" | "raw" => Some(Encoding::U16Le),
            _ => None,
        }
    }

    /// An SRTM tile is named for its south-west corner, as in `N44W072`, and has samples on its edges.
    fn footprint(&self, size: [u32; 2]) -> Option<Footprint> {
        let name = self.name.file_name().filter(|_| self.is_srtm())?.to_str()?.to_ascii_uppercase();
        let degrees = |text: &str, [ahead, back]: [char; 2]| {
            text.strip_prefix(ahead).map_or_else(
                || Some(-text.strip_prefix(back)?.parse::<f64>().ok()?),
                |number| number.parse().ok(),
            )
        };
        let (south, west) =
            (degrees(name.get(..3)?, ['N', 'S'])?, degrees(name.get(3..7)?, ['E', 'W'])?);
        Footprint::in_degrees(
            south + 0.5,
            west + 0.5,
            1.0 / (DVec2::from(size.map(f64::from)) - 1.0),
        )
    }
}

pub(super) fn read(
    mut file: impl Read,
    length: u64,
    layout: Layout<'_>,
    encoding: Encoding,
) -> Result<Raster, MapError> {
    let size @ [columns, rows] = layout.size.or_else(|| usual_size(length, encoding)).ok_or_else(|| {
        MapError::Invalid(format!("its {length} bytes make neither a square map nor one twice as wide as tall; give its `size` and `encoding`"))
    })?;
    let pixels = HeightMap::pixel_count(size)?;
    let expected = pixels as u64 * encoding.bytes() as u64;
    if length != expected {
        return Err(MapError::Invalid(format!(
            "the file has {length} bytes, but a {columns}×{rows} map in this encoding has {expected}; check `size` and `encoding`"
        )));
    }

    let (mut values, mut row) =
        (Vec::with_capacity(pixels), vec![0; columns as usize * encoding.bytes()]);
    let (mut as_read, mut as_swapped) = (0.0, 0.0);
    for number in 0..rows {
        file.read_exact(&mut row)?;
        values.extend(encoding.decode(&row));
        if number.is_multiple_of(rows.div_ceil(64)) {
            (as_read, as_swapped) = (
                as_read + encoding.roughness(&row),
                as_swapped + encoding.swapped().roughness(&row),
            );
        }
    }
    if pixels >= 64 && as_read > SMOOTHER * as_swapped {
        let hint = format!("{:?}", encoding.swapped()).to_lowercase();
        log::warn!(
            "{} looks byte-swapped; if the ground is all spikes, try encoding = \"{hint}\"",
            layout.name.display()
        );
    }
    let void = matches!(encoding, Encoding::I16Le | Encoding::I16Be).then_some(i16::MIN.into());
    Ok(Raster { void, footprint: layout.footprint(size), ..Raster::new(size, values) })
}

fn usual_size(length: u64, encoding: Encoding) -> Option<[u32; 2]> {
    [1, 2].into_iter().find_map(|aspect| {
        let rows = (length / encoding.bytes() as u64 / aspect).isqrt();
        (aspect * rows * rows * encoding.bytes() as u64 == length)
            .then_some([u32::try_from(aspect * rows).ok()?, rows as u32])
    })
}
