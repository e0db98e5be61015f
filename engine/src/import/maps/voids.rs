//! Fills the holes in a map from the ground round them. Saves depend on the result, bit for bit.

use crate::base::MapError;

/// Float files often mark voids with the lowest or highest `f32`, so any value this large is a
/// void.
const NO_HEIGHT: f32 = 1e30;
const RELAXATIONS: usize = 12;

/// A void is `void`, or any value that cannot be a height.
pub(super) fn fill(values: &mut [f32], columns: usize, void: Option<f32>) -> Result<(), MapError> {
    for value in values.iter_mut().filter(|value| Some(**value) == void || value.abs() >= NO_HEIGHT)
    {
        *value = f32::NAN;
    }
    if values.iter().all(|value| value.is_nan()) {
        return Err(MapError::Invalid("it has no heights: every pixel is a void".into()));
    }
    fill_from_coarser(values, columns);
    Ok(())
}

/// Starts each void at the value of a map half the size, filled in the same way, and relaxes it
/// towards its neighbours. A hole of any width thus gets a smooth skin, in linear time.
fn fill_from_coarser(values: &mut [f32], columns: usize) {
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
