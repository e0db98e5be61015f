//! The corners of a globe's charts, where five triangles meet and not six.
//!
//! When the faces round a corner are folded out flat, one wedge of 60° is missing. Its two sides
//! are the same line on the globe: a **seam**. A vertex on it appears twice, and has neighbours
//! on both sides of the wedge.

use glam::IVec2;

use super::STEPS;

/// The seams of a chart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seams {
    /// The cells along the chart's side, or `None` if it has no seams.
    cells: Option<i32>,
}

/// A vertex on a seam, and its neighbours in order. The corner itself has five, and so is given
/// itself as the sixth.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seam {
    pub(crate) at: IVec2,
    pub(crate) around: [IVec2; 6],
}

impl Seams {
    pub(super) fn new(cells: Option<i32>) -> Self {
        Self { cells }
    }

    /// The vertices on seams, from `first` to `last` on each axis. Those on the edge of that box
    /// have neighbours outside it.
    pub(crate) fn within(self, first: IVec2, last: IVec2) -> Vec<Seam> {
        let holds = |at: IVec2| at.cmpge(first).all() && at.cmple(last).all();
        let mut seams = Vec::new();
        // Each corner, and the first of the two steps between which its wedge is missing.
        for (corner, wedge) in [(IVec2::ZERO, 3), (IVec2::X, 5), (IVec2::ONE, 0), (IVec2::Y, 2)] {
            let Some(corner) = self.cells.map(|cells| corner * cells).filter(|&at| holds(at))
            else {
                continue;
            };
            let step = |turns: usize| STEPS[(wedge + turns).rem_euclid(6)];
            let around = [step(0), IVec2::ZERO, step(2), step(3), step(4), step(5)];
            seams.push(Seam { at: corner, around: around.map(|step| corner + step) });
            let twins = (1..).map(|steps| [corner + step(0) * steps, corner + step(1) * steps]);
            for [near, far] in twins.take_while(|&[near, far]| holds(near) && holds(far)) {
                let (across, back) = (far + step(2), far + step(3));
                let around =
                    [near + step(0), across, back, near + step(3), near + step(4), near + step(5)];
                seams.extend([near, far].map(|at| Seam { at, around }));
            }
        }
        seams
    }
}
