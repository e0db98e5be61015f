//! What the tags of GeoTIFF and GDAL say about a TIFF's place, units and voids.

use std::io::{Read, Seek};

use glam::DVec2;
use tiff::decoder::Decoder;
use tiff::tags::Tag;

use super::beside::{elements, number};
use super::raster::About;
use super::tiff::unreadable;
use crate::base::MapError;
use crate::import::maps::place::{self, Crs, Grid, Method, Turn};

const GDAL_METADATA: Tag = Tag::Unknown(42112);
/// In place of an EPSG code, this says that other keys give the details.
const USER_DEFINED: u16 = 32767;

// GeoTIFF's keys.
const MODEL: u16 = 1024;
const RASTER: u16 = 1025;
const GEOGRAPHIC: u16 = 2048;
const PRIME_MERIDIAN: u16 = 2051;
const ANGLE_UNIT: u16 = 2054;
const ANGLE_UNIT_SIZE: u16 = 2055;
const SEMI_MAJOR: u16 = 2057;
const SEMI_MINOR: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PRIME_MERIDIAN_LONGITUDE: u16 = 2061;
const PROJECTED: u16 = 3072;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const LENGTH_UNIT: u16 = 3076;
const LENGTH_UNIT_SIZE: u16 = 3077;
const STANDARD_PARALLEL: u16 = 3078;
const VERTICAL: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;
// Each of these has a key for the natural origin, and another for the centre.
const ORIGIN_LONGITUDE: [u16; 2] = [3080, 3088];
const ORIGIN_LATITUDE: [u16; 2] = [3081, 3089];
const FALSE_EASTING: [u16; 2] = [3082, 3090];
const FALSE_NORTHING: [u16; 2] = [3083, 3091];
const SCALE: [u16; 2] = [3092, 3093];

struct Keys {
    /// Four numbers for each key: itself, the tag that holds its value, a count and an index.
    directory: Vec<u16>,
    doubles: Vec<f64>,
    /// All the keys' text, which names the systems.
    citations: String,
}

impl Keys {
    fn number(&self, key: u16) -> Option<f64> {
        let &[_, tag, _, at] =
            self.directory.as_chunks().0.iter().skip(1).find(|it| it[0] == key)?;
        match tag {
            0 => Some(at.into()),
            34735 => self.directory.get(usize::from(at)).map(|&it| it.into()),
            34736 => self.doubles.get(usize::from(at)).copied(),
            _ => None,
        }
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.number(key).map(|it| it as u16).filter(|&code| code != 0 && code != USER_DEFINED)
    }

    /// The metres in the unit of length that `key` names.
    fn length_unit(&self, key: u16) -> Result<Option<f64>, String> {
        let metres = |code| match code {
            9001 => Ok(1.0),
            9002 => Ok(0.3048),
            9003 => Ok(1200.0 / 3937.0),
            9005 => Ok(0.304_797_265_4),
            9014 => Ok(1.8288),
            9030 => Ok(1852.0),
            9036 => Ok(1e3),
            9093 => Ok(1609.344),
            9096 => Ok(0.9144),
            1025 => Ok(1e-3),
            1033 => Ok(0.01),
            _ => Err(format!("its unit of length, EPSG:{code}, is not known")),
        };
        self.code(key).map(metres).transpose()
    }

    /// The degrees in its unit of angle.
    fn angle_unit(&self) -> Result<f64, String> {
        let is_in_grads = matches!(self.code(GEOGRAPHIC), Some(4807 | 4810 | 4811 | 4816 | 4821));
        Ok(match self.code(ANGLE_UNIT) {
            None if is_in_grads => 0.9,
            None => self
                .number(ANGLE_UNIT_SIZE)
                .map(f64::to_degrees)
                .filter(|it| (it - 1.0).abs() > 1e-9)
                .unwrap_or(1.0),
            Some(9102 | 9122) => 1.0,
            Some(9101) => 1_f64.to_degrees(),
            Some(9103) => 1.0 / 60.0,
            Some(9104) => 1.0 / 3600.0,
            Some(9105 | 9106) => 0.9,
            Some(code) => return Err(format!("its unit of angle, EPSG:{code}, is not known")),
        })
    }

    /// The metres up in one unit of height.
    fn vertical_unit(&self) -> Result<Option<f64>, String> {
        let by_code = self.code(VERTICAL).and_then(place::vertical_unit);
        // Such a name is "NAVD88 height (ftUS)".
        let by_name = [("height", 1.0), ("depth", -1.0)].into_iter().find_map(|(word, sign)| {
            let after =
                self.citations.split_once(word).filter(|_| self.number(VERTICAL).is_some())?.1;
            let unit = after.trim_start().strip_prefix('(').and_then(|it| it.split(')').next());
            Some(sign * unit.and_then(place::metres_in).unwrap_or(1.0))
        });
        let implied = by_code.or(by_name);
        Ok(self
            .length_unit(VERTICAL_UNIT)?
            .map(|unit| unit.copysign(implied.unwrap_or(1.0)))
            .or(implied))
    }

