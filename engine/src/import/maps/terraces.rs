//! Takes the terraces out of an 8-bit map. Saves depend on the result, bit for bit.
//!
//! A stored value says only that the height is within half a step of it. So the map is blurred ever
//! more widely, and each blur is kept wherever it stays within that. Gentle slopes come out smooth,
//! while cliffs, peaks and the plains beside them stay as they are.

/// The radius of each blur, in pixels. The last, small ones hide the joins between areas that took
/// different blurs.
const RADII: [usize; 8] = [1, 2, 5, 12, 30, 75, 5, 2];
/// A blur is given half weight where, on average, it leaves the allowed range by this many steps.
const TOLERANCE: f32 = 0.0003;

pub(super) fn smooth(values: &mut [f32], columns: usize) {
    let stored = values.to_vec();
    let allowed = |value: f32, stored: f32| value.clamp(stored - 0.5, stored + 0.5);
    for radius in RADII {
        let blurred = blur(values.to_vec(), columns, radius);
        let strays = blurred
            .iter()
            .zip(&stored)
            .map(|(&value, &stored)| (value - allowed(value, stored)).abs());
        let strays = blur(strays.collect(), columns, radius);
        for (((value, blurred), stray), &stored) in
            values.iter_mut().zip(blurred).zip(strays).zip(&stored)
        {
            let trust = TOLERANCE * TOLERANCE / (TOLERANCE * TOLERANCE + stray * stray);
            *value += (allowed(blurred, stored) - *value) * trust;
        }
    }
}

/// The mean of a square round each pixel. Near an edge the square shrinks, and so keeps slopes.
fn blur(mut values: Vec<f32>, columns: usize, radius: usize) -> Vec<f32> {
    let reach = |at: usize, length: usize| radius.min(at).min(length - 1 - at);
    let mut totals = vec![0.0; columns + 1];
    for row in values.chunks_exact_mut(columns) {
        (0..columns).for_each(|at| totals[at + 1] = totals[at] + f64::from(row[at]));
        for (at, value) in row.iter_mut().enumerate() {
            let reach = reach(at, columns);
            *value =
                ((totals[at + reach + 1] - totals[at - reach]) / (2 * reach + 1) as f64) as f32;
        }
    }

    // Only the rows in the window are kept as they were, so that a large map needs no second copy.
    let (rows, mut sums, mut window) =
        (values.len() / columns, vec![0.0; columns], std::collections::VecDeque::new());
    let mut next = 0;
    for row in 0..rows {
        let reach = reach(row, rows);
        for entering in values[next * columns..(row + reach + 1) * columns].chunks_exact(columns) {
            sums.iter_mut().zip(entering).for_each(|(sum, &value)| *sum += f64::from(value));
            window.push_back(entering.to_vec());
        }
        next = row + reach + 1;
        for leaving in window.drain(..window.len() - (2 * reach + 1)) {
            sums.iter_mut().zip(leaving).for_each(|(sum, value)| *sum -= f64::from(value));
        }
        values[row * columns..]
            .iter_mut()
            .zip(&sums)
            .for_each(|(value, sum)| *value = (sum / (2 * reach + 1) as f64) as f32);
    }
    values
}
