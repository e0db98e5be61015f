//! The working copy of a tile, with one array for each quantity, and the passes that run over it.
//!
//! A **pass** gives each vertex new values from the old ones of itself and its six neighbours. So
//! the result does not depend on any order, and what is wrong at the sheet's edge creeps inwards
//! by one vertex. A pass must treat the six alike, because charts start from different ones.

use std::cell::RefCell;

use fearless_simd::dispatch;
use glam::IVec2;

use super::{CORE, MARGIN};
use crate::erosion::mesh::{STEPS, Seam, Seams};
use crate::simd::InstructionSet;

/// The most passes that may follow one another while a tile is built.
pub(super) const HALO: i32 = 10;
/// The vertices on each side of the core.
pub(super) const BORDER: i32 = MARGIN + HALO;
pub(super) const SIDE: usize = (CORE + 1 + 2 * BORDER) as usize;
/// The vertices that a pass works out at once.
const RUN: usize = 64;
/// From a vertex to its farthest neighbour, in an array.
const FARTHEST: usize = SIDE + 1;
const WINDOW: usize = RUN + 2 * FARTHEST;
const LENGTH: usize = SIDE * SIDE + RUN;

/// One quantity at every vertex of a sheet, row by row.
pub(super) struct Plane(Box<[i32]>);

thread_local! {
    /// Arrays that are no longer in use. New ones would cost a page fault for every 4 kB.
    static SPARE: RefCell<Vec<Box<[i32]>>> = const { RefCell::new(Vec::new()) };
}

impl Plane {
    /// A plane of any values.
    pub(super) fn new() -> Self {
        let spare = SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten();
        Self(spare.unwrap_or_else(|| vec![0; LENGTH].into()))
    }

    pub(super) fn copy(&self) -> Self {
        let mut copy = Self::new();
        copy.copy_from_slice(self);
        copy
    }
}

impl Drop for Plane {
    fn drop(&mut self) {
        // A thread that is ending has no use for it.
        _ = SPARE.try_with(|spare| spare.borrow_mut().push(std::mem::take(&mut self.0)));
    }
}

impl std::ops::Deref for Plane {
    type Target = [i32];

    #[inline(always)]
    fn deref(&self) -> &[i32] {
        &self.0
    }
}

impl std::ops::DerefMut for Plane {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [i32] {
        &mut self.0
    }
}

/// A quantity at one vertex, and at its neighbours in order.
#[derive(Clone, Copy)]
pub(super) struct Ring {
    pub(super) own: i32,
    pub(super) around: [i32; 6],
}

impl Ring {
    /// The ring of the vertex that is `lane` along the run in the middle of `window`.
    #[inline(always)]
    fn in_window(window: &[i32; WINDOW], lane: usize) -> Self {
        let at =
            |step: IVec2| window[lane + (FARTHEST as i32 + step.y * SIDE as i32 + step.x) as usize];
        let [a, b, c, d, e, f] = STEPS;
        Self { own: at(IVec2::ZERO), around: [at(a), at(b), at(c), at(d), at(e), at(f)] }
    }

    /// The sum over the neighbours of `term`, which is given each one's place in the ring.
    #[inline(always)]
    pub(super) fn sum(term: impl Fn(usize) -> i32) -> i32 {
        let half = term(0).wrapping_add(term(1)).wrapping_add(term(2));
        half.wrapping_add(term(3)).wrapping_add(term(4)).wrapping_add(term(5))
    }

    /// The greatest value of `term` over the neighbours.
    #[inline(always)]
    pub(super) fn most(term: impl Fn(usize) -> i32) -> i32 {
        term(0).max(term(1)).max(term(2)).max(term(3)).max(term(4)).max(term(5))
    }

    /// Its least value.
    #[inline(always)]
    pub(super) fn least(term: impl Fn(usize) -> i32) -> i32 {
        term(0).min(term(1)).min(term(2)).min(term(3)).min(term(4)).min(term(5))
    }

    /// The mean that Loop subdivision takes after it has halved each edge.
    #[inline(always)]
    pub(super) fn blurred(self) -> i32 {
        let sum = Self::sum(
            #[inline(always)]
            |at| self.around[at],
        );
        sum.wrapping_add(self.own.wrapping_mul(2)).wrapping_add(4) >> 3
    }
}

/// The quantities of [`Vertex`](crate::erosion::model::vertex::Vertex), which says what each is.
pub(super) struct Sheet {
    pub(super) level: Plane,
    pub(super) ground: Plane,
    pub(super) name: Plane,
    pub(super) receiver: Plane,
    pub(super) catchment: Plane,
    pub(super) ruggedness: Plane,
    pub(super) bank: Plane,
    pub(super) moisture: Plane,
    pub(super) flags: Plane,
}

