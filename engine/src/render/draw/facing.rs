//! Which parts of a smooth mesh have faces that are turned from the sun. Only those cast shadows.

use std::ops::Range;

use glam::{DVec3, Mat3A, Vec3A};
use terrella_meshing::SmoothMesh;

/// The indices in a run, whose normals are bounded together.
const RUN: u32 = 3 * 64;
/// A triangle may be steeper than its vertices' normals, by about this sine.
const STEEPER: f32 = 0.12;

#[derive(Debug)]
pub(crate) struct Facing {
    /// From the world's axes to upright ones, in which the ground's normals lie close together.
    to_upright: Mat3A,
    /// For each run, the corners of a box round its normals, however far it has morphed.
    runs: Vec<[Vec3A; 2]>,
}

impl Facing {
    pub(super) fn of(mesh: &SmoothMesh, up: DVec3) -> Self {
        let (up, (across, along)) = (up.as_vec3(), up.as_vec3().any_orthonormal_pair());
        let to_upright = Mat3A::from_cols(across.into(), along.into(), up.into()).transpose();
        let union = |[a, b]: [Vec3A; 2], [c, d]: [Vec3A; 2]| [a.min(c), b.max(d)];
        let ends = mesh.vertices().iter().map(|it| [it.own(), it.parent()]);
        let boxes = ends.map(|ends| ends.map(|end| to_upright * Vec3A::from(end.normal())));
        let boxes: Vec<_> = boxes.map(|[own, parent]| union([own; 2], [parent; 2])).collect();
        let run = |run: &[u16]| {
            run.iter().map(|&at| boxes[usize::from(at)]).fold([Vec3A::MAX, Vec3A::MIN], union)
        };
        Self { to_upright, runs: mesh.indices().chunks(RUN as usize).map(run).collect() }
    }

    /// The parts of a range of `indices` that may face away from `sun`.
    pub(super) fn turned_from(
        &self,
        sun: DVec3,
        indices: Range<u32>,
    ) -> impl Iterator<Item = Range<u32>> {
        let sun = self.to_upright * sun.as_vec3a();
        let is_turned = move |&run: &u32| {
            let [low, high] = self.runs[run as usize];
            (low * sun).min(high * sun).element_sum() < STEEPER
        };
        let mut runs =
            (indices.start / RUN..indices.end.div_ceil(RUN)).filter(is_turned).peekable();
        std::iter::from_fn(move || {
            let first = runs.next()?;
            let mut end = first + 1;
            while runs.next_if_eq(&end).is_some() {
                end += 1;
            }
            Some((first * RUN).max(indices.start)..(end * RUN).min(indices.end))
        })
    }
}
