//! The grid that the building tool snaps to. It is upright everywhere, and its rows run east and west.

use std::f64::consts::TAU;

use glam::{DMat3, DQuat, DVec3};
use terrella::World;
use terrella::render::Outline;

/// The voxels along a cell. A wall that is thinner could have holes where it is tilted against the world's axes.
const CELL_VOXELS: f64 = 2.0;
/// The most cells along a side of one box. A longer one would stand off a planet's curve.
const MOST_CELLS: f64 = 32.0;
/// Boxes overlap by this share of a cell, so that those on a curve leave no gap.
const OVERLAP: f64 = 0.02;

/// The grid round one place. A point in it counts cells to the east, up and to the south.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BuildingGrid {
    cell_size: f64,
    globe: Option<Globe>,
}

#[derive(Clone, Copy, Debug)]
struct Globe {
    radius: f64,
    /// Turns the grid's pole to +Y. Near the planet's own poles, the grid has others on the equator.
    turn: DQuat,
    /// The radians of longitude across a cell. It changes in a few bands of latitude, so cells stay nearly square.
    step: f64,
}

impl BuildingGrid {
    pub(crate) fn at(point: DVec3, world: &World) -> Self {
        let (cell_size, up) = (CELL_VOXELS * world.lattice().voxel_size(), world.datum().up(point));
        let globe = world.datum().radius().map(|radius| {
            let turn =
                if up.y.abs() < 0.7 { DQuat::IDENTITY } else { DQuat::from_rotation_z(TAU / 4.0) };
            let narrowest = ((turn * up).with_y(0.0).length() * 10.0).floor().min(9.0) / 10.0;
            Globe {
                radius,
                turn,
                step: TAU / (TAU * radius * narrowest / cell_size).floor().max(4.0),
            }
        });
        Self { cell_size, globe }
    }

    pub(crate) fn cell_size(&self) -> f64 {
        self.cell_size
    }

    /// The cell that `point` is in. Of the numbers that name it round a planet, it has the one nearest to `near`.
    pub(crate) fn cell(&self, point: DVec3, near: Option<DVec3>) -> DVec3 {
        let Some(Globe { radius, turn, step }) = self.globe else {
            return (point / self.cell_size).floor();
        };
        let point = turn * point;
        let (east, round) = ((point.x.atan2(point.z) / step).floor(), (TAU / step).round());
        let south = -point.y.atan2(point.with_y(0.0).length()) * radius;
        let laps = near.map_or(0.0, |near| ((near.x - east) / round).round());
        (DVec3::new(0.0, point.length() - radius, south) / self.cell_size)
            .floor()
            .with_x(east + laps * round)
    }

    fn position(&self, cells: DVec3) -> DVec3 {
        let Some(Globe { radius, turn, step }) = self.globe else { return cells * self.cell_size };
        let way = DQuat::from_rotation_y(cells.x * step)
            * DQuat::from_rotation_x(cells.z * self.cell_size / radius);
        turn.inverse() * way * DVec3::Z * (radius + cells.y * self.cell_size)
    }

    /// The box that has two cells at its corners, or as much of it as is near the first.
    pub(crate) fn box_between(&self, from: DVec3, to: DVec3) -> Outline {
        let to = to.clamp(from - (MOST_CELLS - 1.0), from + (MOST_CELLS - 1.0));
        let (middle, half) = ((from + to + 1.0) / 2.0, ((to - from).abs() + 1.0 + OVERLAP) / 2.0);
        let [east, up, south] = DVec3::AXES.map(|axis| {
            (self.position(middle + axis * half) - self.position(middle - axis * half)) / 2.0
        });
        let axes = DMat3::from_cols(east.normalize(), up.normalize(), south.normalize());
        Outline {
            center: self.position(middle),
            rotation: DQuat::from_mat3(&axes).normalize(),
            half_size: DVec3::new(east.length(), up.length(), south.length()),
            rounding: 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use terrella::LatLon;

    use super::*;

    #[test]
    fn a_cell_is_upright_holds_its_point_and_meets_the_next_anywhere_on_a_planet() {
        let world = World::from_toml("radius = 2000", "").unwrap();
        for (latitude, longitude) in [(0, 0), (33, 47), (-60, 10), (90, 0), (10, 180), (44, -179)] {
            let point = world
                .datum()
                .position(LatLon::new(latitude.into(), longitude.into()).unwrap(), 7.3)
                + 0.1;
            let grid = BuildingGrid::at(point, &world);
            let cell = grid.cell(point, None);
            let Outline { center, rotation, half_size, .. } = grid.box_between(cell, cell);
            assert!((rotation * DVec3::Y).dot(world.datum().up(point)) > 0.9999);
            assert!((rotation.inverse() * (point - center)).abs().cmplt(half_size).all());
            assert!(half_size.min_element() > 1.0 && half_size.max_element() < 1.2, "{half_size}");
            for axis in DVec3::AXES {
                let beyond = center + rotation * (axis * half_size);
                assert_eq!(grid.cell(beyond, Some(cell)), cell + axis);
            }
        }
    }
}
