//! Images of NASA's Planetary Data System, version 3, whose label is in the same file or beside it.

use std::io::{Read, Seek, SeekFrom};

use glam::DVec2;
use terrella_sdf::HeightMap;

use super::folder::Folder;
use super::label::Label;
use super::raster::{About, Raster};
use super::raw::Layout;
use super::sample::{Kind, Sample};
use crate::base::{MapError, refuse};
use crate::import::maps::place::{Crs, Grid, Method, Turn, metres_in};

// The objects that keys are looked for in.
const FILE: &[&str] = &["UNCOMPRESSED_FILE", "FILE", ""];
const IMAGE: &[&str] = &["IMAGE"];
const MAP: &[&str] = &["IMAGE_MAP_PROJECTION", "IMAGE_MAP_PROJECTION_CATALOG", "IMAGE", ""];
const VOIDS: [&str; 6] =
    ["MISSING_CONSTANT", "INVALID_CONSTANT", "NULL_CONSTANT", "MISSING", "NULL", "CORE_NULL"];

/// The name of the label that lies beside the image `name`. It may call that by an old name, but
/// not by the name of another file.
pub(super) fn label_beside(
    folder: &mut Folder<'_>,
    name: &str,
) -> Result<Option<String>, MapError> {
    let Some(file) = folder.beside(name, &["lbl"]) else { return Ok(None) };
    let in_label = |error| MapError::Invalid(format!("{file}: {error}"));
    let label = Label::parse(&folder.text(&file)?).map_err(in_label)?;
    let image = pointer(&label).map_err(in_label)?.0.unwrap_or(&file);
    if folder.find(&file, image).is_some_and(|found| found != name) {
        folder.used.retain(|used| *used != file);
        return Ok(None);
    }
    Ok(Some(file))
}

/// The file that holds the image, unless that is the label's own, and the byte that it starts at.
fn pointer(label: &Label) -> Result<(Option<&str>, u64), MapError> {
    let (file, start) = match label.items(FILE, "^IMAGE")? {
        [start] if start.number().is_some() => (None, Some(start)),
        [file] => (Some(file.text.trim()), None),
        [file, start] => (Some(file.text.trim()), Some(start)),
        _ => refuse!("its PDS label has no ^IMAGE, which says where the image is"),
    };
    let Some(start) = start else { return Ok((file, 0)) };
    let Some(number) = start.number().filter(|it| it.fract() == 0.0 && (1.0..4e9).contains(it))
    else {
        refuse!("in its PDS label, ^IMAGE must count from 1, and not be `{:.40}`", start.text);
    };
    let unit = match label.count(FILE, "RECORD_BYTES")? {
        _ if number == 1.0 || start.unit.as_ref().is_some_and(|unit| unit.starts_with("BYTE")) => 1,
        Some(bytes) => bytes,
        None => refuse!("its PDS label counts ^IMAGE in records, and has no RECORD_BYTES"),
    };
    Ok((file, (number as u64 - 1) * u64::from(unit)))
}

fn sample(label: &Label) -> Result<Sample, MapError> {
    let (Some(name), Some(bits)) =
        (label.word(IMAGE, "SAMPLE_TYPE")?, label.count(IMAGE, "SAMPLE_BITS")?)
    else {
        refuse!("its PDS label must give the IMAGE's SAMPLE_TYPE and SAMPLE_BITS");
    };
    let kind = match &*name {
        "REAL" | "FLOAT" | "IEEE_REAL" | "MAC_REAL" | "SUN_REAL" | "PC_REAL" => Kind::Float,
        name if name.ends_with("UNSIGNED_INTEGER") => Kind::Unsigned,
        name if name.ends_with("INTEGER") => Kind::Signed,
        _ => refuse!("its SAMPLE_TYPE, {name:.40}, is not read"),
    };
    let is_big_endian = !["LSB_", "PC_", "VAX_"].iter().any(|start| name.starts_with(start));
    let sample = Sample { kind, bits: bits as usize, is_big_endian };
    if !sample.is_whole_bytes() {
        refuse!("its SAMPLE_BITS, {bits}, do not go with the SAMPLE_TYPE {name:.40}");
    }
    Ok(sample)
}

