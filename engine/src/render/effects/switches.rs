//! The specialization constant that says which effects are on: `effects` in `scene.wgsl`.

use terrella_shaders::switches as bit;

use super::{orbit, waves};
use crate::material::{ANYWHERE, Material, Materials};
use crate::render::draw::Shot;

/// Bits 0 to 3 are the air's steps, 4 and 5 the detail texture's scales, and the rest a switch each.
#[derive(Clone, Copy, Default)]
pub(crate) struct Switches(pub(crate) u32);

impl Switches {
    pub(super) fn new(shot: &Shot<'_>, water_level: f64, is_eye_dry: bool) -> Self {
        let (mut quality, world) = (shot.quality, shot.world());
        let is_from_orbit = orbit::nearness(shot) == 0.0;
        if is_from_orbit {
            (quality.texture_scales, quality.canopy, quality.surface_maps) = (0, false, false);
        }
        let scenery = world.scenery();
        let listed = world.materials().iter().take(Materials::MOST_LISTED);
        let has_climate = listed.clone().any(Material::follows_the_climate)
            || scenery.woods().any(|(_, it)| !it.biomes.is_empty());
        let mut wood_ranges = scenery.woods().flat_map(|(_, it)| it.habitat().ranges());
        Self(u32::from(quality.air_steps) | u32::from(quality.texture_scales) << 4)
            .with(bit::AIR, scenery.air.is_some())
            .with(bit::SEA, quality.sea && scenery.sea.is_some())
            .with(bit::STARS, quality.stars)
            .with(bit::OCCLUSION, quality.occlusion)
            .with(bit::SHADOWS, quality.shadow_size > 0)
            .with(bit::TONE_MAPPING, quality.tone_mapping && !shot.is_post_processed)
            .with(bit::COLOR_MAP, scenery.colors.is_some())
            .with(bit::WATER, quality.sea)
            .with(bit::ERODED, world.volume().land().is_some())
            .with(bit::CLIMATE, has_climate)
            .with(bit::VEINS, listed.clone().any(Material::lies_in_veins))
            .with(bit::WOOD_LIMITS, wood_ranges.any(|(_, range)| range != ANYWHERE))
            .with(bit::TILES, quality.detail_tiles)
            .with(bit::CANOPY, quality.canopy)
            .with(bit::SURFACE_MAPS, quality.surface_maps)
            .with(bit::CLOUDS, quality.cloud_steps > 0)
            .with(bit::WAVES, waves::can_be_seen(shot, water_level))
            .with(bit::UNDER_WATER, quality.sea && shot.eye_height() < water_level && !is_eye_dry)
            .with(bit::MIRROR, quality.mirror)
            .with(bit::FROM_ORBIT, is_from_orbit)
            .with(bit::PARALLAX, quality.detail_tiles && shot.terrain.tiles_allow_parallax())
    }

    fn with(self, switch: u32, is_on: bool) -> Self {
        Self(self.0 | if is_on { switch } else { 0 })
    }

    /// With the reading of edits switched on, if some tile `has_edits`.
    pub(crate) fn with_edited_tiles(self, has_edits: bool) -> Self {
        self.with(bit::EDITED_TILES, self.0 & bit::TILES != 0 && has_edits)
    }

    /// Those of the pass that draws the mirror image.
    pub(super) fn mirrored(self) -> u32 {
        self.0 & !(bit::MIRROR | bit::PARALLAX) | bit::MIRRORED
    }
}
