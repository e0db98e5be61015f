//! A flying camera whose up is the planet's and whose speed follows its altitude.

use glam::{DQuat, DVec2, DVec3};
use terrella::{Camera, World};

const RADIANS_PER_PIXEL: f64 = 0.004;
/// The share of its altitude that the camera flies in a second.
const ALTITUDES_PER_SECOND: f64 = 0.9;
/// In voxels a second.
const MIN_SPEED: f64 = 7.0;
/// How near the ground the camera may come, in voxels.
const CLEARANCE: f64 = 0.8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Flight {
    pub(super) eye: DVec3,
    up: DVec3,
    /// Horizontal. It is carried along as `up` turns, and not derived from north, so that the view
    /// does not spin at the poles.
    right: DVec3,
    /// In radians above the horizontal.
    pub(super) pitch: f64,
}

impl Flight {
    pub(super) fn new(camera: Camera, world: &World) -> Self {
        let up = world.datum().up(camera.eye);
        let right = (camera.orientation * DVec3::X)
            .reject_from_normalized(up)
            .normalize_or(up.any_orthonormal_vector());
        Self { eye: camera.eye, up, right, pitch: camera.forward().dot(up).clamp(-1.0, 1.0).asin() }
    }

    pub(super) fn camera(&self) -> Camera {
        let tilt = DQuat::from_axis_angle(self.right, self.pitch);
        Camera::new(self.eye, tilt * self.up.cross(self.right), tilt * self.up)
    }

    /// Turns by a drag of the mouse, in pixels.
    pub(super) fn turn(&mut self, drag: DVec2) {
        use std::f64::consts::FRAC_PI_2;
        self.right = DQuat::from_axis_angle(self.up, -drag.x * RADIANS_PER_PIXEL) * self.right;
        self.pitch = (self.pitch - drag.y * RADIANS_PER_PIXEL).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    /// Flies for `seconds`, sliding along any ground that it meets. `movement` is the direction, as
    /// right, up and ahead.
    pub(super) fn fly(&mut self, movement: DVec3, seconds: f64, world: &World) {
        let voxel = world.lattice().voxel_size();
        let Some(direction) =
            (self.right * movement.x + self.up * movement.y + self.camera().forward() * movement.z)
                .try_normalize()
        else {
            return;
        };
        let altitude = world.distance(self.eye);
        let speed = (altitude * ALTITUDES_PER_SECOND)
            .clamp(MIN_SPEED * voxel, world.lattice().bounds().max.x);
        let mut step = direction * speed * seconds;
        // A camera that is inside the ground does not collide, so that it can fly out.
        if altitude > 0.0 {
            step = slide(self.eye, step, CLEARANCE * voxel, world);
        }
        self.move_to(self.eye + step, world);
    }

    /// The horizontal direction that `movement` asks for.
    pub(super) fn heading(&self, movement: DVec3) -> DVec3 {
        (self.right * movement.x + self.up.cross(self.right) * movement.z).normalize_or_zero()
    }

    /// Carries it round the planet's centre, by the turn that takes the unit vector `from` to `to`.
    pub(super) fn orbit(&mut self, from: DVec3, to: DVec3, world: &World) {
        // `DQuat::from_rotation_arc` takes a turn of a few decimetres on Earth for none.
        let turn = DQuat::from_vec4(
            from.cross(to).extend(1.0 + from.dot(to)).normalize_or(glam::DVec4::Y),
        );
        self.right = turn * self.right;
        self.move_to(turn * self.eye, world);
    }

    /// [`Flight::move_to`] for a long way, over which the heading stays the same.
    pub(super) fn jump_to(&mut self, eye: DVec3, world: &World) {
        self.orbit(self.up, world.datum().up(eye), world);
        self.move_to(eye, world);
    }

    pub(super) fn move_to(&mut self, eye: DVec3, world: &World) {
        self.eye = eye;
        self.up = world.datum().up(self.eye);
        self.right = self
            .right
            .reject_from_normalized(self.up)
            .normalize_or(self.up.any_orthonormal_vector());
    }
}

/// Deflects `step` along the ground so that it stays `clearance` away. Returns zero if it would
/// still hit the ground after three deflections.
fn slide(from: DVec3, mut step: DVec3, clearance: f64, world: &World) -> DVec3 {
    for _ in 0..3 {
        let Some(hit) = world.raycast(from, step, step.length() + clearance) else { return step };
        let room = (from - hit.position).dot(hit.normal) - clearance;
        step += hit.normal * (-step.dot(hit.normal) - room).max(0.0);
    }
    if world.raycast(from, step, step.length()).is_none() { step } else { DVec3::ZERO }
}

#[cfg(test)]
mod tests {
    use terrella::LatLon;

    use super::*;

    fn flight_at(world: &World, latitude: f64, height: f64, pitch: f64) -> Flight {
        let place = LatLon::new(latitude, 0.0).unwrap();
        let eye = world.datum().position(place, height);
        Flight::new(Camera::facing(eye, world.datum().compass(place), 0.0, pitch), world)
    }

    #[test]
    fn a_dive_from_orbit_slows_down_and_stops_above_the_ground() {
        let world = World::from_toml("radius = 6371000", "").unwrap();
        let mut flight = flight_at(&world, 10.0, 1e7, -90.0);
        for _ in 0..300 {
            flight.fly(DVec3::Z, 0.1, &world);
        }
        assert!((0.5..2.0).contains(&world.distance(flight.eye)), "{}", world.distance(flight.eye));
    }

    #[test]
    fn crossing_a_pole_keeps_the_horizon_level_and_the_course_straight() {
        let world = World::from_toml("radius = 1000", "").unwrap();
        let mut flight = flight_at(&world, 80.0, 100.0, 0.0);
        for _ in 0..500 {
            flight.fly(DVec3::Z, 0.01, &world);
            assert!(
                (flight.camera().orientation * DVec3::Y).abs_diff_eq(flight.eye.normalize(), 1e-9)
            );
        }
        assert!(flight.eye.z < -100.0 && flight.eye.x.abs() < 1e-6, "{}", flight.eye);
    }
}
