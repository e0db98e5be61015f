//! The lowest and highest ground in squares of a tile, for bounds.

use glam::IVec2;

use super::SIDE;
use crate::erosion::model::law::Height;

/// The squares are 2, 4, 8 and 16 cells wide.
const SIZES: usize = 4;

/// For each size, the squares row by row.
pub(super) struct Ranges([Box<[[Height; 2]]>; SIZES]);

const fn across(size: usize) -> usize {
    (SIDE - 1).div_ceil(2 << size)
}

#[inline(always)]
fn union([low, high]: [Height; 2], [other_low, other_high]: [Height; 2]) -> [Height; 2] {
    [low.min(other_low), high.max(other_high)]
}

const EMPTY: [Height; 2] = [Height::MAX, Height::MIN];

impl Ranges {
    pub(super) fn new(grounds: &[Height]) -> Self {
        // Each row in runs of three vertices, and then three rows of those.
        let runs: Vec<_> = grounds
            .chunks(SIDE)
            .flat_map(|row| row.windows(3).step_by(2))
            .map(|run| run.iter().fold(EMPTY, |range, &ground| union(range, [ground; 2])))
            .collect();
        let mut sizes: [Vec<_>; SIZES] = Default::default();
        for rows in runs.windows(3 * across(0)).step_by(2 * across(0)) {
            let column =
                |x: usize| union(union(rows[x], rows[x + across(0)]), rows[x + 2 * across(0)]);
            sizes[0].extend((0..across(0)).map(column));
        }
        for size in 1..SIZES {
            let mut squares = vec![EMPTY; across(size).pow(2)];
            for (y, row) in sizes[size - 1].chunks(across(size - 1)).enumerate() {
                for (square, pair) in squares[y / 2 * across(size)..].iter_mut().zip(row.chunks(2))
                {
                    *square = pair.iter().copied().fold(*square, union);
                }
            }
            sizes[size] = squares;
        }
        Self(sizes.map(Vec::into_boxed_slice))
    }

    /// Bounds on the ground in the cells from `first` to `last`, counted from the margin's corner.
    #[inline]
    pub(super) fn over(&self, first: IVec2, last: IVec2) -> [Height; 2] {
        let width = (last - first).max_element() as u32;
        let size = ((width / 3).max(1).ilog2() as usize).min(SIZES - 1);
        let (first, last) = (first >> (size as i32 + 1), last >> (size as i32 + 1));
        if (last - first).max_element() < 3 {
            // This is the usual case. Reading some squares twice is quicker than a loop.
            let (squares, middle): (_, IVec2) = (&self.0[size], (first + last) / 2);
            let row = |y: i32| {
                let square = |x: i32| squares[y as usize * across(size) + x as usize];
                union(union(square(first.x), square(middle.x)), square(last.x))
            };
            return union(union(row(first.y), row(middle.y)), row(last.y));
        }
        let mut range = EMPTY;
        for y in first.y as usize..last.y as usize + 1 {
            let row = &self.0[size][y * across(size)..][first.x as usize..last.x as usize + 1];
            range = row.iter().copied().fold(range, union);
        }
        range
    }
}
