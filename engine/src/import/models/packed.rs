//! A model as text. `docs/save-format.md` describes it.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::IVec3;

use super::distances::Distances;
use super::grid::Grid;
use super::{Model, Shared, grid};
use crate::base::{Finish, Swatch};

const MAX_TEXT_BYTES: usize = 15 << 20;

/// The models that are in use, so that a thousand stamps of one share its voxels.
static KNOWN: Mutex<Vec<Weak<Shared>>> = Mutex::new(Vec::new());

type Unpacked = (Grid, Option<Distances>);

fn shared(
    text: String,
    unpack: impl FnOnce(&str) -> Result<Unpacked, String>,
) -> Result<Model, String> {
    if text.len() > MAX_TEXT_BYTES {
        return Err(
            "the model is too intricate: it takes over 15 MiB even when it is packed".into()
        );
    }
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    known.retain(|model| model.strong_count() > 0);
    if let Some(model) = known.iter().filter_map(Weak::upgrade).find(|model| model.text == text) {
        return Ok(Model(model));
    }
    let (grid, distances) = unpack(&text)?;
    let model = Arc::new(Shared { grid, distances, hull: Default::default(), text });
    known.push(Arc::downgrade(&model));
    Ok(Model(model))
}

pub(super) fn model_of(grid: Grid, distances: Option<Distances>) -> Result<Model, String> {
    let sides = grid.size.to_array().map(i32::to_le_bytes);
    let bytes = [
        sides.as_flattened(),
        &[grid.colors.len() as u8],
        &grid.colors.iter().flat_map(|swatch| swatch.color).collect::<Vec<_>>(),
        &lz4_flex::compress(&grid.voxels),
    ]
    .concat();
    let mut text = STANDARD.encode(bytes);
    if grid.colors.iter().any(|swatch| swatch.finish != Finish::Plain) {
        text.push('.');
        text.extend(grid.colors.iter().map(|swatch| char::from(b'0' + swatch.finish as u8)));
    }
    if let Some(Distances { fineness, gaps }) = &distances {
        text.push(':');
        STANDARD.encode_string([&[*fineness], &*lz4_flex::compress(gaps)].concat(), &mut text);
    }
    shared(text, |_| Ok((grid, distances)))
}

fn damaged() -> String {
    "`model` is not a packed model".into()
}

fn unpack(text: &str) -> Result<Unpacked, String> {
    let Some((text, distances)) = text.split_once(':') else {
        return Ok((unpack_grid(text, 0)?, None));
    };
    let (grid, bytes) = (unpack_grid(text, 1)?, STANDARD.decode(distances).map_err(|_| damaged())?);
    let [fineness @ (1 | 2), ref block @ ..] = bytes[..] else { return Err(damaged()) };
    let gaps = lz4_flex::decompress(block, grid.voxels.len())
        .ok()
        .filter(|gaps| gaps.len() == grid.voxels.len());
    let distances = Distances::new(&grid, fineness, gaps.ok_or_else(damaged)?);
    Ok((grid, Some(distances)))
}

/// Voxels up to `uncolored` are allowed even if there are no colours.
fn unpack_grid(text: &str, uncolored: u8) -> Result<Grid, String> {
    let (text, finishes) = text.split_once('.').unwrap_or((text, ""));
    let bytes = STANDARD.decode(text).map_err(|_| damaged())?;
    let (&[ref sides @ .., colors], rest) = bytes.split_first_chunk::<13>().ok_or_else(damaged)?;
    let size = IVec3::from_array(std::array::from_fn(|axis| {
        i32::from_le_bytes(sides.as_chunks().0[axis])
    }));
    let count = grid::volume(size.as_i64vec3().into())?;
    let (palette, block) = rest
        .split_at_checked(3 * usize::from(colors))
        .filter(|(_, block)| count / 256 <= block.len())
        .ok_or_else(damaged)?;
    let voxels = lz4_flex::decompress(block, count).ok().filter(|voxels| {
        voxels.len() == count && voxels.iter().all(|&voxel| voxel <= colors.max(uncolored))
    });
    let finishes = finishes
        .bytes()
        .chain(std::iter::repeat(b'0'))
        .map(|digit| Finish::from_number(digit ^ b'0'));
    let swatches = palette
        .as_chunks()
        .0
        .iter()
        .zip(finishes)
        .map(|(&color, finish)| Some(Swatch::new(color, finish?)));
    Ok(Grid::new(
        size,
        voxels.ok_or_else(damaged)?,
        swatches.collect::<Option<_>>().ok_or_else(damaged)?,
    ))
}

impl From<Model> for String {
    fn from(model: Model) -> Self {
        model.0.text.clone()
    }
}

impl TryFrom<String> for Model {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        shared(text, unpack)
    }
}
