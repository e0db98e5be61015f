//! The keys that change how the world is drawn.

use terrella::meshing::BlockMesh;
use terrella::render::DrawOptions;
use terrella::sdf::Level;
use terrella::{Style, Terrain};
use winit::keyboard::KeyCode;

use super::input::{Button, Input};
use crate::commands::render::NIGHT;

const BIAS_STEP: f64 = 0.25;

pub(super) fn apply(
    input: &Input,
    terrain: &mut Terrain,
    options: &mut DrawOptions,
    lod_bias: &mut f64,
) -> anyhow::Result<()> {
    let pressed = |key| input.pressed(Button::Key(key));
    if pressed(KeyCode::KeyB) {
        terrain.set_style(if terrain.world().style() == Style::Smooth {
            Style::Blocky
        } else {
            Style::Smooth
        })?;
        log::info!("the style is {:?}", terrain.world().style());
    }
    if pressed(KeyCode::KeyL) {
        // Forcing a level that no chunk is finer than would do nothing, so those are skipped.
        let finest = terrain.chunks().map(|chunk| chunk.key().level.0).min().unwrap_or(0);
        let most = finest
            + if terrain.world().style() == Style::Blocky { BlockMesh::MOST_LEVELS } else { 1 };
        let next = options.forced_level.0.max(finest) + 1;
        options.forced_level = Level(if next > most { 0 } else { next });
    }
    for (key, step) in [(KeyCode::BracketLeft, -BIAS_STEP), (KeyCode::BracketRight, BIAS_STEP)] {
        if pressed(key) {
            *lod_bias = (*lod_bias + step).clamp(-1.0, 2.0);
            terrain.set_lod_bias(*lod_bias);
        }
    }
    if pressed(KeyCode::KeyN) {
        options.daylight = if options.daylight == NIGHT { 1.0 } else { NIGHT };
    }
    Ok(())
}
