//! Files with no header: `.r16`, `.r32`, `.raw`, `.img` and SRTM's `.hgt`.

use std::io::Read;
use std::path::Path;

use glam::DVec2;
use serde::{Deserialize, Serialize};
use terrella_sdf::HeightMap;

use super::raster::{About, Raster};
use super::sample::{Kind, Sample};
use crate::base::{MapError, refuse};
use crate::import::maps::place::{Crs, Grid, Method};

/// A map that is this many times smoother in another encoding gets a warning.
const SMOOTHER: f64 = 4.0;

/// How a raw file stores each value, or how a picture packs it in colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Encoding {
    U8,
    I16Le,
    I16Be,
    U16Le,
    U16Be,
    F32Le,
    F32Be,
    #[serde(rename = "terrain_rgb")]
    TerrainRgb,
    Terrarium,
}

impl Encoding {
    /// The encoding that goes with an extension.
    pub(crate) fn usual(extension: &str) -> Option<Self> {
        match extension {
            "hgt" => Some(Self::I16Be),
            "img" => Some(Self::I16Le),
            "r16" | "raw" => Some(Self::U16Le),
            _ => None,
        }
    }

    /// If it is of colours, what turns their 24 bits into metres.
    pub(crate) fn of_colors(self) -> Option<fn(f64) -> f64> {
        match self {
            Self::TerrainRgb => Some(|packed| (packed - 100_000.0) / 10.0),
            Self::Terrarium => Some(|packed| packed / 256.0 - 32_768.0),
            _ => None,
        }
    }

    pub(super) fn sample(self) -> Sample {
        let (kind, bits) = match self {
            Self::U8 | Self::TerrainRgb | Self::Terrarium => (Kind::Unsigned, 8),
            Self::I16Le | Self::I16Be => (Kind::Signed, 16),
            Self::U16Le | Self::U16Be => (Kind::Unsigned, 16),
            Self::F32Le | Self::F32Be => (Kind::Float, 32),
        };
        Sample {
            kind,
            bits,
            is_big_endian: matches!(self, Self::I16Be | Self::U16Be | Self::F32Be),
        }
    }

    fn swapped(self) -> Self {
        let pairs =
            [[Self::I16Le, Self::I16Be], [Self::U16Le, Self::U16Be], [Self::F32Le, Self::F32Be]];
        let others = pairs.into_iter().filter(|pair| pair.contains(&self)).flatten();
        others.into_iter().find(|&other| other != self).unwrap_or(self)
    }

    /// How rough a row is: the sum of the differences between neighbouring values. A difference
    /// that is too large or not a number counts as a fixed large one.
    fn roughness(self, row: &[u8]) -> f64 {
        let sane = |value: f32| {
            if value == 0.0 || (1e-9..1e9).contains(&value.abs()) { value } else { f32::NAN }
        };
        let values = || self.sample().decode(row);
        values()
            .zip(values().skip(1))
            .map(|(a, b)| f64::from((sane(a) - sane(b)).abs().min(1e5)))
            .sum()
    }
}

/// What a world file says about how a map is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) encoding: Option<Encoding>,
    pub(crate) size: Option<[u32; 2]>,
}

/// The longitude and latitude of an SRTM tile's south-west corner, from a name such as `N44W072`.
pub(crate) fn srtm_corner(name: &Path) -> Option<DVec2> {
    let name = name.file_name()?.to_str()?.to_ascii_uppercase();
    let degrees = |text: &str, [ahead, back]: [char; 2]| {
        text.strip_prefix(ahead).map_or_else(
            || Some(-text.strip_prefix(back)?.parse::<f64>().ok()?),
            |number| number.parse().ok(),
        )
    };
    Some(DVec2::new(degrees(name.get(3..7)?, ['E', 'W'])?, degrees(name.get(..3)?, ['N', 'S'])?))
}

/// An SRTM tile spans one degree, and has samples on its edges.
pub(super) fn srtm_grid(name: &str, size: [u32; 2]) -> Option<Grid> {
    let step = 1.0 / (DVec2::from(size.map(f64::from)) - 1.0);
    let corner = srtm_corner(Path::new(name))? + DVec2::new(-step.x / 2.0, 1.0 + step.y / 2.0);
    Some(Grid::north_up(corner, step, Crs::new(Method::Degrees)))
}

pub(crate) fn read(
    mut file: impl Read,
    length: u64,
    name: &str,
    layout: Layout,
    encoding: Encoding,
) -> Result<Raster, MapError> {
    let sample = encoding.sample();
    let Some(size @ [columns, rows]) = layout.size.or_else(|| usual_size(length, sample)) else {
        refuse!(
            "its {length} bytes make neither a square map nor one twice as wide as tall; give its `size` and `encoding`"
        );
    };
    let pixels = HeightMap::pixel_count(size)?;
    let expected = pixels as u64 * sample.bytes() as u64;
    if length != expected {
        refuse!(
            "the file has {length} bytes, but a {columns}×{rows} map in this encoding has {expected}; check `size` and `encoding`"
        );
    }

    // A square of floats or of bytes is as long as a map of 16 bits that is twice as wide as tall.
    let is_guessed = layout.encoding.is_none() && layout.size.is_none() && columns == 2 * rows;
    let mut rivals = vec![encoding.swapped()];
    if is_guessed && sample.bits == 16 {
        rivals.extend([Encoding::F32Le, Encoding::F32Be]);
    }
    let (mut values, mut row) =
        (Vec::with_capacity(pixels), vec![0; columns as usize * sample.bytes()]);
    let (mut as_read, mut as_rivals) = (0.0, vec![0.0; rivals.len()]);
    for number in 0..rows {
        file.read_exact(&mut row)?;
        values.extend(sample.decode(&row));
        if number.is_multiple_of(rows.div_ceil(64)) {
            as_read += encoding.roughness(&row);
            as_rivals
                .iter_mut()
                .zip(&rivals)
                .for_each(|(sum, rival)| *sum += rival.roughness(&row));
        }
    }
    // Read as floats, smooth 16-bit heights can be smoother still, so floats need wild ones too.
    let is_wild = as_read > 2000.0 * f64::from(columns) * f64::from(rows.min(32));
    let likely = rivals.into_iter().zip(as_rivals).filter(|&(rival, roughness)| {
        pixels >= 64 && as_read > SMOOTHER * roughness && (is_wild || rival == encoding.swapped())
    });
    if let Some((rival, _)) = likely.min_by(|a, b| a.1.total_cmp(&b.1)) {
        let looks = if rival == encoding.swapped() { "byte-swapped" } else { "like floats" };
        let hint = format!("{rival:?}").to_lowercase();
        log::warn!("{name} looks {looks}; if the ground is all spikes, try encoding = \"{hint}\"");
    }
    let raster = Raster::new(size, values, About::default());
    Ok(Raster { is_short: sample.is_short(), is_eight_bit: sample.bits == 8, ..raster })
}

fn usual_size(length: u64, sample: Sample) -> Option<[u32; 2]> {
    [1, 2].into_iter().find_map(|aspect| {
        let rows = (length / sample.bytes() as u64 / aspect).isqrt();
        (aspect * rows * rows * sample.bytes() as u64 == length)
            .then_some([u32::try_from(aspect * rows).ok()?, rows as u32])
    })
}
