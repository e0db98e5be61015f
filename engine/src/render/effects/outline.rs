//! The line that shows where a brush meets the ground.

use glam::{DMat4, DVec3};

use crate::render::draw::{Scene, matrix};
use crate::render::options::Outline;

pub(super) fn write_uniforms(scene: &mut Scene, outline: Option<Outline>, eye: DVec3) {
    scene.outline_rounding = outline.map_or(-1.0, |outline| outline.rounding as f32);
    if let Some(Outline { center, rotation, half_size, .. }) = outline {
        scene.outline_from_offset =
            matrix(DMat4::from_rotation_translation(rotation.normalize(), center - eye).inverse());
        scene.outline_half_size = half_size.as_vec3();
    }
}
