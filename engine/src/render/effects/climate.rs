//! Temperature and biomes, which choose among the materials of smooth ground.

use crate::material::{Biome, Temperatures};
use crate::render::draw::Scene;
use crate::world::World;

pub(super) fn write_uniforms(scene: &mut Scene, world: &World) {
    let Temperatures { equator, poles, lapse } = world.material_list().temperatures;
    scene.temperatures =
        [equator, poles, lapse / 1000.0, Temperatures::FLAT_SINE].map(|it| it as f32);
    scene.biome_limits = Biome::LIMITS.map(|limit| limit as f32);
}
