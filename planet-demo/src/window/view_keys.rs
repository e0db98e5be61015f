//! The keys that change how the world is drawn.

use terrella::render::View;
use terrella::sdf::Level;
use terrella::{Camera, Style};
use winit::keyboard::KeyCode;

use super::input::{Button, Input};
use crate::output;
use crate::state::{LevelCounts, ViewState};

const BIAS_STEP: f64 = 0.25;

pub(super) fn apply(input: &Input, state: &mut ViewState, camera: &Camera) -> anyhow::Result<()> {
    let pressed = |key| input.pressed(Button::Key(key));
    let ViewState { terrain, options, .. } = state;
    if pressed(KeyCode::KeyB) {
        terrain.set_style(if terrain.world().style() == Style::Smooth {
            Style::Blocky
        } else {
            Style::Smooth
        })?;
        log::info!("the style is {:?}", terrain.world().style());
    }
    if pressed(KeyCode::KeyL) {
        let (finest, coarsest) = terrain.forcible_levels().into_inner();
        let next = Level(options.forced_level.max(finest).0 + 1);
        options.forced_level = if next > coarsest { Level::FINEST } else { next };
        log::info!("the forced level is {}", options.forced_level);
    }
    for (key, step) in [(KeyCode::BracketLeft, -BIAS_STEP), (KeyCode::BracketRight, BIAS_STEP)] {
        if pressed(key) {
            terrain.set_lod_bias((terrain.options().lod_bias() + step).clamp(-1.0, 2.0));
            log::info!("the bias is {}", terrain.options().lod_bias());
        }
    }
    if pressed(KeyCode::KeyV) {
        options.view = View::ALL
            .iter()
            .copied()
            .skip_while(|&view| view != options.view)
            .nth(1)
            .unwrap_or_default();
    }
    options.head_lamp ^= pressed(KeyCode::KeyH);
    if pressed(KeyCode::KeyN) {
        state.hour = if (6.0..18.0).contains(&state.hour) { 0.0 } else { 9.0 };
    }
    if pressed(KeyCode::KeyX) {
        state.set_frozen(state.frozen_at.is_none(), camera);
    }
    if pressed(KeyCode::KeyP) {
        let line = |(level, counts): (Level, LevelCounts)| {
            format!("level {level}: {} chunks, {} vertices", counts.chunks, counts.vertices)
        };
        let printed = state.level_counts(camera).into_iter().map(line).try_for_each(output::print);
        printed.unwrap_or_else(|error| log::warn!("{error:#}"));
    }
    Ok(())
}
