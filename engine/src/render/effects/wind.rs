//! The wind, which bends plants, raises waves and carries the clouds.

use glam::DVec3;

use crate::render::draw::{Scene, Shot};
use crate::world::World;

/// The way that it blows. The part of this that runs along the ground counts.
pub(super) const DOWNWIND: DVec3 = DVec3::new(0.72, 0.3, -0.626);
/// The metres between two gusts.
const GUST_LENGTH: f64 = 45.0;
/// How far a plant's top leans for each metre a second, as a share of its height.
const LEAN: f64 = 0.008;
/// How many times a second it swings.
const SWINGS: f64 = 0.37;

/// In metres a second.
pub(super) fn speed(world: &World) -> f64 {
    world.scenery().air.as_ref().map_or(0.0, |air| air.wind())
}

pub(super) fn write_uniforms(scene: &mut Scene, shot: &Shot<'_>) {
    let (speed, seconds) = (speed(shot.world()), shot.options.time.as_secs_f64());
    let turns = (shot.viewpoint.eye.dot(DOWNWIND) - speed * seconds) / GUST_LENGTH;
    scene.gust = (DOWNWIND / GUST_LENGTH).extend(turns.rem_euclid(1.0)).as_vec4().into();
    scene.gust_length = GUST_LENGTH as f32;
    scene.swing_phase = (seconds * SWINGS).fract() as f32;
    scene.wind = if shot.quality.wind { (LEAN * speed).min(0.2) as f32 } else { 0.0 };
}
