//! Where the moon is, in the planet's coordinates.

use std::f64::consts::TAU;
use std::time::Duration;

use glam::{DQuat, DVec3};
use terrella::{Camera, Pose};

/// In radii of the planet.
const DISTANCE: f64 = 8.0;
/// The seconds that the moon takes to go round the planet, and to turn on its axis.
const PERIOD: f64 = 6.0 * 3600.0;
const DAY: f64 = 3600.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Orbit {
    /// A unit vector to where it starts, and one at right angles that it goes round.
    start: DVec3,
    axis: DVec3,
}

impl Orbit {
    /// One that starts in the sky that `camera` faces, or beside the planet if it looks down from space.
    pub(super) fn in_view_of(camera: &Camera, radius: f64) -> Self {
        let (eye, reach) =
            (camera.eye.clamp_length_max(0.9 * DISTANCE * radius), DISTANCE * radius);
        let down = -eye.normalize_or(DVec3::Y);
        let limb = (radius / eye.length()).min(1.0).asin();
        let ray = camera.ray_through([11.5, 1.5], [16, 9]);
        let ray = ray.rotate_towards(down, (ray.angle_between(down) - 1.15 * limb - 0.04).min(0.0));
        let along = -eye.dot(ray);
        let start = (eye
            + ray * (along + (reach * reach - (eye + ray * along).length_squared()).sqrt()))
            / reach;
        Self { start, axis: DVec3::Y.reject_from_normalized(start).normalize_or(DVec3::X) }
    }

    /// The moon's pose, `time` after the start, round a planet of this `radius`.
    pub(super) fn pose(self, radius: f64, time: Duration) -> Pose {
        let turn = |period| DQuat::from_axis_angle(self.axis, TAU * time.as_secs_f64() / period);
        Pose::new(turn(PERIOD) * self.start * DISTANCE * radius, turn(DAY))
    }
}

#[cfg(test)]
mod tests {
    use terrella::World;

    use super::*;
    use crate::args::CameraArgs;

    #[test]
    fn the_moon_starts_in_the_picture_and_clear_of_the_planet_and_then_moves_and_spins() {
        let (radius, world) = (6e6, World::from_toml("radius = 6e6", "").unwrap());
        let on_the_ground = Camera::new(DVec3::X * (radius + 2.0), DVec3::Y, DVec3::X);
        for camera in [CameraArgs::default().resolve(&world), on_the_ground] {
            let [first, later] = [0, 600]
                .map(|it| Orbit::in_view_of(&camera, radius).pose(radius, Duration::from_secs(it)));
            let [x, y] = camera.pixel_of(first.position, [1280, 720]).unwrap();
            assert!((0.0..1280.0).contains(&x) && (0.0..720.0).contains(&y), "{x}, {y}");
            assert!(
                world.raycast(camera.eye, first.position - camera.eye, f64::INFINITY).is_none()
            );
            assert!((later.position.length() - DISTANCE * radius).abs() < 1.0);
            assert!(first.position.distance(later.position) > radius && later.rotation.w < 0.9);
        }
    }
}
