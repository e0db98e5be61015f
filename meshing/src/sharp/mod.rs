//! Dual contouring, which keeps the edges and corners of what is built. It moves the vertices that surface nets
//! placed, each within its cell, so quads, rings and morphing are the same.
//!
//! Only a cell that an edit has reshaped, and whose samples do not lie on one plane, is looked at. See "Dual
//! Contouring of Hermite Data" (Ju et al., 2002).
//!
//! May use `vertex`.

mod planes;

use glam::{DVec3, IVec3};
use terrella_sdf::{Brick, ChunkKey, Edge, Volume};

pub(crate) use planes::Planes;

use crate::vertex::PackedVertex;

/// Normals that are farther apart than this cosine, of 35°, make a crease.
pub(crate) const CREASE: f64 = 0.82;
/// Samples that are within this many cells of one plane's distances are flat.
const FLAT: f64 = 0.02;

fn corner(bits: i32) -> IVec3 {
    IVec3::splat(bits) >> IVec3::new(0, 1, 2) & 1
}

/// Moves the `vertices` of chunk `key` onto the corners of its edits, and returns the indices of those that
/// lie on a crease. They were placed from `brick`. Wherever that is not `exact`, they stay.
pub(crate) fn sharpen(
    vertices: &mut [PackedVertex],
    volume: &Volume,
    key: ChunkKey,
    [brick, exact]: [&Brick; 2],
) -> Vec<usize> {
    if !exact.is_marked() {
        return Vec::new();
    }
    let mut bent: Vec<_> = (0..vertices.len()).collect();
    bent.retain(|&at| may_be_bent(vertices[at].cell() - 1, brick, exact));
    // Each edge is listed once. For each axis and sample, `numbers` has the edge's place in the list, counted from 1.
    let (mut edges, mut numbers) =
        (Vec::new(), vec![[0_u32; 3]; if bent.is_empty() { 0 } else { Brick::LEN }]);
    for edge in bent.iter().flat_map(|&at| crossed_edges(vertices[at].cell() - 1, brick)) {
        let number = &mut numbers[Brick::offset(edge.low.into())][edge.axis];
        if *number == 0 {
            edges.push(edge);
            *number = edges.len() as u32;
        }
    }
    let crossings = volume.crossings(key, brick, &edges);

    let mut in_cell = Vec::with_capacity(12);
    bent.retain(|&at| {
        let (vertex, mut is_edited) = (&mut vertices[at], false);
        let first = vertex.cell() - 1;
        in_cell.clear();
        for edge in crossed_edges(first, brick) {
            let crossing =
                crossings[numbers[Brick::offset(edge.low.into())][edge.axis] as usize - 1];
            in_cell.push(((edge.ends()[0] - first).as_dvec3() + crossing.offset, crossing.normal));
            is_edited |= crossing.is_edited;
        }
        if !is_edited {
            return false;
        }
        let normals = || in_cell.iter().map(|&(_, normal)| normal);
        let is_crease = normals().any(|a| normals().any(|b| a.dot(b) < CREASE));
        let mean = in_cell.iter().map(|&(point, _)| point).sum::<DVec3>() / in_cell.len() as f64;
        let place = if is_crease { Planes::through(&in_cell, mean).meeting() } else { mean };
        vertex.place(place, normals().sum::<DVec3>().normalize_or(vertex.normal().into()));
        is_crease
    });
    bent
}

/// Whether an edit may have left more than one plane in the cell whose lowest sample is `first`.
fn may_be_bent(first: IVec3, brick: &Brick, exact: &Brick) -> bool {
    let corners: [_; 8] = std::array::from_fn(|bits| first + corner(bits as i32));
    if !corners.iter().any(|&at| exact.mark(at).is_reshaped()) {
        return false;
    }
    let values = corners.map(|at| brick.at(at).cells());
    let slope = DVec3::new(values[1], values[2], values[4]) - values[0];
    let is_on_plane = |bits: i32| {
        (values[0] + slope.dot(corner(bits).as_dvec3()) - values[bits as usize]).abs() < FLAT
    };
    // In a thin wall the samples measure to different faces, and so rise too slowly.
    let is_flat = [3, 5, 6, 7].into_iter().all(is_on_plane) && (slope.length() - 1.0).abs() < FLAT;
    // Where a face lies on the samples, only their signs show that it ends.
    let is_on_face = |is_solid| {
        corners
            .iter()
            .map(|&at| brick.at(at))
            .any(|it| it.cells().abs() < FLAT && it.is_solid() == is_solid)
    };
    (!is_flat || is_on_face(true) && is_on_face(false))
        && corners.iter().all(|&at| brick.at(at) == exact.at(at))
}

fn crossed_edges(first: IVec3, brick: &Brick) -> impl Iterator<Item = Edge> {
    let solid = (0..8)
        .fold(0, |solid, bits| solid | u8::from(brick.at(first + corner(bits)).is_solid()) << bits);
    (0..3).flat_map(move |axis| {
        let mut lows = (solid ^ solid >> (1 << axis)) & [0x55, 0x33, 0x0F][axis];
        std::iter::from_fn(move || {
            let bits = (lows != 0).then(|| lows.trailing_zeros() as i32)?;
            lows &= lows - 1;
            Some(Edge { low: (first + corner(bits)).into(), axis })
        })
    })
}
