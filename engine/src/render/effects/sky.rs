//! The sky, with the sun and the stars, which is drawn wherever nothing else is.

use crate::render::draw::{Draw, Pass, RenderView, Scene, Shot};
use crate::world::World;

pub(super) fn write_uniforms(scene: &mut Scene, world: &World) {
    scene.stars = world.scenery().light.stars as f32;
}

/// One triangle that covers the screen.
pub(super) fn draw(render_view: RenderView, shot: &Shot<'_>) -> Draw {
    let mut draw = Draw::unindexed(render_view, Pass::Sky, 0..3, 0..1);
    // The only surface that it draws is the sea.
    let sea = shot.world().scenery().sea.as_ref();
    draw.batch.is_below_clouds = shot.is_below_clouds(sea.map_or(f64::MIN, |sea| sea.level));
    draw
}
