//! A quicker way to the same bits, for an octave in which all the points of a batch share a cell.
//!
//! The cell's corners are then hashed once, for all the octaves of a group together, and a point's offset from a corner
//! is a constant plus its step from the batch's least corner. Every product that is fused below is exact, so it does not
//! matter whether the processor fuses it.

use fearless_simd::{f32x16, i32x16, prelude::*, u32x16};

use super::gradient::{CORNERS, Cells, FRACTION_BITS, UNIT, blend};
use super::group::{GROUP, Group, LANES};

/// What one unit of fixed point adds to an offset.
const STEP: f32 = UNIT / (1 << FRACTION_BITS) as f32;

/// Sixteen points, in steps of the first octave's fixed point from their batch's least corner.
#[derive(Clone, Copy)]
pub(super) struct Steps<S: Simd> {
    along_axes: [f32x16<S>; 3],
    along_diagonals: [f32x16<S>; 4],
}

impl<S: Simd> Steps<S> {
    #[inline(always)]
    pub(super) fn new([x, y, z]: [u32x16<S>; 3], least: [u32; 3]) -> Self {
        let x = f32x16::float_from((x - least[0]).bitcast::<i32x16<S>>());
        let y = f32x16::float_from((y - least[1]).bitcast::<i32x16<S>>());
        let z = f32x16::float_from((z - least[2]).bitcast::<i32x16<S>>());
        Self {
            along_axes: [x, y, z],
            along_diagonals: [x + y + z, x - y + z, x + y - z, x - y - z],
        }
    }
}

/// The cell of a batch's least corner, in each octave of a group.
#[derive(Default)]
pub(super) struct OneCell {
    /// The least corner's offset from the cell's even side, in steps, on each axis.
    from_even: [[f32; GROUP]; 3],
    /// The factors of the fade's terms, for an offset in steps: the square's, and the cube's on each axis.
    square: [f32; GROUP],
    cube: [[f32; GROUP]; 3],
    /// For each corner of the cell, its term of the noise near the least corner, and what a step along its diagonal adds.
    terms: [[f32; GROUP]; 8],
    slopes: [[f32; GROUP]; 8],
    /// The steps from where the terms are taken to the least corner. That is none, or one unit of the octave's own fixed
    /// point back along X, so that the terms are even numbers of units: the greatest odd ones do not fit in an `f32`.
    back: [f32; GROUP],
}

impl OneCell {
    /// The cells of `least` in each octave of `group`, and a bit for each octave in which a box that spans this many
    /// steps from there stays in its cell. `None` if there is no such octave.
    #[inline(always)]
    pub(super) fn find<S: Simd>(
        simd: S,
        group: &Group,
        least: [u32; 3],
        spans: [u32; 3],
    ) -> Option<(Self, u64)> {
        const CELL: u32 = 1 << FRACTION_BITS;
        // Steps along a diagonal are exact if they span under half a cell on each axis.
        let widest = spans[0].max(spans[1]).max(spans[2]);
        if widest >= CELL / 2 {
            return None;
        }
        let doublings = u32x16::from_fn(simd, |lane| (lane % GROUP) as u32);
        let mut fits = (u32x16::splat(simd, widest) << doublings).simd_lt(CELL / 2);
        let mut fixed = [doublings; 3];
        for axis in 0..3 {
            fixed[axis] = (u32x16::splat(simd, least[axis]) << doublings)
                + u32x16::load_array_ref(simd, &group.shifts[axis]);
            fits &= ((fixed[axis] & (CELL - 1)) + (u32x16::splat(simd, spans[axis]) << doublings))
                .simd_lt(CELL);
        }

        let seeds = [
            u32x16::load_array_ref(simd, &group.seeds[0]),
            u32x16::load_array_ref(simd, &group.seeds[1]),
        ];
        let mut cells = Cells::new(fixed, seeds);
        // What a step adds to an offset, and the inverse. Powers of two scale exactly.
        let step = f32x16::from_fn(simd, |lane| STEP * (1 << (lane % GROUP)) as f32);
        let per_step = f32x16::from_fn(simd, |lane| 1.0 / STEP / (1 << (lane % GROUP)) as f32);
        let (in_cells, odd_unit) = (step * (1.0 / UNIT), (fixed[0] ^ fixed[1] ^ fixed[2]) & 1);
        let odd_unit = f32x16::float_from(odd_unit.bitcast::<i32x16<S>>()) * STEP;
        let mut cell = Self {
            square: first_half(in_cells * in_cells * 3.0),
            back: first_half(-odd_unit * per_step),
            ..Self::default()
        };
        for axis in 0..3 {
            let from_even = cells.offset_from_even(axis);
            cell.from_even[axis] = first_half(from_even * per_step);
            cell.cube[axis] =
                first_half(-(in_cells * in_cells * in_cells * 2.0).copysign(from_even));
        }
        cells.move_along_x(odd_unit);
        for (at, corner) in CORNERS.into_iter().enumerate() {
            cell.slopes[at] = first_half(cells.signed(corner, step));
            cell.terms[at] = first_half(cells.corner(corner));
        }
        Some((cell, fits.to_bitmask() & 0xFF))
    }

    /// [`Cells::noise`] in the octave that is `at` in its group.
    #[inline(always)]
    pub(super) fn noise<S: Simd>(&self, at: usize, steps: &Steps<S>) -> f32x16<S> {
        let (at, mut fades, mut diagonals) = (at % GROUP, steps.along_axes, steps.along_diagonals);
        for (axis, fade) in fades.iter_mut().enumerate() {
            let from_even = *fade + self.from_even[axis][at];
            *fade = from_even * from_even * from_even.mul_add(self.cube[axis][at], self.square[at]);
        }
        for diagonal in &mut diagonals {
            *diagonal += self.back[at];
        }
        let mut terms = [fades[0]; 8];
        for (corner, [i, j, k]) in CORNERS.into_iter().enumerate() {
            terms[corner] = diagonals[(i ^ k) + 2 * (j ^ k)]
                .mul_add(self.slopes[corner][at], self.terms[corner][at]);
        }
        let [x, y, z] = fades;
        blend(
            z,
            blend(y, blend(x, terms[0], terms[1]), blend(x, terms[2], terms[3])),
            blend(y, blend(x, terms[4], terms[5]), blend(x, terms[6], terms[7])),
        )
    }
}

#[inline(always)]
fn first_half<S: Simd>(values: f32x16<S>) -> [f32; LANES / 2] {
    values.split().0.into()
}
