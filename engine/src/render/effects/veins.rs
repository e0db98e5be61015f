//! Veins of ore, which `veins.wgsl` finds for each pixel of smooth ground.

use crate::material::vein_cell;
use crate::render::draw::{Scene, Shot};

/// Finds where the eye is in each ore's noise. That takes `f64` on a large planet.
pub(super) fn write_uniforms(scene: &mut Scene, shot: &Shot<'_>) {
    let materials = shot.terrain.material_list();
    let ores: Vec<_> = (0..)
        .zip(scene.natural_materials(materials.all()))
        .filter_map(|(slot, (_, (index, it)))| Some((slot, materials.veins(index)?, it.depth[0])))
        .collect();
    scene.vein_count = ores.len() as u32;
    scene.shallowest_vein = ores.iter().map(|ore| ore.2.max(0.0)).fold(1e20, f64::min) as f32;
    for (data, (slot, veins, _)) in scene.veins.iter_mut().zip(ores) {
        let eye = veins.in_cells(shot.viewpoint.eye);
        (data.cell, data.within) = (vein_cell(eye), eye.fract_gl().as_vec3());
        (data.scale, data.limit) = (veins.wavelength.recip() as f32, veins.limit as f32);
        (data.material, data.seed) = (slot, veins.seed);
    }
}
