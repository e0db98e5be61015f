//! The sky, with the sun and the stars, which is drawn wherever nothing else is.

use crate::render::draw::{Company, Draw, Pass, RenderView, Scene, Shot};
use crate::render::options::View;
use crate::world::World;

pub(super) fn write_uniforms(scene: &mut Scene, world: &World) {
    scene.stars = world.scenery().light.stars as f32;
}

/// The draws of the camera's sky, or of the part of it that is this planet's.
pub(super) fn draws_for_camera(shot: &Shot<'_>) -> impl Iterator<Item = Draw> {
    let (Company { hides_others, nearest }, scenery) = (shot.company, shot.world().scenery());
    let veils = scenery.air.is_some() || scenery.sea.is_some();
    let passes = [
        (Pass::Veil, hides_others && veils),
        (Pass::Sky, nearest.is_none() && !hides_others),
        (Pass::SkyOverHalos, nearest.is_none() && hides_others),
        (Pass::Halo, nearest.is_some() && veils),
    ];
    let drawn = passes.into_iter().filter(|it| it.1 && shot.options.view == View::Shaded);
    drawn.map(|(pass, _)| draw(RenderView::Camera, pass, shot))
}

/// One triangle that covers the screen.
pub(super) fn draw(render_view: RenderView, pass: Pass, shot: &Shot<'_>) -> Draw {
    let mut draw = Draw::unindexed(render_view, pass, 0..3, 0..1);
    // The only surface that it draws is the sea.
    let sea = shot.world().scenery().sea.as_ref();
    draw.batch.is_below_clouds = shot.is_below_clouds(sea.map_or(f64::MIN, |sea| sea.level));
    draw
}
