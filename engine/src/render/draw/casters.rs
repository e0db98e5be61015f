//! Which parts of a smooth mesh are drawn into a shadow map: those that have faces turned from the sun,
//! and lie in the part of the map that is used.

use std::ops::Range;

use glam::{DMat3, DVec3, Mat3A, Vec2, Vec3A};
use terrella_meshing::SmoothMesh;

use crate::terrain::Chunk;
use crate::world::World;

/// The indices in a run, whose normals and positions are bounded together.
const RUN: u32 = 3 * 16;
/// A triangle may be steeper than its vertices' normals, by about this sine.
const STEEPER: f32 = 0.12;

/// The part of a shadow map in which a chunk's shadow can be seen, in metres from the eye.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShadowWindow {
    pub(crate) eye: DVec3,
    /// From the world's axes to the sun's, whose Z points at it.
    pub(crate) to_sun: DMat3,
    /// It lies in the rectangle with these corners, and between these distances from the middle.
    pub(crate) corners: [Vec2; 2],
    pub(crate) radii: [f32; 2],
}

/// The least and the greatest corner.
type Bounds = [Vec3A; 2];

fn union([a, b]: Bounds, [c, d]: Bounds) -> Bounds {
    [a.min(c), b.max(d)]
}

#[derive(Debug)]
pub(crate) struct Casters {
    /// From the world's axes to the upright ones that normals, and then positions, are bounded in.
    to_upright: [Mat3A; 2],
    /// The chunk's first sample.
    origin: DVec3,
    /// Boxes round the normals and the positions of each run, however far it has morphed.
    runs: Vec<[Bounds; 2]>,
}

impl Casters {
    pub(super) fn of(chunk: &Chunk<'_>, mesh: &SmoothMesh, up: DVec3, world: &World) -> Self {
        // A low sun is in the east or the west, and a run follows the X axis.
        let to_upright = [DVec3::Y.cross(up), DVec3::X.reject_from(up)].map(|along| {
            let along = along.normalize_or(up.any_orthonormal_vector());
            Mat3A::from(DMat3::from_cols(along, up.cross(along), up).transpose().as_mat3())
        });
        let cell_size = world.lattice().cell_size(chunk.key().level);
        let vertices = mesh.vertices().iter().map(|it| {
            let places = [it.own().position(), 2.0 * it.parent().position()];
            let ends = [
                [it.own().normal(), it.parent().normal()],
                places.map(|place| (place * cell_size).as_vec3()),
            ];
            [0, 1].map(|kind| {
                let [own, parent] = ends[kind].map(|end| to_upright[kind] * Vec3A::from(end));
                union([own; 2], [parent; 2])
            })
        });
        let vertices: Vec<_> = vertices.collect();
        let run = |run: &[u16]| {
            [0, 1].map(|kind| {
                let boxes = run.iter().map(|&at| vertices[usize::from(at)][kind]);
                boxes.fold([Vec3A::MAX, Vec3A::MIN], union)
            })
        };
        Self {
            to_upright,
            origin: world.lattice().chunk_bounds(chunk.key()).min,
            runs: mesh.indices().chunks(RUN as usize).map(run).collect(),
        }
    }

    /// The parts of a range of `indices` that may cast a shadow in `window`.
    pub(super) fn in_window(
        &self,
        window: ShadowWindow,
        indices: Range<u32>,
    ) -> impl Iterator<Item = Range<u32>> {
        let [turn, to_sun] =
            self.to_upright.map(|it| Mat3A::from(window.to_sun.as_mat3()) * it.transpose());
        let (sun, spread) = (turn.row(2), to_sun.abs());
        let origin = (window.to_sun * (self.origin - window.eye)).as_vec3a();
        let casts = move |&run: &u32| {
            let [[least, most], [low, high]] = self.runs[run as usize];
            if (least * sun).min(most * sun).element_sum() >= STEEPER {
                return false;
            }
            let (middle, half) =
                (origin + to_sun * low.midpoint(high), spread * (high - low) / 2.0);
            let low = (middle - half).truncate().max(window.corners[0]);
            let high = (middle + half).truncate().min(window.corners[1]);
            low.cmple(high).all()
                && Vec2::ZERO.clamp(low, high).length() < window.radii[1]
                && low.abs().max(high.abs()).length() > window.radii[0]
        };
        let mut runs = (indices.start / RUN..indices.end.div_ceil(RUN)).filter(casts).peekable();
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
