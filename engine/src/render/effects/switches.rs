//! The specialization constant that says which effects are on: `effects` in `scene.wgsl`.

use super::{orbit, waves};
use crate::material::{Material, Materials};
use crate::render::draw::{Shot, Sighted};

const TILES: u32 = 1 << 16;
const EDITED_TILES: u32 = 1 << 17;
const MIRROR: u32 = 1 << 23;
const MIRRORED: u32 = 1 << 24;
const FROM_ORBIT: u32 = 1 << 26;

/// Bits 0 to 3 are the air's steps, 4 and 5 the detail texture's scales, and the rest a switch each.
#[derive(Clone, Copy, Default)]
pub(crate) struct Switches(pub(crate) u32);

impl Switches {
    pub(super) fn new(shot: &Shot<'_>, water_level: f64) -> Self {
        let (mut quality, world) = (shot.quality, shot.world());
        let is_from_orbit = orbit::nearness(shot) == 0.0;
        if is_from_orbit {
            (quality.texture_scales, quality.canopy, quality.surface_maps) = (0, false, false);
        }
        let scenery = world.scenery();
        let mut listed = world.materials().iter().take(Materials::MOST_LISTED);
        let switches = [
            scenery.air.is_some(),
            quality.sea && scenery.sea.is_some(),
            quality.stars,
            quality.occlusion,
            quality.shadow_size > 0,
            quality.tone_mapping && !shot.is_post_processed,
            scenery.colors.is_some(),
            quality.sea,
            world.volume().land().is_some(),
            listed.any(Material::follows_the_climate)
                || scenery.woods().any(|(_, it)| !it.biomes.is_empty()),
            quality.detail_tiles,
            false,
            quality.canopy,
            quality.surface_maps,
            quality.cloud_steps > 0,
            waves::can_be_seen(shot, water_level),
            quality.sea && shot.eye_height() < water_level,
            quality.mirror,
        ];
        let counts = u32::from(quality.air_steps)
            | u32::from(quality.texture_scales) << 4
            | if is_from_orbit { FROM_ORBIT } else { 0 };
        Self((6..).zip(switches).fold(counts, |effects, (bit, on)| effects | u32::from(on) << bit))
    }

    /// With the reading of edits switched on, if the tile of one of `chunks` has any.
    pub(crate) fn with_tiles_of(self, chunks: &[Sighted<'_>]) -> Self {
        let has_edits =
            |it: &Sighted<'_>| it.chunk.tile().is_some_and(|tile| tile.header.has_edits());
        Self(
            self.0
                | if self.0 & TILES != 0 && chunks.iter().any(has_edits) {
                    EDITED_TILES
                } else {
                    0
                },
        )
    }

    /// Those of the pass that draws the mirror image.
    pub(super) fn mirrored(self) -> u32 {
        self.0 & !MIRROR | MIRRORED
    }
}
