//! The sky, with the sun and the stars, which is drawn wherever nothing else is.

use crate::render::draw::{Draw, Pass, RenderView, Scene};
use crate::world::World;

pub(super) fn write_uniforms(scene: &mut Scene, world: &World) {
    scene.stars = world.scenery().light.stars as f32;
}

/// One triangle that covers the screen.
pub(super) fn draw(render_view: RenderView) -> Draw {
    Draw::unindexed(render_view, Pass::Sky, 0..3, 0..1)
}
