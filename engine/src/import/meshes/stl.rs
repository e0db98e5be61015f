//! STL, binary or text. Its normals are ignored, since the order of the corners says the same.

use std::path::Path;

use glam::{DVec3, Vec3};

use super::words::{Words, text_of};
use super::{MOST_BYTES, Part, check_count};
use crate::base::{MapError, linear, refuse};
use crate::import::folder::ModelFolder;

const HEADER_BYTES: usize = 84;
const FACET_BYTES: usize = 50;

pub(super) fn read(path: &Path) -> Result<Vec<Part>, MapError> {
    let (_, bytes) = ModelFolder::open(path, MOST_BYTES)?;
    let count = bytes.as_chunks().0.get(20).map(|&count| u32::from_le_bytes(count) as usize);
    let room = bytes.len().saturating_sub(HEADER_BYTES) / FACET_BYTES;
    // A binary header may start with "solid" too, but four letters make a count that no file has room for.
    let mut part = match count {
        Some(count @ 1..) if count <= room => binary(&bytes, count)?,
        _ => {
            let text = text_of(bytes)?;
            let is_text =
                Words::new(&text, 0).next().is_some_and(|word| word.eq_ignore_ascii_case("solid"))
                    && !text.contains('\0');
            match count {
                _ if is_text => from_text(&text)?,
                Some(0) => Part::default(),
                Some(count) => refuse!(
                    "it is cut short, or is not STL: it claims {count} triangles, and has room for {room}"
                ),
                None => refuse!("it is too short to be STL"),
            }
        }
    };
    part.triangles = (0..part.positions.len() as u32 / 3)
        .map(|face| [0, 1, 2].map(|at| 3 * face + at))
        .collect();
    Ok(vec![part])
}

fn binary(bytes: &[u8], count: usize) -> Result<Part, MapError> {
    check_count(count)?;
    let (header, facets) = bytes.split_at(HEADER_BYTES);
    let facets = &facets.as_chunks::<FACET_BYTES>().0[..count];
    let corners = facets.iter().flat_map(|facet| {
        let number = |at: usize| f64::from(f32::from_le_bytes(facet.as_chunks().0[at]));
        [3, 6, 9].map(|first| DVec3::from([0, 1, 2].map(|axis| number(first + axis))))
    });
    // Materialise puts a colour for the whole solid in the header.
    let overall = header[..80].array_windows().find(|it: &&[u8; 10]| it.starts_with(b"COLOR="));
    let overall = overall.map(|&[.., red, green, blue, _]| linear([red, green, blue]));
    let color = |&[.., low, high]: &[u8; FACET_BYTES]| {
        facet_color(u16::from_le_bytes([low, high]), overall)
    };
    let colored = facets.iter().any(|facet| color(facet).is_some());
    let face_colors =
        facets.iter().filter(|_| colored).map(|facet| color(facet).unwrap_or(Part::GREY));
    Ok(Part { positions: corners.collect(), face_colors: face_colors.collect(), ..Part::default() })
}

/// The colour in a facet's last two bytes, with five bits a channel. Materialise starts with red, and clears the top
/// bit. Other programs start with blue, and set it.
fn facet_color(bits: u16, overall: Option<Vec3>) -> Option<Vec3> {
    let channels =
        |shifts: [u16; 3]| linear(shifts.map(|shift| ((bits >> shift & 31) * 255 / 31) as u8));
    match (overall, bits >> 15) {
        (Some(_), 0) => Some(channels([0, 5, 10])),
        (None, 1) => Some(channels([10, 5, 0])),
        _ => overall,
    }
}

fn from_text(text: &str) -> Result<Part, MapError> {
    let (mut words, mut positions) = (Words::new(text, 0), Vec::new());
    // Where the corners of this loop start. Outside a loop, words are names and normals.
    let (mut first, mut is_ended, mut previous) = (None, false, "");
    while let Some(word) = words.next() {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        match first {
            None if is("loop") && previous.eq_ignore_ascii_case("outer") => {
                (first, is_ended) = (Some(positions.len()), false)
            }
            None => is_ended |= is("endsolid") || is("end"),
            Some(first) if is("vertex") && positions.len() < first + 3 => {
                positions.push(DVec3::new(words.number()?, words.number()?, words.number()?));
                check_count(positions.len() / 3)?;
            }
            Some(start) if is("endloop") && positions.len() == start + 3 => first = None,
            Some(_) => refuse!(
                "line {}: a facet must have three lines of `vertex X Y Z`, and then `endloop`",
                words.line_of(word)
            ),
        }
        previous = word;
    }
    if !is_ended {
        refuse!("it is cut short: it has no `endsolid`");
    }
    Ok(Part { positions, ..Part::default() })
}
