//! Which texels of a picture's rectangle lie over the mesh. On a planet, that is about half of them.

use std::ops::Range;

use glam::{UVec2, Vec2};

/// For each of `size.y` rows, the texels that are within `margin` of the convex hull of some points. Their X and Y
/// are counted from `origin`.
pub(super) fn rows_round(
    [xs, ys]: [&[f32]; 2],
    origin: Vec2,
    size: UVec2,
    margin: u32,
) -> Vec<Range<u32>> {
    // The least of X and of −X in each row. Points that follow each other are often in one row, so they go to
    // different lanes, and need not wait for each other.
    const LANES: usize = 4;
    let mut least = vec![[[f32::INFINITY; 2]; LANES]; size.y as usize];
    let lesser = |a: f32, b: f32| if a < b { a } else { b };
    for (number, (x, y)) in xs.iter().zip(ys).enumerate() {
        let row = ((y + origin.y) as i32 as usize).min(size.y as usize - 1);
        let [left, right] = &mut least[row][number % LANES];
        (*left, *right) = (lesser(*left, *x), lesser(*right, -x));
    }
    let mut sides = [(0, origin.x), (1, -origin.x)].map(|(side, shift)| {
        let of_row =
            |lanes: &[[f32; 2]; LANES]| lanes.iter().map(|it| it[side]).fold(f32::INFINITY, lesser);
        least.iter().map(|lanes| f64::from(of_row(lanes) + shift)).collect::<Vec<_>>()
    });
    sides.iter_mut().for_each(|side| make_convex(side));
    let row = |y: u32| {
        let near = y.saturating_sub(margin + 1) as usize..(y + margin + 1).min(size.y) as usize;
        let [left, right] = sides
            .each_ref()
            .map(|side| side[near.clone()].iter().copied().fold(f64::INFINITY, f64::min));
        let end = ((2.0 + f64::from(margin) - right) as u32).min(size.x);
        ((left - f64::from(margin)) as u32).min(end)..end
    };
    (0..size.y).map(row).collect()
}

/// Lowers `values` to their lower convex hull. Infinite ones at either end are left.
fn make_convex(values: &mut [f64]) {
    let slope =
        |values: &[f64], from: usize, to: usize| (values[to] - values[from]) / (to - from) as f64;
    let mut hull: Vec<usize> = Vec::new();
    for at in (0..values.len()).filter(|&at| values[at].is_finite()) {
        while matches!(hull[..], [.., a, b] if slope(values, a, b) >= slope(values, a, at)) {
            hull.pop();
        }
        hull.push(at);
    }
    for &[from, to] in hull.array_windows() {
        let (first, slope) = (values[from], slope(values, from, to));
        (from..to).for_each(|at| values[at] = first + slope * (at - from) as f64);
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;

    #[test]
    fn the_rows_hold_every_texel_that_a_triangle_reads_and_leave_out_the_far_corner() {
        let corners = [DVec2::new(2.2, 2.7), DVec2::new(57.5, 9.1), DVec2::new(5.4, 57.9)];
        let [xs, ys] = [0, 1].map(|axis| corners.map(|corner| corner[axis] as f32 - 9.0));
        let rows = rows_round([&xs, &ys], Vec2::splat(9.0), UVec2::splat(61), 2);
        for (a, b) in (0..=100).flat_map(|a| (0..=100 - a).map(move |b| (a, b))) {
            let point = corners[0]
                + ((corners[1] - corners[0]) * f64::from(a)
                    + (corners[2] - corners[0]) * f64::from(b))
                    / 100.0;
            let UVec2 { x, y } = point.as_uvec2();
            assert!(
                [y, y + 1].iter().all(|&y| [x, x + 1].iter().all(|x| rows[y as usize].contains(x))),
                "{point}"
            );
        }
        assert!(rows.iter().map(Range::len).sum::<usize>() < 61 * 61 * 2 / 3);
    }
}
