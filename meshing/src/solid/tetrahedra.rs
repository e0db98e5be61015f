//! Marching tetrahedra. A cell has six, one for each order of the axes on the way from its lowest corner to its highest.

use glam::IVec3;

use super::cell::{self, Edge};
use super::{Patch, Samples};

pub(super) fn mesh(samples: &impl Samples, cells: [IVec3; 2], patch: &mut Patch) {
    let orders = (0..3).flat_map(|first| [1, 2].map(|turn| [first, (first + turn) % 3]));
    for cell in cell::crossed(samples, cells) {
        for [first, last] in orders.clone() {
            let corners = [cell - 1, cell - 1 + IVec3::AXES[first], cell - IVec3::AXES[last], cell];
            let (solid, air): (Vec<_>, Vec<_>) =
                corners.into_iter().partition(|&at| samples.value(at) < 0.0);
            let mut edges: Vec<_> = solid
                .iter()
                .flat_map(|&solid| air.iter().map(move |&air| Edge { solid, air }))
                .collect();
            if edges.len() == 4 {
                // Each edge then shares an end with the next.
                edges.swap(2, 3);
            }
            let [a, b, c, ..] = edges[..] else { continue };
            if (b.middle() - a.middle())
                .cross(c.middle() - a.middle())
                .dot((a.air - a.solid).as_dvec3())
                < 0.0
            {
                edges.reverse();
            }
            let corners: Vec<_> =
                edges.iter().map(|&edge| patch.vertex_on(edge, samples)).collect();
            patch.fan(&corners, 0, samples.material(a.solid));
        }
    }
}
