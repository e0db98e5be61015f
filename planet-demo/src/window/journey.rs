//! A smooth flight to a point of the ground.

use std::time::Duration;

use glam::DVec3;
use terrella::World;

use super::flight::Flight;

const DURATION: Duration = Duration::from_millis(2500);
/// It ends this many voxels above the point, and this many short of it.
const HEIGHT: f64 = 30.0;
const SETBACK: f64 = 45.0;

#[derive(Debug)]
pub(super) struct Journey {
    from: Flight,
    to: Flight,
    elapsed: Duration,
}

impl Journey {
    pub(super) fn new(from: Flight, target: DVec3, world: &World) -> Self {
        let (voxel_size, up) = (world.lattice().voxel_size(), world.datum().up(target));
        let mut to = from;
        to.jump_to(target, world);
        let mut eye = target + (up * HEIGHT - to.heading(DVec3::Z) * SETBACK) * voxel_size;
        // On a slope, it rises until it is clear of the ground.
        for _ in 0..8 {
            eye += up * (HEIGHT * voxel_size / 2.0 - world.distance(eye)).max(0.0);
        }
        to.move_to(eye, world);
        to.pitch = (target - eye).normalize().dot(world.datum().up(eye)).asin();
        Self { from, to, elapsed: Duration::ZERO }
    }

    pub(super) fn is_over(&self) -> bool {
        self.elapsed >= DURATION
    }

    /// The way that is left shrinks by the same factor in each moment, so the ground seems to grow at an even pace.
    pub(super) fn advance(&mut self, elapsed: Duration, world: &World) -> Flight {
        self.elapsed += elapsed;
        let Self { from, to, .. } = *self;
        let time = self.elapsed.div_duration_f64(DURATION).min(1.0);
        let (eased, datum) = (time * time * (3.0 - 2.0 * time), world.datum());
        let shrinkage = 2.0 + from.eye.distance(to.eye) / (HEIGHT * world.lattice().voxel_size());
        let left = (shrinkage.powf(1.0 - eased) - 1.0) / (shrinkage - 1.0);
        let [end, start] = [to.eye, from.eye].map(|eye| datum.height(eye));
        let straight = to.eye.lerp(from.eye, left);
        let eye =
            straight + datum.up(straight) * (end + (start - end) * left - datum.height(straight));
        let mut flight = to;
        flight.jump_to(eye, world);
        flight.pitch = from.pitch + (to.pitch - from.pitch) * eased.powi(4);
        flight
    }
}
