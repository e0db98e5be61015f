//! A rough mesh of a model, to show where it will go.

use glam::{DVec3, IVec3, Vec3};
use terrella_meshing::solid::{Method, Solid};

use super::Model;

/// The most cells along a side of the mesh.
const MOST_CELLS: i32 = 64;
/// That of a model which has none of its own.
const COLOR: [u8; 3] = [200; 3];

impl Model {
    /// The corners of its triangles, each with a normal and a colour. They are in voxels from its middle, with X east,
    /// Y up and Z south.
    pub(crate) fn preview(&self) -> Vec<(Vec3, Vec3, [u8; 3])> {
        let (grid, distances) = (&self.0.grid, self.0.distances.as_ref());
        let level = (grid.size.max_element() as u32)
            .div_ceil(MOST_CELLS as u32)
            .next_power_of_two()
            .ilog2();
        let edge = f64::from(1 << level);
        let in_grid = |cells: DVec3| (cells + 0.5) * edge - 0.5;
        let value = |at: IVec3| match distances {
            Some(distances) => distances.distance(grid, in_grid(at.as_dvec3())),
            None => 0.5 - f64::from(grid.has_solid(level, at)),
        };
        let method = if distances.is_some() { Method::Nets } else { Method::Blocks };
        let solid = Solid::join([method.mesh(&value, [IVec3::NEG_ONE, (grid.size >> level) + 2])]);
        let triangle = |corners: &[u32; 3]| {
            let corners @ [a, b, c] = corners.map(|at| in_grid(solid.positions[at as usize]));
            let (middle, normal) = ((a + b + c) / 3.0, (b - a).cross(c - a).normalize_or_zero());
            let mut below = (1..=3 << level).map(|step| middle - normal * 0.5 * f64::from(step));
            let color = below
                .find_map(|point| grid.colors.get(grid.color_at(point)?))
                .map_or(COLOR, |it| it.color);
            let y_up = |vector: DVec3| DVec3::new(vector.x, vector.z, -vector.y).as_vec3();
            let place =
                |corner| y_up((corner - (grid.size - 1).as_dvec3() / 2.0) / self.fineness());
            corners.map(|corner| (place(corner), y_up(normal), color))
        };
        solid.triangles.iter().flat_map(triangle).collect()
    }
}