/// Reads the image of the label `name`, which is in the file `known` if that is given. Of several
/// bands, it reads the first.
pub(super) fn read(
    folder: &mut Folder<'_>,
    name: &str,
    known: Option<&str>,
    layout: Layout,
) -> Result<Raster, MapError> {
    let label = Label::parse(&folder.text(name)?)?;
    if let Some(packing) = label.word(IMAGE, "ENCODING_TYPE")?.filter(|it| it != "NONE") {
        refuse!("its ENCODING_TYPE, {packing:.40}, is not read");
    }
    let sample =
        layout.encoding.map_or_else(|| sample(&label), |encoding| Ok(encoding.sample()))?;
    let count = |key| label.count(IMAGE, key);
    let stated = count("LINE_SAMPLES")?.zip(count("LINES")?).map(<[u32; 2]>::from);
    let Some(size) = layout.size.or(stated) else {
        refuse!("its PDS label must give the IMAGE's LINES and LINE_SAMPLES");
    };
    let pixels = HeightMap::pixel_count(size)?;
    let bands = u64::from(count("BANDS")?.unwrap_or(1).clamp(1, 1 << 16));
    let (stride, lines) = match label.word(IMAGE, "BAND_STORAGE_TYPE")?.as_deref() {
        Some("SAMPLE_INTERLEAVED") => (bands, 1),
        Some("LINE_INTERLEAVED") => (1, bands),
        _ => (1, 1),
    };
    let [before, after] = [count("LINE_PREFIX_BYTES")?, count("LINE_SUFFIX_BYTES")?]
        .map(|it| u64::from(it.unwrap_or(0)));
    let line = before + u64::from(size[0]) * stride * lines * sample.bytes() as u64 + after;

    let (image, start) = pointer(&label)?;
    let named = || image.map_or(Some(name.into()), |image| folder.find(name, image));
    let Some(image) = known.map(String::from).or_else(named) else {
        refuse!("its image, {:.80}, is not beside it", image.unwrap_or_default());
    };
    let mut file = folder.open(&image)?;
    let end = start.saturating_add(line.saturating_mul(size[1].into()));
    if end > file.length {
        refuse!(
            "it is cut short: {image} has {} bytes, and its label calls for {end}",
            file.length
        );
    }
    file.bytes.seek(SeekFrom::Start(start))?;
    let (mut values, mut row) = (Vec::with_capacity(pixels), vec![0; line as usize]);
    for _ in 0..size[1] {
        file.bytes.read_exact(&mut row)?;
        values.extend(
            sample.decode(&row[before as usize..]).step_by(stride as usize).take(size[0] as usize),
        );
    }
    let raster = Raster::new(size, values, about(&label, sample, size)?);
    Ok(Raster { is_short: sample.is_short(), is_eight_bit: sample.bits == 8, ..raster })
}

fn about(label: &Label, sample: Sample, size: [u32; 2]) -> Result<About, MapError> {
    let mut about = About {
        scale: label.number(IMAGE, "SCALING_FACTOR")?.unwrap_or(1.0),
        offset: label.number(IMAGE, "OFFSET")?.unwrap_or(0.0),
        radius: metres(label, "A_AXIS_RADIUS")?,
        ..About::default()
    };
    let units = [
        label.word(IMAGE, "UNIT")?,
        label.item(IMAGE, "SCALING_FACTOR")?.and_then(|it| it.unit.clone()),
    ];
    about.set_unit(&units.into_iter().flatten().next().unwrap_or_default());
    if let (Some(own), Ok(unit)) =
        (label.item(IMAGE, "OFFSET")?.and_then(|it| metres_in(it.unit.as_ref()?)), &about.unit)
    {
        about.offset *= own / unit.unwrap_or(1.0);
    }
    for key in VOIDS {
        match label.item(IMAGE, key)?.and_then(|item| item.bits()) {
            Some(bits) => about.voids.push(sample.value(bits)),
            None => about.voids.extend(label.number(IMAGE, key)?.map(|it| it as f32)),
        }
    }
    let directions = [
        label.word(IMAGE, "SAMPLE_DISPLAY_DIRECTION")?,
        label.word(IMAGE, "LINE_DISPLAY_DIRECTION")?,
    ];
    let reverse = match directions.each_ref().map(Option::as_deref) {
        [across @ (None | Some("RIGHT" | "LEFT")), down @ (None | Some("DOWN" | "UP"))] => {
            [across == Some("LEFT"), down == Some("UP")]
        }
        _ => refuse!(
            "its LINE_DISPLAY_DIRECTION must be DOWN or UP, and its SAMPLE_DISPLAY_DIRECTION RIGHT or LEFT"
        ),
    };
    about.grid =
        grid(label, DVec2::from(size.map(f64::from)), about.radius).map_err(|it| it.to_string());
    match &mut about.grid {
        // The projection is of the image as it is shown.
        Ok(Some(Grid { corner, across, down, .. })) => {
            for (axis, (step, count)) in
                [(across, size[0]), (down, size[1])].into_iter().enumerate()
            {
                if reverse[axis] {
                    (*corner, *step) = (*corner + *step * f64::from(count), -*step);
                }
            }
        }
        _ => about.turn = Turn { transpose: false, reverse },
    }
    Ok(about)
}