    fn crs(&self) -> Result<Crs, String> {
        let model = self.code(MODEL);
        if let Some((_, text)) = self.citations.split_once("ESRI PE String = ")
            && self.code(PROJECTED).is_none()
            && let Some(crs) = place::from_prj(text.split('|').next().unwrap_or(text))
        {
            return Ok(crs);
        }
        let is_projected =
            model == Some(1) || [PROJECTED, METHOD].iter().any(|&it| self.number(it).is_some());
        let mut crs = match model {
            Some(3) => return Err("its coordinates are geocentric".into()),
            Some(2) => Crs::new(Method::Degrees),
            _ if is_projected => self.projection()?,
            _ if self.number(GEOGRAPHIC).is_some() => Crs::new(Method::Degrees),
            _ => Crs {
                unit: self.length_unit(LENGTH_UNIT)?.unwrap_or(1.0),
                ..Crs::new(Method::Unstated)
            },
        };
        if crs.method == Method::Degrees {
            crs.unit = self.angle_unit()?;
        }
        if self.code(PROJECTED).is_none() {
            let known = self.code(GEOGRAPHIC).and_then(place::from_epsg);
            crs.prime_meridian =
                match (self.number(PRIME_MERIDIAN_LONGITUDE), self.code(PRIME_MERIDIAN), known) {
                    (Some(longitude), ..) => longitude * self.angle_unit()?,
                    (None, None | Some(8901), known) => {
                        known.map_or(0.0, |known| known.prime_meridian)
                    }
                    (None, Some(code), _) => {
                        return Err(format!("its prime meridian, EPSG:{code}, is not known"));
                    }
                };
            if let Some(radius) = self.number(SEMI_MAJOR) {
                let by_axes = self.number(SEMI_MINOR).map(|minor| 1.0 - minor / radius);
                let by_inverse =
                    self.number(INVERSE_FLATTENING).filter(|&it| it > 1.0).map(f64::recip);
                (crs.radius, crs.flattening) =
                    (Some(radius), by_axes.or(by_inverse).unwrap_or(0.0).max(0.0));
            }
        }
        Ok(crs)
    }

    fn projection(&self) -> Result<Crs, String> {
        let unit = self.length_unit(LENGTH_UNIT)?.or(self.number(LENGTH_UNIT_SIZE));
        if let Some(code) = self.code(PROJECTED) {
            let by_name = || {
                let is_in_feet = ["(ftUS)", "(ft)"].iter().any(|it| {
                    self.citations.split('+').next().is_some_and(|name| name.contains(it))
                });
                let unit = unit.or(is_in_feet.then_some(0.3048))?;
                Some(Crs { unit, ..Crs::new(Method::Other(format!("EPSG:{code}"))) })
            };
            let crs = place::from_epsg(code).or_else(by_name);
            let crs = crs.ok_or(format!(
                "its coordinate system, EPSG:{code}, is not known, nor is its unit"
            ))?;
            return Ok(Crs { unit: unit.unwrap_or(crs.unit), ..crs });
        }
        let method = match self.code(METHOD) {
            Some(1) => Method::TransverseMercator,
            Some(7) => Method::Mercator,
            Some(17) => Method::Equirectangular,
            Some(8 | 9) => Method::Other("Lambert's conformal conic".into()),
            Some(10) => Method::Other("Lambert's azimuthal".into()),
            Some(11) => Method::Other("Albers".into()),
            Some(14..=16) => Method::Other("stereographic".into()),
            Some(24) => Method::Other("sinusoidal".into()),
            Some(code) => Method::Other(format!("GeoTIFF's method {code}")),
            None => Method::Other("one that it does not name".into()),
        };
        let (unit, angle) = (unit.unwrap_or(1.0), self.angle_unit()?);
        let either = |keys: [u16; 2]| keys.into_iter().find_map(|key| self.number(key));
        let pair = |keys: [[u16; 2]; 2]| DVec2::from(keys.map(|keys| either(keys).unwrap_or(0.0)));
        let mut crs = Crs {
            unit,
            origin: pair([ORIGIN_LONGITUDE, ORIGIN_LATITUDE]) * angle,
            false_origin: pair([FALSE_EASTING, FALSE_NORTHING]) * unit,
            scale: either(SCALE).unwrap_or(1.0),
            true_latitude: self.number(STANDARD_PARALLEL).unwrap_or(0.0) * angle,
            ..Crs::new(method)
        };
        if let Some(code @ (16001..=16060 | 16101..=16160)) = self.code(PROJECTION) {
            crs.set_utm((code % 100).into(), code > 16100);
        }
        Ok(crs)
    }
}

