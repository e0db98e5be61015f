//! Finds where points are in the charts, many at a time.

use std::cell::Cell;

use fearless_simd::dispatch;
use glam::{DVec3, IVec2};

use super::icosahedron::{self, ALL};
use super::{ROW_HEIGHT, Surface};
use crate::field::{BATCH, Batch, Points};

/// The bits of a coordinate below a cell of the root. Each stage uses up one.
const FRACTION_BITS: u32 = 40;
/// The bits of a place within a cell of any stage.
const WITHIN_BITS: u32 = 20;
/// The width of a cell, for a place within it.
pub(crate) const WHOLE_CELL: i32 = 1 << WITHIN_BITS;

/// A place in a chart, in fixed point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub(crate) chart: usize,
    at: [i64; 2],
}

impl Place {
    /// The cell of `stage` that holds it, and where in that cell it is.
    #[inline(always)]
    pub(crate) fn in_stage(self, stage: usize) -> (IVec2, IVec2) {
        let [x, y] = self.at;
        let shift = FRACTION_BITS - WITHIN_BITS - stage as u32;
        let (x, y) = (x >> shift, y >> shift);
        let cell = IVec2::new((x >> WITHIN_BITS) as i32, (y >> WITHIN_BITS) as i32);
        (cell, IVec2::new(x as i32, y as i32) & (WHOLE_CELL - 1))
    }
}

/// The places under some points, stored one axis at a time.
pub(crate) struct Places {
    charts: Batch<u8>,
    axes: [Batch<i64>; 2],
}

impl Places {
    pub(crate) fn new(surface: Surface, points: &Points) -> Self {
        thread_local! {
            /// Only a guess, which saves a search.
            static LAST_FACE: Cell<usize> = const { Cell::new(0) };
        }
        let mut places = Self { charts: [0; BATCH], axes: [[0; BATCH]; 2] };
        let cells = f64::from(surface.cells());
        if let Surface::Plane { spacing, repeats, .. } = surface {
            for index in 0..points.len() {
                let point = points.get(index);
                let row = point.z / (spacing * ROW_HEIGHT);
                let at = glam::DVec2::new(point.x / spacing + row / 2.0, row) + cells / 2.0;
                let at = if repeats { at - (at / cells).floor() * cells } else { at };
                places.set(index, at.into(), cells);
            }
        } else if !places.fill_from(LAST_FACE.get(), points, cells) {
            LAST_FACE.set(icosahedron::face_under(points.get(0)));
            let mut face = LAST_FACE.get();
            if !places.fill_from(face, points, cells) {
                for index in 0..points.len() {
                    let (mut weights, is_inside) = ALL[face].weights(points.get(index));
                    if !is_inside {
                        face = icosahedron::face_under(points.get(index));
                        (weights, _) = ALL[face].weights(points.get(index));
                    }
                    places.charts[index] = (face / 2) as u8;
                    places.set(index, on_face(face, weights, cells), cells);
                }
            }
        }
        places
    }

    /// Takes all of `points` to lie over `face`, and returns whether they surely do. The sign bit
    /// marks each that may not.
    #[expect(clippy::needless_range_loop, reason = "the plain loop is vectorised")]
    fn fill_from(&mut self, face: usize, points: &Points, cells: f64) -> bool {
        let own = ALL[face];
        self.charts = [(face / 2) as u8; BATCH];
        dispatch!(points.instructions.level(), _ => {
            // The compiler vectorises this only if all that it reads and writes is on the stack.
            let (own, face, cells, mut axes) = (own, face, cells, [[0; BATCH]; 2]);
            for index in 0..points.len() {
                let (weights, is_inside) = own.weights(points.get(index));
                let [x, y] = on_face(face, weights, cells);
                axes[0][index] = fixed(x, cells) | i64::from(!is_inside) << 63;
                axes[1][index] = fixed(y, cells);
            }
            self.axes = axes;
        });
        self.axes[0].iter().fold(0, |all, x| all | x) >= 0
    }

    fn set(&mut self, index: usize, [x, y]: [f64; 2], cells: f64) {
        (self.axes[0][index], self.axes[1][index]) = (fixed(x, cells), fixed(y, cells));
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Place {
        Place { chart: self.charts[index].into(), at: [self.axes[0][index], self.axes[1][index]] }
    }
}

/// The coordinates, in cells of the root, of the place with these weights.
#[inline(always)]
fn on_face(face: usize, weights: DVec3, cells: f64) -> [f64; 2] {
    let (along, across) = ((weights.y + weights.z) * cells, weights.z * cells);
    if face & 1 == 0 { [along, across] } else { [across, along] }
}

/// The nearest coordinate in a chart that is `cells` wide, short of its far edge. NaN gives 0.
#[inline(always)]
fn fixed(at: f64, cells: f64) -> i64 {
    // Adding this leaves the fixed-point number in the low bits of the sum.
    const ROUNDER: f64 = (1_u64 << (52 - FRACTION_BITS)) as f64;
    let (at, last) = (if at > 0.0 { at } else { 0.0 }, cells - 1e-11);
    ((if at < last { at } else { last } + ROUNDER).to_bits() & ((1 << 52) - 1)) as i64
}
