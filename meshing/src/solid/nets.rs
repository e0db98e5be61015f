//! Surface nets: each vertex is the mean of its crossings.

use glam::{DVec3, IVec3};

use super::cell::{Edge, mean};
use super::{Patch, Samples, quads};

pub(super) fn mesh(samples: &impl Samples, cells: [IVec3; 2], patch: &mut Patch) {
    let place = |_, edges: &[Edge]| mean(edges, |edge| edge.crossing(samples));
    quads::mesh(samples, cells, patch, place, |_, [a, b]: [DVec3; 2]| a.distance_squared(b));
}
