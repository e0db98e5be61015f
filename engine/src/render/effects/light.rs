//! The sun, the head lamp, ambient occlusion and exposure.

use terrella_meshing::{CellLight, Light};

use crate::render::draw::{Scene, Shot};

pub(super) fn write_uniforms(scene: &mut Scene, shot: &Shot<'_>, at_eye: CellLight) {
    let world = shot.world();
    let light = &world.scenery().light;
    (scene.sun, scene.head_lamp) = (shot.sun.as_vec3(), f32::from(shot.options.head_lamp));
    scene.occlusion_strength = light.occlusion as f32;
    let sky = f32::from(at_eye.brightest_sky()) / f32::from(Light::BRIGHTEST);
    scene.eye_sky =
        1.0 - (1.0 - sky * sky) * scene.occlusion_strength * f32::from(shot.quality.occlusion);
    if let Some((exposure, _)) = shot.company.nearest {
        return scene.exposure = exposure;
    }
    scene.exposure = light.exposure as f32;
    if shot.is_post_processed && shot.quality.adaptation {
        return;
    }
    // With nothing to meter the picture, exposure rises as the sun sets on an eye in the air.
    let in_air = world.scenery().air.as_ref().map_or(0.0, |air| {
        (-scene.eye_height.max(0.0) / air.height(world.datum()) as f32 / 4.0).exp()
    });
    let dusk = (1.0 - scene.sun.dot(scene.eye_up) / 0.45).clamp(0.0, 1.0);
    scene.exposure *= (1.0 + 2.6 * in_air * dusk * dusk).min(light.adaptation() as f32);
}
