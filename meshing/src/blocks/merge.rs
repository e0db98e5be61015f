//! Greedy merging of a plane's faces into rectangles.
//!
//! A straight edge would crack where the vertices along it had different weights. So the faces along
//! a chunk's borders, whose outer vertices have weights of their own, merge only with each other.

use super::Look;
use super::faces::{Plane, SIDE};

/// One past the last face that a quad which starts at `first` may reach.
#[inline]
fn limit(first: usize) -> usize {
    if first == 0 { 1 } else { (SIDE - 1).max(first + 1) }
}

/// Empties `plane`, and calls `emit` with the first face, the size and the look of each rectangle.
#[inline]
pub(super) fn drain(
    plane: &mut Plane,
    merge: bool,
    mut emit: impl FnMut([i32; 2], [i32; 2], Look),
) {
    let Plane { rows, looks } = plane;
    for v in 0..SIDE {
        while rows[v] != 0 {
            let u = rows[v].trailing_zeros() as usize;
            let look = looks[v][u];
            let (mut end_u, mut end_v) = (u + 1, v + 1);
            while merge && end_u < limit(u) && rows[v] >> end_u & 1 != 0 && looks[v][end_u] == look
            {
                end_u += 1;
            }
            let run = ((1_u64 << end_u) - (1 << u)) as u32;
            rows[v] &= !run;
            while merge
                && end_v < limit(v)
                && rows[end_v] & run == run
                && looks[end_v][u..end_u].iter().all(|&other| other == look)
            {
                rows[end_v] &= !run;
                end_v += 1;
            }
            emit([u as i32, v as i32], [(end_u - u) as i32, (end_v - v) as i32], look);
        }
    }
}
