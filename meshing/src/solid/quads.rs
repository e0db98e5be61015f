//! What surface nets, dual contouring and blocks share: a quad round each crossed edge, between the four cells there.
//!
//! A cell has a vertex for each of its loops, so two sheets that pass through it stay apart ("Dual Marching Cubes",
//! Nielson, 2004). Where both cross one face, each gets a vertex on that face too, or they could share an edge.

use glam::{DVec3, IVec3};
use hashbrown::HashMap;
use terrella_sdf::indices_between;

use super::Samples;
use super::cell::{self, Edge};
use super::patch::{Name, Patch};

/// Adds the quads of the edges that end at the samples between two corners.
///
/// `place` gives the vertex for some edges of a cell, or of a face, whose middle it is told. Of a quad's diagonals,
/// that with the least `cost` splits it.
pub(super) fn mesh(
    samples: &impl Samples,
    [first, last]: [IVec3; 2],
    patch: &mut Patch,
    place: impl Fn(DVec3, &[Edge]) -> DVec3,
    cost: impl Fn(Edge, [DVec3; 2]) -> f64,
) {
    let (mut loops, mut corners) = (HashMap::new(), Vec::new());
    for (end, axis) in indices_between(first, last).flat_map(|end| [(end, 0), (end, 1), (end, 2)]) {
        let Some(edge) = Edge::between(samples, end - IVec3::AXES[axis], end) else { continue };
        let [u, v] = [1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
        let [u, v] = if edge.air == end { [u, v] } else { [v, u] };
        let (cells, mut hub) = ([end, end + u, end + u + v, end + v, end], None);
        corners.clear();
        for &[cell, next] in cells.array_windows() {
            let middle = cell.as_dvec3() - 0.5;
            let loops = loops.entry(cell).or_insert_with(|| cell::loops(samples, cell));
            for (number, edges) in
                loops.iter().enumerate().filter(|(_, edges)| edges.contains(&edge))
            {
                corners.push(
                    patch.vertex(Name::InCell(cell, number), edges, samples, || {
                        place(middle, edges)
                    }),
                );
            }
            let across = (next - cell).abs().max_position();
            let segments = cell::segments(samples, cell, across, next[across] > cell[across]);
            let mut segments = segments.iter().flatten();
            if segments.clone().count() == 2
                && let Some(edges) = segments.find(|it| it.contains(&edge))
            {
                let mut name = edges.map(|edge| (edge.solid + edge.air).to_array());
                name.sort_unstable();
                hub = Some(corners.len());
                let middle = middle + (next - cell).as_dvec3() / 2.0;
                corners.push(
                    patch.vertex(Name::OnFace(name), edges, samples, || place(middle, edges)),
                );
            }
        }
        let cost = |from: usize| cost(edge, [from, from + 2].map(|at| patch.position(corners[at])));
        let hub = hub.unwrap_or_else(|| usize::from(cost(1) < cost(0)));
        patch.fan(&corners, hub, samples.material(edge.solid));
    }
}
