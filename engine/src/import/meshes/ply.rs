//! PLY, as text or in either byte order, with the colours of its vertices or of its faces.

use std::path::Path;

use glam::{DVec3, Vec3};

use super::words::{Words, text_of};
use super::{MOST_BYTES, Part, check_count};
use crate::base::{MapError, linear, refuse};
use crate::import::folder::ModelFolder;

/// The type of a value, with its bytes.
#[derive(Clone, Copy)]
enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Scalar {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "uchar" | "uint8" => Self::Unsigned(1),
            "ushort" | "uint16" => Self::Unsigned(2),
            "uint" | "uint32" => Self::Unsigned(4),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return None,
        })
    }

    /// The value of a colour's channel at its brightest.
    fn white(self) -> f64 {
        match self {
            Self::Float(_) => 1.0,
            Self::Unsigned(2) => 65_535.0,
            _ => 255.0,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Position(usize),
    Color(usize),
    Corners,
    Other,
}

struct Property {
    meaning: Meaning,
    scalar: Scalar,
    /// For a list, the type of its length.
    length: Option<Scalar>,
}

struct Element {
    name: String,
    count: usize,
    properties: Vec<Property>,
}

enum Body<'a> {
    Text(Words<'a>),
    Binary { bytes: &'a [u8], is_big_endian: bool },
}

impl Body<'_> {
    fn number(&mut self, scalar: Scalar) -> Result<f64, MapError> {
        let (bytes, is_big_endian) = match self {
            Self::Text(words) => return words.number(),
            Self::Binary { bytes, is_big_endian } => (bytes, *is_big_endian),
        };
        let (Scalar::Signed(size) | Scalar::Unsigned(size) | Scalar::Float(size)) = scalar;
        let Some(value) = bytes.split_off(..size) else {
            refuse!("it is cut short: it has less than its header says")
        };
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if is_big_endian {
            value.iter().fold(0, push)
        } else {
            value.iter().rev().fold(0, push)
        };
        Ok(match scalar {
            Scalar::Float(4) => f32::from_bits(bits as u32).into(),
            Scalar::Float(_) => f64::from_bits(bits),
            Scalar::Unsigned(_) => bits as f64,
            Scalar::Signed(_) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
        })
    }

    /// A length or an index.
    fn whole(&mut self, scalar: Scalar) -> Result<u32, MapError> {
        match self.number(scalar)? {
            number if f64::from(number as u32) == number => Ok(number as u32),
            number => {
                refuse!("it has {number:?} where a count or the number of a vertex should be")
            }
        }
    }
}

pub(super) fn read(path: &Path) -> Result<Vec<Part>, MapError> {
    let (_, mut bytes) = ModelFolder::open(path, MOST_BYTES)?;
    if !bytes.starts_with(b"ply") {
        bytes = text_of(bytes)?.into();
    }
    let (header, body) = split(&bytes)?;
    let (format, elements) = parse_header(&text_of(header.into())?)?;
    let text;
    let mut body = match &*format {
        "binary_little_endian" => Body::Binary { bytes: body, is_big_endian: false },
        "binary_big_endian" => Body::Binary { bytes: body, is_big_endian: true },
        "ascii" => {
            text = text_of(bytes.clone())?;
            let start = split(text.as_bytes())?.0.len();
            Body::Text(Words::new(&text, start))
        }
        _ => refuse!("its format must be ascii, binary_little_endian or binary_big_endian"),
    };
    let mut part = Part::default();
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        read_element(element, &mut body, &mut part)?;
    }
    Ok(vec![part])
}

/// The header, and what follows its last line.
fn split(bytes: &[u8]) -> Result<(&[u8], &[u8]), MapError> {
    const END: &[u8] = b"end_header";
    if !bytes.trim_ascii_start().get(..3).is_some_and(|start| start.eq_ignore_ascii_case(b"ply")) {
        refuse!("it is not a PLY file, which starts with `ply`");
    }
    let is_end = |line: &[u8]| line[0].is_ascii_whitespace() && line[1..].eq_ignore_ascii_case(END);
    let Some(at) = bytes.windows(END.len() + 1).position(is_end) else {
        refuse!("it is cut short: it has no `end_header`")
    };
    let (header, rest) = bytes.split_at(at + 1 + END.len());
    Ok((header, rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default()))
}

