//! The sea. It has no mesh: `sea.wgsl` intersects each pixel's ray with a sphere.

use std::time::Duration;

use crate::base::linear;
use crate::render::draw::Scene;
use crate::world::World;

/// In metres a second.
const WAVE_SPEED: f64 = 0.35;

pub(super) fn write_uniforms(scene: &mut Scene, world: &World, time: Duration) {
    let sea = world.scenery().sea.clone().unwrap_or_default();
    scene.sea_color = linear(sea.color);
    scene.sea_level = sea.level as f32;
    scene.sea_clarity = sea.clarity as f32;
    scene.wave_drift = (time.as_secs_f64().rem_euclid(3600.0) * WAVE_SPEED) as f32;
}