impl Sheet {
    pub(super) fn new() -> Self {
        let [level, ground, name, receiver, catchment, ruggedness, bank, moisture, flags] =
            std::array::from_fn(|_| Plane::new());
        Self { level, ground, name, receiver, catchment, ruggedness, bank, moisture, flags }
    }
}

/// The index in a [`Plane`] of the vertex that is `at` from the core's first.
#[inline(always)]
pub(super) fn index(at: IVec2) -> usize {
    (at.y + BORDER) as usize * SIDE + (at.x + BORDER) as usize
}

/// Runs passes over the sheet of one tile.
pub(super) struct Passes {
    /// The index of each vertex on a seam, and those of its neighbours.
    seams: Vec<(usize, [usize; 6])>,
    instructions: InstructionSet,
}

impl Passes {
    /// `origin` is the core's first vertex in its chart.
    pub(super) fn new(seams: Seams, origin: IVec2, instructions: InstructionSet) -> Self {
        let seams = seams.within(origin - BORDER + 1, origin + CORE + BORDER - 1);
        let indices =
            |seam: &Seam| (index(seam.at - origin), seam.around.map(|near| index(near - origin)));
        Self { seams: seams.iter().map(indices).collect(), instructions }
    }

    /// The index of each corner of the chart that is on the sheet.
    pub(super) fn corners(&self) -> impl Iterator<Item = usize> {
        self.seams.iter().filter(|(at, around)| around.contains(at)).map(|&(at, _)| at)
    }

    /// The value of `kernel` at each vertex. It should not branch, so that it can be vectorised.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "the plain loop is vectorised")]
    pub(super) fn run<const IN: usize, const OUT: usize>(
        &self,
        inputs: [&Plane; IN],
        kernel: impl Fn([Ring; IN]) -> [i32; OUT],
    ) -> [Plane; OUT] {
        let mut outputs = std::array::from_fn(|_| Plane::new());
        dispatch!(self.instructions.level(), _ => {
            for start in (FARTHEST..SIDE * SIDE - FARTHEST).step_by(RUN) {
                let windows = inputs.map(|plane| {
                    plane[start - FARTHEST..].first_chunk::<WINDOW>().unwrap_or(&[0; WINDOW])
                });
                // Results go to the stack first, where the compiler can see that no input lies.
                let mut results = [[0; RUN]; OUT];
                for lane in 0..RUN {
                    let mut rings = [Ring { own: 0, around: [0; 6] }; IN];
                    for input in 0..IN {
                        rings[input] = Ring::in_window(windows[input], lane);
                    }
                    let values = kernel(rings);
                    for output in 0..OUT {
                        results[output][lane] = values[output];
                    }
                }
                for (output, results) in outputs.iter_mut().zip(&results) {
                    output[start..][..RUN].copy_from_slice(results);
                }
            }
        });
        for &(at, around) in &self.seams {
            let rings =
                inputs.map(|plane| Ring { own: plane[at], around: around.map(|near| plane[near]) });
            for (output, value) in outputs.iter_mut().zip(kernel(rings)) {
                output[at] = value;
            }
        }
        outputs
    }
}

/// Puts each of `new` in the place of one of `planes`.
pub(super) fn replace<const N: usize>(planes: [&mut Plane; N], new: [Plane; N]) {
    planes.into_iter().zip(new).for_each(|(old, new)| *old = new);
}

/// Rounds to the nearest. Unlike `as`, it is vectorised. `value` must be within ±2³¹.
#[inline(always)]
pub(super) fn whole(value: f32) -> i32 {
    // Adding this rounds a small number and leaves it in the low bits of the sum. So the value is
    // taken in two parts.
    const ROUNDER: f32 = (3 << 22) as f32;
    let high = value * (1.0 / 4096.0) + ROUNDER;
    let low = value - (high - ROUNDER) * 4096.0 + ROUNDER;
    let part = |sum: f32| sum.to_bits().wrapping_sub(ROUNDER.to_bits());
    (part(high) << 12).wrapping_add(part(low)) as i32
}

/// All bits if `condition` holds, and otherwise none.
#[inline(always)]
pub(super) fn all_if(condition: bool) -> i32 {
    i32::from(condition).wrapping_neg()
}

/// `yes` if `condition` holds, and otherwise `no`. An `if` may become a branch, which stops the
/// compiler from vectorising.
#[inline(always)]
pub(super) fn choose(condition: bool, yes: i32, no: i32) -> i32 {
    std::hint::select_unpredictable(condition, yes, no)
}
