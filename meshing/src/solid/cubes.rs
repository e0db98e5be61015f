//! Marching cubes: each loop of a cell is a polygon, with a corner on each of its edges.

use glam::IVec3;

use super::cell::{self, mean};
use super::patch::Name;
use super::{Patch, Samples};

pub(super) fn mesh(samples: &impl Samples, cells: [IVec3; 2], patch: &mut Patch) {
    for cell in cell::crossed(samples, cells) {
        for (number, edges) in cell::loops(samples, cell).iter().enumerate() {
            let mut corners: Vec<_> =
                edges.iter().map(|&edge| patch.vertex_on(edge, samples)).collect();
            // The next cell could draw the same diagonal, if it lay in a face.
            let is_clear = |&hub: &usize| {
                (2..edges.len() - 1)
                    .all(|step| !edges[hub].shares_face_with(edges[(hub + step) % edges.len()]))
            };
            let hub = (0..edges.len()).find(is_clear).unwrap_or_else(|| {
                let middle = || mean(edges, |edge| edge.crossing(samples));
                corners.extend([
                    corners[0],
                    patch.vertex(Name::InCell(cell, number), edges, samples, middle),
                ]);
                corners.len() - 1
            });
            patch.fan(&corners, hub, samples.material(edges[0].solid));
        }
    }
}
