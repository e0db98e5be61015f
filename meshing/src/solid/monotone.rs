//! Merges the faces of blocks into polygons that have one run in each row, and triangulates those in the same sweep.

use std::ops::Range;

use glam::{IVec2, IVec3};

use super::slices::{Face, slices};
use super::{Patch, Samples};

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
}

struct Polygon {
    face: Face,
    /// Its run in the latest row.
    run: Range<usize>,
    /// The corners that still lack triangles. All but the first are on `side`, and bend inwards.
    chain: Vec<IVec2>,
    side: Side,
    /// Anticlockwise.
    triangles: Vec<[IVec2; 3]>,
}

impl Polygon {
    fn new(run: Range<usize>, row: usize, face: Face) -> Self {
        let chain = [run.start, run.end].map(|column| IVec2::new(column as i32, row as i32)).into();
        Self { face, run, chain, side: Side::Right, triangles: Vec::new() }
    }

    /// Takes in the `run` of the next row.
    fn extend(&mut self, run: Range<usize>, row: usize) {
        for (side, old, new) in
            [(Side::Left, self.run.start, run.start), (Side::Right, self.run.end, run.end)]
        {
            if old != new {
                self.add_corner(side, old, row);
                self.add_corner(side, new, row);
            }
        }
        self.run = run;
    }

    fn close(mut self, row: usize) -> Vec<[IVec2; 3]> {
        self.add_corner(Side::Left, self.run.start, row);
        self.add_corner(Side::Right, self.run.end, row);
        self.triangles
    }

    /// Cuts off each triangle that the next corner can see.
    fn add_corner(&mut self, side: Side, column: usize, row: usize) {
        let (corner, latest) =
            (IVec2::new(column as i32, row as i32), self.chain[self.chain.len() - 1]);
        while let [.., a, b] = self.chain[..] {
            let [a, b] = if self.side == Side::Right { [a, b] } else { [b, a] };
            match (b - a).perp_dot(corner - a) {
                1.. => self.triangles.push([a, b, corner]),
                0 => {}
                _ => break,
            }
            self.chain.pop();
        }
        if std::mem::replace(&mut self.side, side) != side {
            self.chain = vec![latest];
        }
        self.chain.push(corner);
    }
}

pub(super) fn mesh(samples: &impl Samples, cells: [IVec3; 2], patch: &mut Patch) {
    for slice in slices(samples, cells) {
        let mut open: Vec<Polygon> = Vec::new();
        for row in 0..=slice.rows.len() {
            let mut ended = std::mem::take(&mut open);
            for (run, face) in slice.runs(row) {
                let touches = |it: &Polygon| {
                    it.face == face && it.run.start < run.end && run.start < it.run.end
                };
                open.push(match ended.iter().position(touches).map(|at| ended.remove(at)) {
                    Some(mut polygon) => {
                        polygon.extend(run, row);
                        polygon
                    }
                    None => Polygon::new(run, row, face),
                });
            }
            for polygon in ended {
                let face = polygon.face;
                polygon.close(row).into_iter().for_each(|corners| slice.add(corners, face, patch));
            }
        }
    }
}
