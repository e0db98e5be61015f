//! Greedy merging of a plane's faces into rectangles.
//!
//! Vertices on a chunk's border can have other morph weights than those inside it, and a quad's
//! edge that passed over such a vertex would crack. So the faces along a border merge only with
//! each other.

use super::Appearance;
use super::faces::{Plane, SIDE};

/// One past the last face that a quad which starts at `first` may reach.
#[inline]
fn limit(first: usize) -> usize {
    if first == 0 { 1 } else { (SIDE - 1).max(first + 1) }
}

/// Empties `plane`, and calls `emit` with the first face, the size and the appearance of each
/// rectangle.
#[inline]
pub(super) fn drain(
    plane: &mut Plane,
    merge: bool,
    mut emit: impl FnMut([i32; 2], [i32; 2], Appearance),
) {
    let Plane { rows, appearances } = plane;
    for v in 0..SIDE {
        while rows[v] != 0 {
            let u = rows[v].trailing_zeros() as usize;
            let appearance = appearances[v][u];
            let (mut end_u, mut end_v) = (u + 1, v + 1);
            while merge
                && end_u < limit(u)
                && rows[v] >> end_u & 1 != 0
                && appearances[v][end_u] == appearance
            {
                end_u += 1;
            }
            let run = ((1_u64 << end_u) - (1 << u)) as u32;
            rows[v] &= !run;
            while merge
                && end_v < limit(v)
                && rows[end_v] & run == run
                && appearances[end_v][u..end_u].iter().all(|&other| other == appearance)
            {
                rows[end_v] &= !run;
                end_v += 1;
            }
            emit([u as i32, v as i32], [(end_u - u) as i32, (end_v - v) as i32], appearance);
        }
    }
}
