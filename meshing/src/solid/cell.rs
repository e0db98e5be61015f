//! The loops in which the surface meets the faces of one cell. They take the place of marching cubes' table.

use glam::{DVec3, IVec3};
use terrella_sdf::indices_between;

use super::Samples;

/// The edge between two samples of different signs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Edge {
    pub(super) solid: IVec3,
    pub(super) air: IVec3,
}

impl Edge {
    /// `None` if the samples have the same sign.
    pub(super) fn between(samples: &impl Samples, a: IVec3, b: IVec3) -> Option<Self> {
        match [a, b].map(|at| samples.value(at) < 0.0) {
            [true, false] => Some(Self { solid: a, air: b }),
            [false, true] => Some(Self { solid: b, air: a }),
            _ => None,
        }
    }

    pub(super) fn middle(self) -> DVec3 {
        (self.solid + self.air).as_dvec3() / 2.0
    }

    pub(super) fn crossing(self, samples: &impl Samples) -> DVec3 {
        samples.crossing(self.solid, self.air)
    }

    /// Whether both lie in one face of a cell.
    pub(super) fn shares_face_with(self, other: Self) -> bool {
        let ends = [self.air, other.solid, other.air];
        (0..3).any(|axis| ends.iter().all(|end| end[axis] == self.solid[axis]))
    }
}

pub(super) fn mean(edges: &[Edge], point: impl Fn(Edge) -> DVec3) -> DVec3 {
    edges.iter().copied().map(point).sum::<DVec3>() / edges.len() as f64
}

/// Those of `cells` that the surface passes through.
pub(super) fn crossed(
    samples: &impl Samples,
    [first, last]: [IVec3; 2],
) -> impl Iterator<Item = IVec3> {
    indices_between(first, last).filter(|&cell| {
        let is_solid = samples.value(cell) < 0.0;
        indices_between(cell - 1, cell).any(|at| (samples.value(at) < 0.0) != is_solid)
    })
}

/// A line across a face, from one crossed edge to another, with the solid on its right as seen from outside the cell.
pub(super) type Segment = [Edge; 2];

/// The segments on the face of `cell` across `axis`. The cell on its other side finds the same ones, reversed.
pub(super) fn segments(
    samples: &impl Samples,
    cell: IVec3,
    axis: usize,
    is_high: bool,
) -> [Option<Segment>; 4] {
    let [out, u, v] = [0, 1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
    let (first, [u, v]) = if is_high { (cell - 1 + out, [u, v]) } else { (cell - 1, [v, u]) };
    let corners = [first, first + u, first + u + v, first + v];
    let values = corners.map(|at| samples.value(at));
    let is_solid = |at: usize| values[at % 4] < 0.0;
    std::array::from_fn(|air| {
        if is_solid(air) || !is_solid(air + 1) {
            return None;
        }
        // Two solid corners on a diagonal are joined if the saddle between them is solid: the asymptotic decider.
        let [a, b, c, d] = [0, 1, 2, 3].map(|step| values[(air + step) % 4]);
        let is_joined = !is_solid(air + 2) && is_solid(air + 3) && b * d >= a * c;
        let last =
            if is_joined { air + 3 } else { (air + 1..air + 4).find(|&at| !is_solid(at + 1))? };
        let edge =
            |solid: usize, air: usize| Edge { solid: corners[solid % 4], air: corners[air % 4] };
        Some([edge(air + 1, air), edge(last, last + 1)])
    })
}

/// The edges of each loop in `cell`, anticlockwise from the air.
pub(super) fn loops(samples: &impl Samples, cell: IVec3) -> Vec<Vec<Edge>> {
    let faces =
        (0..3).flat_map(|axis| [false, true].map(|is_high| segments(samples, cell, axis, is_high)));
    let (mut left, mut loops) = (faces.flatten().flatten().collect::<Vec<_>>(), Vec::new());
    while let Some([first, mut next]) = left.pop() {
        let mut edges = vec![first];
        while let Some(at) = left.iter().position(|segment| segment[0] == next) {
            edges.push(std::mem::replace(&mut next, left.swap_remove(at)[1]));
        }
        loops.push(edges);
    }
    loops
}