/// The name of the format, and the elements.
fn parse_header(header: &str) -> Result<(String, Vec<Element>), MapError> {
    let (mut format, mut elements) = (String::new(), Vec::<Element>::new());
    for (number, line) in (1..).zip(header.to_ascii_lowercase().lines()) {
        let words: Vec<_> = line.split_ascii_whitespace().take(6).collect();
        let mut add = |name: &str, scalar, length: Option<&str>| {
            let meaning = match (name.trim_start_matches("diffuse_"), length) {
                ("vertex_indices" | "vertex_index", Some(_)) => Meaning::Corners,
                (name, None) => {
                    let among = |names: [&str; 3]| names.iter().position(|&it| it == name);
                    let color = among(["red", "green", "blue"]).map(Meaning::Color);
                    among(["x", "y", "z"])
                        .map(Meaning::Position)
                        .or(color)
                        .unwrap_or(Meaning::Other)
                }
                _ => Meaning::Other,
            };
            let length = length.map_or(Some(None), |length| Scalar::named(length).map(Some))?;
            elements.last_mut()?.properties.push(Property {
                meaning,
                scalar: Scalar::named(scalar)?,
                length,
            });
            Some(())
        };
        let understood = match words[..] {
            ["property", "list", length, scalar, name] => add(name, scalar, Some(length)),
            ["property", scalar, name] => add(name, scalar, None),
            ["element", name, count] => count.parse().ok().map(|count| {
                elements.push(Element { name: name.into(), count, properties: Vec::new() });
            }),
            ["format", name, ..] => {
                format = name.into();
                Some(())
            }
            ["property" | "element", ..] => None,
            _ => Some(()),
        };
        if understood.is_none() {
            refuse!("line {number}: cannot read `{}`", format!("{line:.60}").escape_debug());
        }
    }
    for Element { name, count, properties } in &elements {
        check_count(if name == "face" { *count } else { count / 3 })?;
        let has = |axis| properties.iter().any(|it| it.meaning == Meaning::Position(axis));
        if name == "vertex" && !(0..3).all(has) {
            refuse!("its vertices must have the properties x, y and z");
        }
    }
    Ok((format, elements))
}

fn read_element(element: &Element, body: &mut Body<'_>, part: &mut Part) -> Result<(), MapError> {
    let has_color = element.properties.iter().any(|it| matches!(it.meaning, Meaning::Color(_)));
    let mut corners = Vec::new();
    for _ in 0..element.count {
        let (mut position, mut color) = (DVec3::ZERO, [0; 3]);
        for &Property { meaning, scalar, length } in &element.properties {
            for _ in 0..length.map_or(Ok(1), |length| body.whole(length))? {
                match meaning {
                    Meaning::Position(axis) => position[axis] = body.number(scalar)?,
                    Meaning::Color(channel) => {
                        color[channel] =
                            (body.number(scalar)? * 255.0 / scalar.white()).round() as u8
                    }
                    Meaning::Corners => corners.push(body.whole(scalar)?),
                    Meaning::Other => drop(body.number(scalar)?),
                }
                check_count(part.triangles.len() + corners.len().saturating_sub(2))?;
            }
        }
        let color: Option<Vec3> = has_color.then(|| linear(color));
        if element.name == "vertex" {
            part.positions.push(position);
            part.vertex_colors.extend(color);
        } else if element.name == "face" {
            for &[_, second, third] in corners.array_windows() {
                part.triangles.push([corners[0], second, third]);
                part.face_colors.extend(color);
            }
        }
        corners.clear();
    }
    Ok(())
}
