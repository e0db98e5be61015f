//! The sea. It has no mesh: `sea.wgsl` intersects each pixel's ray with a sphere.

use glam::DVec3;
use terrella_sdf::Level;

use crate::base::linear;
use crate::render::draw::{Scene, Shot};
use crate::world::World;

/// How fast the ripples drift, in metres a second.
const WAVE_SPEED: f64 = 0.35;
/// The sea's level in a world that has none.
const NO_SEA: f64 = -1e20;

/// The level of the river or lake that `eye` is in. The shaders then take that for the sea.
fn fresh_water_round(world: &World, eye: DVec3) -> Option<f64> {
    world.volume().land()?;
    let height = world.datum().height(eye);
    // The coarse levels answer first, so that no fine tile is built for an eye in the sky.
    for level in [11, 7, 3, 0].map(Level) {
        let cover = *world.volume().at_level(level).cover(&[eye])?.first()?;
        let slack =
            if level == Level::FINEST { 0.0 } else { 4.0 * world.lattice().cell_size(level) };
        if !(cover.height - slack..cover.height + cover.depth.max(0.0) + slack).contains(&height) {
            return None;
        }
    }
    world.water_level(eye)
}

/// The level of the water that the shaders take for the sea.
pub(super) fn level(shot: &Shot<'_>) -> f64 {
    let sea = shot.world().scenery().sea.as_ref().map_or(NO_SEA, |sea| sea.level);
    let fresh = shot.quality.sea.then(|| fresh_water_round(shot.world(), shot.viewpoint.eye));
    fresh.flatten().unwrap_or(sea)
}

pub(super) fn write_uniforms(scene: &mut Scene, shot: &Shot<'_>, level: f64) {
    let sea = shot.world().scenery().sea.clone().unwrap_or_default();
    (scene.sea_color, scene.sea_level) = (linear(sea.color), level as f32);
    scene.sea_clarity = sea.clarity as f32;
    scene.wave_drift = (shot.options.time.as_secs_f64().rem_euclid(3600.0) * WAVE_SPEED) as f32;
}
