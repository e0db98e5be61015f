//! Greedy merging of a plane's faces into rectangles.
//!
//! Vertices on a chunk's border can have other morph weights than those inside it, and a quad's
//! edge that passed over such a vertex would crack. So the faces along a border merge only with
//! each other.

use fearless_simd::{prelude::*, u32x16};

use super::Appearance;
use super::faces::{Plane, SIDE};

/// A bit for each face of a row that may join the one before it, and the same for the rows of a plane.
const JOINS: u32 = !(0b11 | 1 << (SIDE - 1));

/// Empties `plane`, and calls `emit` with the first face, the size and the appearance of each
/// rectangle.
#[inline(always)]
pub(super) fn drain(
    simd: impl Simd,
    plane: &mut Plane,
    merge: bool,
    mut emit: impl FnMut([i32; 2], [i32; 2], Appearance),
) {
    let joins = if merge { JOINS } else { 0 };
    // One loop over all rows has fewer mispredicted branches than a loop for each.
    let mut rows_left = nonzero(simd, &plane.rows);
    while rows_left != 0 {
        let v = rows_left.trailing_zeros() as usize % SIDE;
        let row = plane.rows[v];
        let (first, u) = (row & row.wrapping_neg(), row.trailing_zeros() as usize % SIDE);
        // The carry of an addition runs through the faces that join the first.
        let chain = row & plane.alike[v] & joins | first;
        let run = chain & !chain.wrapping_add(first);
        let (appearance, mut end) = (plane.appearance([u, v]), v);
        loop {
            plane.rows[end] &= !run;
            rows_left &= !(u32::from(plane.rows[end] == 0) << end);
            // The first row joins none, so this stops when it wraps round.
            end = (end + 1) % SIDE;
            let looks_alike = (plane.appearance([u, end]) == appearance) & (joins >> end & 1 != 0);
            if plane.rows[end]
                & (plane.alike[end] | first)
                & u32::from(looks_alike).wrapping_neg()
                & run
                != run
            {
                break;
            }
        }
        emit(
            [u as i32, v as i32],
            [run.count_ones() as i32, (end.wrapping_sub(v) % SIDE) as i32],
            appearance,
        );
    }
    plane.alike = Default::default();
}

/// A bit for each of `rows` that has a face.
#[inline(always)]
fn nonzero(simd: impl Simd, rows: &[u32; SIDE]) -> u32 {
    let (low, high) =
        (u32x16::from_slice(simd, &rows[..16]), u32x16::from_slice(simd, &rows[16..]));
    !(low.simd_eq(0).to_bitmask() | high.simd_eq(0).to_bitmask() << 16) as u32
}
