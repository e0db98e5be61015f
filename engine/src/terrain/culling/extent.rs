//! Tight bounds on a chunk's mesh, for culling.

use glam::{DMat3, DVec3, Mat3A, Vec3A};
use terrella_meshing::ChunkMesh;
use terrella_sdf::Aabb;

use super::{Site, cube_of};
use crate::base::Datum;

/// A box at any angle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TiltedBox {
    pub(crate) center: DVec3,
    /// From the middle to three of its faces.
    half_axes: DMat3,
    /// From the middle to a corner.
    radius: f64,
}

impl TiltedBox {
    fn new(center: DVec3, half_axes: DMat3) -> Self {
        Self { center, half_axes, radius: (half_axes * DVec3::ONE).length() }
    }

    #[inline]
    pub(crate) fn cube(center: DVec3, half_size: f64) -> Self {
        Self {
            center,
            half_axes: DMat3::from_diagonal(DVec3::splat(half_size)),
            radius: half_size * 3.0_f64.sqrt(),
        }
    }

    #[inline]
    pub(crate) fn radius(&self) -> f64 {
        self.radius
    }

    #[inline]
    pub(crate) fn moved(self, by: DVec3) -> Self {
        Self { center: self.center + by, ..self }
    }

    /// The same box, with its top higher by `metres`.
    pub(crate) fn heightened(self, metres: f64) -> Self {
        let mut half_axes = self.half_axes;
        let half_rise = half_axes.y_axis.normalize() * metres / 2.0;
        half_axes.y_axis += half_rise;
        Self::new(self.center + half_rise, half_axes)
    }

    /// Its bounds in the world's axes.
    #[inline]
    pub(crate) fn bounds(&self) -> Aabb {
        Aabb::around(self.center, self.half_axes.abs() * DVec3::ONE)
    }

    /// Its bounds in axes whose origin is at `origin`, and to which `turn` leads.
    #[inline]
    pub(crate) fn bounds_in(&self, origin: DVec3, turn: DMat3) -> Aabb {
        Aabb::around(turn * (self.center - origin), (turn * self.half_axes).abs() * DVec3::ONE)
    }
}

/// It holds for the mesh however far that has morphed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    /// A box that stands upright on the ground.
    pub(crate) bounds: TiltedBox,
    /// The least and the greatest height above the datum.
    pub(crate) heights: [f64; 2],
    pub(crate) up: DVec3,
}

impl Extent {
    pub(super) fn of(Site { lattice, datum, key }: Site, mesh: &ChunkMesh) -> Self {
        let cube = cube_of(lattice, key);
        let up = datum.up(cube.center());
        let Some(mesh) = mesh.smooth() else { return Self::of_cube(cube, datum) };
        let (first, cell_size) = (key.first_sample().as_dvec3(), lattice.cell_size(key.level));
        let across = DVec3::AXES[up.abs().min_position()].reject_from(up).normalize();
        let axes = DMat3::from_cols(across, up, across.cross(up));
        let to_axes = Mat3A::from(axes.transpose().as_mat3());

        let (mut low, mut high, mut squares) = (Vec3A::MAX, Vec3A::MIN, [f64::MAX, 0.0]);
        for vertex in mesh.vertices() {
            for (end, scale) in [(vertex.own(), 1.0), (vertex.parent(), 2.0)] {
                let position = end.position() * scale;
                let (place, square) =
                    (to_axes * position.as_vec3a(), (first + position).length_squared());
                (low, high) = (low.min(place), high.max(place));
                squares = [squares[0].min(square), squares[1].max(square)];
            }
        }
        let [low, high] = [low, high].map(|corner| corner.as_dvec3());
        let heights = match datum.radius() {
            // A point of a triangle, or of a morphing vertex's path, can be nearer the centre than the
            // vertices are. They span at most four cells on each axis, which lowers the squared radius
            // by at most 16.
            Some(radius) => {
                [(squares[0] - 16.0).max(0.0), squares[1]].map(|it| it.sqrt() * cell_size - radius)
            }
            None => [low.y, high.y].map(|y| (first.y + y) * cell_size),
        };
        let bounds = TiltedBox::new(
            (first + axes * low.midpoint(high)) * cell_size,
            axes * DMat3::from_diagonal((high - low + 0.01) * cell_size / 2.0),
        );
        Self { bounds, heights, up }
    }

    /// Blocks may be rounded to any of several levels, so only their chunk bounds them.
    fn of_cube(cube: Aabb, datum: Datum) -> Self {
        let radii =
            [cube.gap_to(DVec3::ZERO).length(), cube.min.abs().max(cube.max.abs()).length()];
        Self {
            bounds: TiltedBox::cube(cube.center(), cube.half_size().x),
            heights: datum
                .radius()
                .map_or([cube.min.y, cube.max.y], |radius| radii.map(|it| it - radius)),
            up: datum.up(cube.center()),
        }
    }
}
