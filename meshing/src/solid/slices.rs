//! The faces of blocks, a plane at a time, for the meshers that merge them.

use std::ops::Range;

use glam::{IVec2, IVec3};
use terrella_sdf::MaterialId;

use super::cell::Edge;
use super::{Patch, Samples};

/// Faces merge if they have the same one of these.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Face {
    looks_back: bool,
    material: Option<MaterialId>,
}

/// One plane of faces. The face in column `x` of row `y` lies between the corners `(x, y)` and `(x + 1, y + 1)`.
pub(super) struct Slice {
    /// The cell of its first corner, and the steps to the next column and the next row.
    first: IVec3,
    steps: [IVec3; 2],
    pub(super) rows: Vec<Vec<Option<Face>>>,
}

/// The planes that have the faces on the low sides of the blocks between two corners.
pub(super) fn slices(
    samples: &impl Samples,
    [first, last]: [IVec3; 2],
) -> impl Iterator<Item = Slice> {
    let planes =
        (0..3).flat_map(move |axis| (0..=(last - first)[axis]).map(move |plane| (axis, plane)));
    planes.map(move |(axis, plane)| {
        let [out, u, v] = [0, 1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
        let face = |block: IVec3| {
            let Edge { solid, .. } = Edge::between(samples, block - out, block)?;
            Some(Face { looks_back: solid == block, material: samples.material(solid) })
        };
        let row = |y: i32| {
            (0..=(last - first).dot(u)).map(|x| face(first + out * plane + u * x + v * y)).collect()
        };
        Slice {
            first: first + out * plane,
            steps: [u, v],
            rows: (0..=(last - first).dot(v)).map(row).collect(),
        }
    })
}

impl Slice {
    /// The runs of like faces in a row.
    pub(super) fn runs(&self, row: usize) -> Vec<(Range<usize>, Face)> {
        let mut end = 0;
        let runs = self.rows.get(row).into_iter().flat_map(|row| row.chunk_by(|a, b| a == b));
        runs.filter_map(|run| {
            end += run.len();
            Some((end - run.len()..end, run[0]?))
        })
        .collect()
    }

    /// Adds a convex polygon, whose corners go anticlockwise in the slice.
    pub(super) fn add<const N: usize>(&self, corners: [IVec2; N], face: Face, patch: &mut Patch) {
        let mut corners = corners
            .map(|at| patch.corner(self.first + self.steps[0] * at.x + self.steps[1] * at.y));
        if face.looks_back {
            corners.reverse();
        }
        patch.fan(&corners, 0, face.material);
    }
}
