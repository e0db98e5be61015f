//! A world's colour map: a picture that colours the materials on the surface.

use ash::vk;
use glam::{DVec2, DVec3};
use image::RgbaImage;
use image::imageops::thumbnail;

use crate::import::maps::ColorMap;
use crate::render::draw::{Bindings, Scene};
use crate::render::vulkan::{Image, ImageDesc, Keyed, RenderError, Same, Uploads};
use crate::world::World;

pub(super) fn write_uniforms(scene: &mut Scene, world: &World, eye: DVec3) {
    let Some(colors) = &world.scenery().colors else { return };
    let from = if colors.is_on_globe { DVec2::ZERO } else { DVec2::new(eye.x, eye.z) };
    scene.color_map_origin = ((from - colors.corner) / colors.extent).as_vec2().into();
    scene.color_map_scale = colors.extent.recip().as_vec2().into();
}

#[derive(Default)]
pub(super) struct ColorMapTexture(Keyed<Same<ColorMap>>);

impl ColorMapTexture {
    pub(super) fn bind(
        &mut self,
        world: &World,
        uploads: &mut Uploads<'_>,
        bindings: &mut Bindings,
    ) -> Result<(), RenderError> {
        if let Some(map) = &world.scenery().colors {
            bindings.color_map =
                self.0.update(Same(map.clone()), uploads, |it| upload(map, it))?.view();
        }
        Ok(())
    }
}

fn upload(map: &ColorMap, uploads: &mut Uploads<'_>) -> Result<Image, RenderError> {
    let halved = |last: &RgbaImage| {
        (last.width().min(last.height()) > 1)
            .then(|| thumbnail(last, last.width() / 2, last.height() / 2))
    };
    let (mut texels, mut mipmaps) = (Vec::<[u8; 4]>::new(), 0);
    for mipmap in std::iter::successors(Some(map.picture.clone()), halved) {
        texels.extend(mipmap.as_raw().as_chunks::<4>().0);
        mipmaps += 1;
    }
    let size = [map.picture.width(), map.picture.height()].map(|side| side as usize);
    let desc = ImageDesc { mipmaps, ..ImageDesc::texture(vk::Format::R8G8B8A8_SRGB, size) };
    uploads.texture("colour map", desc, &texels)
}