pub(super) fn about(decoder: &mut Decoder<impl Read + Seek>) -> Result<About, MapError> {
    let mut doubles = |tag| match decoder.find_tag(tag).map_err(unreadable)? {
        Some(value) => value.into_f64_vec().map_err(unreadable),
        None => Ok(Vec::new()),
    };
    let (scale, ties) = (doubles(Tag::ModelPixelScaleTag)?, doubles(Tag::ModelTiepointTag)?);
    let (matrix, key_doubles) =
        (doubles(Tag::ModelTransformationTag)?, doubles(Tag::GeoDoubleParamsTag)?);
    // Names may be in any encoding, and only those in UTF-8 are of use.
    let citations = decoder.get_tag_ascii_string(Tag::GeoAsciiParamsTag).unwrap_or_default();
    let mut text = |tag| match decoder.find_tag(tag).map_err(unreadable)? {
        Some(value) => value.into_string().map_err(unreadable),
        None => Ok(String::new()),
    };
    let (void, notes) = (text(Tag::GdalNodata)?, text(GDAL_METADATA)?);
    let mut shorts = |tag| {
        decoder.find_tag_unsigned_vec::<u16>(tag).map(Option::unwrap_or_default).map_err(unreadable)
    };
    let keys =
        Keys { directory: shorts(Tag::GeoKeyDirectoryTag)?, doubles: key_doubles, citations };

    let mut about = About {
        unit: keys.vertical_unit(),
        grid: grid(&keys, &scale, &ties, &matrix),
        turn: Turn::from_exif(shorts(Tag::Orientation)?.first().map_or(1, |&it| it as u8)),
        ..About::default()
    };
    if !void.trim().is_empty() {
        about.voids.push(number(&void.replace(',', "."), "its GDAL_NODATA")? as f32);
    }
    // The third axis of the grid scales the heights. Programs that mean nothing by it write 0, 1 or
    // the size of a pixel.
    let rise = match (&*matrix, &*scale, &*ties) {
        (matrix, ..) if matrix.len() == 16 => Some((matrix[10], matrix[11])),
        (_, &[across, _, up], &[_, _, value, _, _, height]) if up != across || up == 1.0 => {
            Some((up, height - value * up))
        }
        _ => None,
    };
    if let Some(rise) = rise.filter(|&(up, _)| up != 0.0) {
        (about.scale, about.offset) = rise;
    }
    for (attributes, content) in elements(&notes, "Item") {
        let attributes = attributes.to_lowercase().replace('\'', "\"");
        let has = |role| {
            attributes.contains("sample=\"0\"") && attributes.contains(&format!("role=\"{role}\""))
        };
        if has("scale") {
            about.scale = number(content, "its SCALE")?;
        } else if has("offset") {
            about.offset = number(content, "its OFFSET")?;
        } else if has("unittype") {
            about.set_unit(content);
        }
    }
    Ok(about)
}

fn grid(keys: &Keys, scale: &[f64], ties: &[f64], matrix: &[f64]) -> Result<Option<Grid>, String> {
    let (mut corner, across, down) = match (matrix, scale, ties) {
        (&[xx, xy, _, x, yx, yy, _, y, ..], ..) => {
            (DVec2::new(x, y), DVec2::new(xx, yx), DVec2::new(xy, yy))
        }
        ([], &[east, south, ..], &[column, row, _, x, y, ..]) => {
            (DVec2::new(x - column * east, y + row * south), DVec2::X * east, DVec2::NEG_Y * south)
        }
        ([], &[east, south, ..], []) => {
            let crs = keys.crs()?;
            if crs.method == Method::Degrees {
                return Err("its pixels are in degrees, and it has no ModelTiepoint".into());
            }
            let method = Method::Other("one with no ModelTiepoint".into());
            return Ok(Some(Grid::north_up(
                DVec2::ZERO,
                DVec2::new(east, south),
                Crs { method, ..crs },
            )));
        }
        ([], [], []) => return Ok(None),
        ([], [], _) => {
            return Err(
                "it is placed by tie points alone, with no ModelPixelScale; warp it north up"
                    .into(),
            );
        }
        _ => {
            return Err(
                "its ModelPixelScale, ModelTiepoint or ModelTransformation is cut short".into()
            );
        }
    };
    // With "pixel is point", coordinates are those of a pixel's middle.
    if keys.code(RASTER) == Some(2) {
        corner -= (across + down) / 2.0;
    }
    Ok(Some(Grid { corner, across, down, crs: keys.crs()? }))
}
