//! Finds the pixels of a map that have no height, and gives them one. Saves depend on the result,
//! bit for bit.

use super::formats::Raster;
use crate::base::{MapError, refuse};

/// Float files often mark voids with the lowest or highest `f32`, so any value this large is a
/// void.
const NO_HEIGHT: f32 = 1e30;
const RELAXATIONS: usize = 12;
/// Values that files often use for voids without saying so.
const CUSTOMARY: [f32; 6] = [-32768.0, -32767.0, -9999.0, -99999.0, -999_999.0, 32767.0];
/// Such a value is a void if no other comes this near to it.
const ALONE: f32 = 1000.0;

/// Turns each void into NaN. The world file's `void` replaces those that the map declares.
pub(super) fn mark(raster: &mut Raster, void: Option<f32>, name: &str) -> Result<(), MapError> {
    let mut voids = void.map_or(raster.about.voids.clone(), |void| vec![void]);
    if voids.is_empty() && raster.is_short {
        voids.push(i16::MIN.into());
    }
    for custom in
        CUSTOMARY.into_iter().filter(|&it| void.is_none() && (it < 0.0 || raster.is_short))
    {
        if voids.contains(&custom) || !raster.values.contains(&custom) {
            continue;
        }
        let is_height =
            |it: &&f32| it.abs() < NO_HEIGHT && !CUSTOMARY.contains(it) && !voids.contains(it);
        let mut heights = raster.values.iter().filter(is_height).peekable();
        if heights.peek().is_some() && heights.all(|height| (height - custom).abs() > ALONE) {
            log::warn!(
                "{name} has values of {custom} and none near that, so they are taken for voids; if they are heights, give another `void`"
            );
            voids.push(custom);
        }
    }
    mark_these(&mut raster.values, &voids)
}

/// Turns `voids`, and any value that cannot be a height, into NaN.
pub(super) fn mark_these(values: &mut [f32], voids: &[f32]) -> Result<(), MapError> {
    for value in values.iter_mut().filter(|value| voids.contains(value) || value.abs() >= NO_HEIGHT)
    {
        *value = f32::NAN;
    }
    if values.iter().all(|value| value.is_nan()) {
        refuse!("it has no heights: every pixel is a void");
    }
    Ok(())
}

/// Whether a void is too large for the ground round it to tell of it. `depth` is the most pixels
/// from it to any ground, `share` its part of the map, and it `is_open` if it reaches an edge.
fn is_sea(depth: u8, share: f64, is_open: bool) -> bool {
    let (most_depth, most_share) = if is_open { (8, 0.125) } else { (32, 0.25) };
    depth > most_depth || (depth > 2 && share > most_share)
}

/// Sets each large void to the lowest height on its shore. The map's columns go round if it `wraps`,
/// and its greatest values are the lowest if it `is_inverted`.
pub(super) fn fill_seas(values: &mut [f32], columns: usize, wraps: bool, is_inverted: bool) {
    if !values.iter().any(|value| value.is_nan()) {
        return;
    }
    let (mut depths, rows) = (depths(values, columns), values.len() / columns);
    let lower = if is_inverted { f32::max } else { f32::min };
    let mut void: Vec<u32> = Vec::new();
    for first in 0..values.len() {
        // A pixel's depth is cleared once it has joined a void.
        let mut depth = std::mem::take(&mut depths[first]);
        if depth == 0 {
            continue;
        }
        void.clear();
        void.push(first as u32);
        let (mut shore, mut is_open, mut done) = (f32::NAN, false, 0);
        while let Some(at) = void.get(done).map(|&at| at as usize) {
            let (column, row) = (at % columns, at / columns);
            let around = [
                if column > 0 { Some(at - 1) } else { wraps.then_some(at + columns - 1) },
                if column + 1 < columns { Some(at + 1) } else { wraps.then_some(at - column) },
                at.checked_sub(columns),
                (row + 1 < rows).then_some(at + columns),
            ];
            is_open |= around.contains(&None);
            for next in around.into_iter().flatten() {
                shore = lower(shore, values[next]);
                if depths[next] > 0 {
                    depth = depth.max(std::mem::take(&mut depths[next]));
                    void.push(next as u32);
                }
            }
            done += 1;
        }
        if is_sea(depth, void.len() as f64 / values.len() as f64, is_open) {
            void.iter().for_each(|&at| values[at as usize] = shore);
        }
    }
}

/// For each pixel, the steps along rows and columns to the nearest that has a height.
fn depths(values: &[f32], columns: usize) -> Vec<u8> {
    let mut depths: Vec<u8> =
        values.iter().map(|it| if it.is_nan() { u8::MAX } else { 0 }).collect();
    // The second sweep, over the reversed map, comes from the opposite corner.
    for _ in 0..2 {
        for start in (0..depths.len()).step_by(columns) {
            let mut left = u8::MAX;
            for at in start..start + columns {
                let above = at.checked_sub(columns).map_or(u8::MAX, |above| depths[above]);
                left = depths[at].min(left.min(above).saturating_add(1));
                depths[at] = left;
            }
        }
        depths.reverse();
    }
    depths
}

/// Starts each void at the value of a map half the size, filled in the same way, and relaxes it
/// towards its neighbours. A hole of any width thus gets a smooth skin, in linear time.
pub(super) fn fill_from_coarser(values: &mut [f32], columns: usize) {
    let voids: Vec<u32> =
        (0..).zip(&*values).filter(|(_, value)| value.is_nan()).map(|(at, _)| at).collect();
    if voids.is_empty() {
        return;
    }
    let (rows, half) = (values.len() / columns, columns.div_ceil(2));
    let near = |column: usize, row: usize| row.min(rows - 1) * columns + column.min(columns - 1);
    let mean_of_four = |at: usize| {
        let four = [(0, 0), (1, 0), (0, 1), (1, 1)]
            .map(|(x, y)| values[near(at % half * 2 + x, at / half * 2 + y)]);
        let known = four.into_iter().filter(|value| !value.is_nan());
        known.clone().sum::<f32>() / known.count() as f32
    };
    let mut coarser: Vec<_> = (0..half * rows.div_ceil(2)).map(mean_of_four).collect();
    fill_from_coarser(&mut coarser, half);

    let voids = || voids.iter().map(|&at| (at as usize % columns, at as usize / columns));
    voids()
        .for_each(|(column, row)| values[near(column, row)] = coarser[row / 2 * half + column / 2]);
    for (column, row) in (0..RELAXATIONS).flat_map(|_| voids()) {
        let around = [
            near(column.saturating_sub(1), row),
            near(column + 1, row),
            near(column, row.saturating_sub(1)),
            near(column, row + 1),
        ];
        values[near(column, row)] = around.map(|at| values[at]).iter().sum::<f32>() / 4.0;
    }
}
