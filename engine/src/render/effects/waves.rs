//! The waves that the wind raises, and the surf.

use std::f64::consts::TAU;

use glam::DVec3;

use super::wind;
use crate::render::draw::{Scene, Shot};

const GRAVITY: f64 = 9.81;
/// The length of the shortest wave, in metres.
const SHORTEST: f64 = 0.6;
/// Foam fades out by this many voxels from the eye.
const FOAM_REACH: f64 = 8192.0;
/// The seconds between two breakers.
const SURF_PERIOD: f64 = 7.0;

/// The length of the longest waves, which run about as fast as the `wind`.
fn longest(wind: f64) -> f64 {
    (TAU * wind * wind / GRAVITY).max(4.0 * SHORTEST) * 1.5
}

/// Whether there are waves, and the eye is near enough to see them or their foam.
pub(super) fn can_be_seen(shot: &Shot<'_>, water_level: f64) -> bool {
    let world = shot.world();
    let reach = (longest(wind::speed(world)) / shot.viewpoint.pixel_angle)
        .max(FOAM_REACH * world.lattice().voxel_size());
    let to_ground = || world.volume().distance_without_waiting(shot.viewpoint.eye);
    shot.quality.waves > 0 && (shot.eye_height() - water_level < reach || to_ground() < 2.0 * reach)
}

pub(super) fn write_uniforms(scene: &mut Scene, shot: &Shot<'_>) {
    let (wind, seconds) = (wind::speed(shot.world()), shot.options.time.as_secs_f64());
    let count = shot.quality.waves;
    let longest = longest(wind);
    for (number, wave) in (0..count).map(f64::from).zip(&mut scene.waves) {
        let length = longest * (SHORTEST / longest).powf(number / f64::from(count));
        // Their directions are spread through space, so that some run along the sea wherever it is.
        let (turn, lean) = (2.4 * number, (number * 0.618 + 0.3).fract() * 2.0 - 1.0);
        let spread =
            DVec3::new(turn.cos(), 0.0, turn.sin()) * (1.0 - lean * lean).sqrt() + DVec3::Y * lean;
        let per_metre = (spread + 0.7 * wind::DOWNWIND).normalize() / length;
        let turns = shot.viewpoint.eye.dot(per_metre) - seconds * (GRAVITY / (TAU * length)).sqrt();
        *wave = per_metre.extend(turns.rem_euclid(1.0)).as_vec4().into();
    }
    // The sea's mean square slope grows in step with the wind, and the waves share it.
    let slope = (0.0035 * wind / f64::from(count.max(1))).sqrt();
    (scene.wave_count, scene.wave_slope) = (count.into(), slope as f32);
    scene.surf_depth = (0.25 + 0.2 * wind) as f32;
    scene.surf_phase = (seconds / SURF_PERIOD).fract() as f32;
    let tallest = (slope * longest / TAU).max(1e-6);
    scene.whitecaps = (((wind - 5.0).clamp(0.0, 20.0) / 12.0).sqrt() / tallest) as f32;
}
