//! Dual contouring: a vertex on a crease is where the planes of its crossings meet, inside its cell.

use glam::{DVec3, IVec3};

use super::cell::{Edge, mean};
use super::{Patch, Samples, quads};
use crate::sharp::{CREASE, Planes};

pub(super) fn mesh(samples: &impl Samples, cells: [IVec3; 2], patch: &mut Patch) {
    let plane = |edge: Edge| (edge.crossing(samples), samples.normal(edge.solid, edge.air));
    let place = |middle: DVec3, edges: &[Edge]| {
        let (first, mean) = (middle - 0.5, mean(edges, |edge| edge.crossing(samples)));
        let planes: Vec<_> = edges
            .iter()
            .map(|&edge| plane(edge))
            .map(|(at, normal)| (at - first, normal))
            .collect();
        let is_crease =
            edges.len() > 2 && planes.iter().any(|a| planes.iter().any(|b| a.1.dot(b.1) < CREASE));
        if is_crease { first + Planes::through(&planes, mean - first).meeting() } else { mean }
    };
    let off_the_surface = |edge, [a, b]: [DVec3; 2]| {
        let (point, normal) = plane(edge);
        (a.midpoint(b) - point).dot(normal).abs()
    };
    quads::mesh(samples, cells, patch, place, off_the_surface);
}
