//! The sun, the head lamp, ambient occlusion and exposure.

use glam::DVec3;

use crate::render::draw::Scene;
use crate::world::World;

pub(super) fn write_uniforms(scene: &mut Scene, world: &World, sun: DVec3, head_lamp: bool) {
    let light = &world.scenery().light;
    (scene.sun, scene.head_lamp) = (sun.as_vec3(), f32::from(head_lamp));
    scene.occlusion_strength = light.occlusion as f32;
    // Inside the atmosphere, exposure rises as the sun sets, as an eye adapts to the dusk.
    let in_air = world.scenery().air.as_ref().map_or(0.0, |air| {
        (-scene.eye_height.max(0.0) / air.height(world.datum()) as f32 / 4.0).exp()
    });
    let dusk = (1.0 - scene.sun.dot(scene.eye_up) / 0.45).clamp(0.0, 1.0);
    scene.exposure = light.exposure as f32 * (1.0 + 2.6 * in_air * dusk * dusk);
}