/// A length, or a length for each pixel, which is in kilometres unless it has a unit.
fn metres(label: &Label, key: &str) -> Result<Option<f64>, MapError> {
    let unit = label.item(MAP, key)?.and_then(|item| item.unit.as_deref()).unwrap_or("KM");
    let Some(unit) = metres_in(unit.split('/').next().unwrap_or(unit)) else {
        refuse!("its {key} is in {unit:.40}, which is no known unit of length");
    };
    Ok(label.number(MAP, key)?.map(|length| length * unit))
}

fn grid(label: &Label, pixels: DVec2, radius: Option<f64>) -> Result<Option<Grid>, MapError> {
    let number = |key| label.number(MAP, key);
    if let Some(angle) = number("MAP_PROJECTION_ROTATION")?.filter(|&angle| angle != 0.0) {
        refuse!("its MAP_PROJECTION_ROTATION is {angle}, and only 0 is read");
    }
    let crs = |method| Crs { radius, ..Crs::new(method) };
    let offsets = number("SAMPLE_PROJECTION_OFFSET")?.zip(number("LINE_PROJECTION_OFFSET")?);
    // From the projection's origin to the image's top left corner, in pixels east and north.
    let to_corner = offsets.map(|(sample, line)| DVec2::new(-sample - 0.5, line + 0.5));
    let name = label.word(MAP, "MAP_PROJECTION_TYPE")?;
    let is_plain = |name: &str| {
        ["SIMPLE_CYLINDRICAL", "EQUIRECTANGULAR", "EQUIDISTANT_CYLINDRICAL"].contains(&name)
    };
    if let Some(name) = name.filter(|name| !is_plain(name)) {
        let Some(step) = metres(label, "MAP_SCALE")? else {
            refuse!("its projection is {name:.40}, and it has no MAP_SCALE");
        };
        let corner = to_corner.unwrap_or_default() * step;
        return Ok(Some(Grid::north_up(corner, DVec2::splat(step), crs(Method::Other(name)))));
    }

    let eastward = if label.word(MAP, "POSITIVE_LONGITUDE_DIRECTION")?.as_deref() == Some("WEST") {
        -1.0
    } else {
        1.0
    };
    let squeeze = libm::cos(number("CENTER_LATITUDE")?.unwrap_or(0.0).to_radians());
    let stated_step =
        number("MAP_RESOLUTION")?.map(|pixels| DVec2::new(1.0 / squeeze, 1.0) / pixels);
    let longitudes = number("WESTERNMOST_LONGITUDE")?.zip(number("EASTERNMOST_LONGITUDE")?);
    let latitudes = number("MAXIMUM_LATITUDE")?.zip(number("MINIMUM_LATITUDE")?);
    let across = longitudes.map(|(west, east)| {
        let span = (east - west) * eastward;
        (west * eastward, if span > 0.0 { span } else { span + 360.0 })
    });
    let (mut corner, span) = match (across, latitudes, to_corner.zip(stated_step)) {
        (Some((west, span)), Some((north, south)), _) if north > south => {
            (DVec2::new(west, north), DVec2::new(span, north - south))
        }
        (_, _, Some((to_corner, step))) => {
            let origin = DVec2::X * number("CENTER_LONGITUDE")?.unwrap_or(0.0) * eastward;
            (origin + to_corner * step, step * pixels)
        }
        (Some((west, span)), None, _) if span > 350.0 => {
            (DVec2::new(west, 90.0), DVec2::new(span, 180.0))
        }
        (None, Some((north, south)), _) if north > south => {
            (DVec2::new(-180.0, north), DVec2::new(360.0, north - south))
        }
        (None, None, _) => match metres(label, "MAP_SCALE")? {
            Some(step) if stated_step.is_none_or(|step| step.x * pixels.x < 350.0) => {
                let method = Method::Other("one with no longitudes or latitudes".into());
                return Ok(Some(Grid::north_up(DVec2::ZERO, DVec2::splat(step), crs(method))));
            }
            _ => return Ok(None),
        },
        _ => refuse!("its label must give a MAXIMUM_LATITUDE, and a MINIMUM_LATITUDE below that"),
    };
    // Some labels give the middles of the outermost pixels, and not their edges.
    let mut step = span / pixels;
    for axis in 0..2 {
        if stated_step
            .is_some_and(|stated| (span[axis] / stated[axis] - (pixels[axis] - 1.0)).abs() < 0.25)
        {
            step[axis] = span[axis] / (pixels[axis] - 1.0);
            corner[axis] += [-0.5, 0.5][axis] * step[axis];
        }
    }
    Ok(Some(Grid::north_up(corner, step, crs(Method::Degrees))))
}
