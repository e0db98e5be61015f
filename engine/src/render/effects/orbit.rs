//! What the lowest qualities leave out when a planet is seen from far above.
//!
//! Triangles are then a few pixels wide, and a software driver shades a whole block of pixels for each. So
//! the air and the clouds are found at vertices, and the effects that tiles make up for are faded out.

use crate::render::draw::{Scene, Shot};

/// It applies to a quality with no more steps through the air than this.
const MOST_AIR_STEPS: u8 = 2;
/// The fade starts at this share of the radius or at so many voxels, whichever is higher, and ends at twice
/// that height.
const START: (f64, f64) = (0.05, 30_000.0);

/// From 1 near the ground to 0 in orbit.
pub(super) fn nearness(shot: &Shot<'_>) -> f64 {
    let (world, quality) = (shot.world(), shot.quality);
    let is_thrifty = quality.detail_tiles && (1..=MOST_AIR_STEPS).contains(&quality.air_steps);
    world.datum().radius().filter(|_| is_thrifty).map_or(1.0, |radius| {
        let start = (START.0 * radius).max(START.1 * world.lattice().voxel_size());
        (2.0 - shot.eye_height() / start).clamp(0.0, 1.0)
    })
}

pub(super) fn write_uniforms(scene: &mut Scene, shot: &Shot<'_>) {
    scene.nearness = nearness(shot) as f32;
}
