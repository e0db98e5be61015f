//! A world's colour map: a picture that colours the materials on the surface.

use std::sync::Arc;

use ash::vk;
use glam::{DVec2, DVec3};
use image::RgbaImage;
use image::imageops::thumbnail;

use crate::import::maps::ColorMap;
use crate::render::draw::Scene;
use crate::render::vulkan::{
    Commands, Gpu, HostBuffer, Image, ImageDesc, RenderError, ResourceState,
};
use crate::world::World;

pub(super) fn write_uniforms(scene: &mut Scene, world: &World, eye: DVec3) {
    let Some(colors) = &world.scenery().colors else { return };
    let from = if colors.is_on_globe { DVec2::ZERO } else { DVec2::new(eye.x, eye.z) };
    scene.color_map_origin = ((from - colors.corner) / colors.extent).as_vec2().into();
    scene.color_map_scale = colors.extent.recip().as_vec2().into();
}

pub(crate) struct ColorMapTexture {
    /// Until a world has a colour map, this is one texel, so that the binding is valid.
    pub(crate) image: Image,
    /// Whether the image is in the layout that shaders read.
    is_readable: bool,
    uploaded: Option<Arc<ColorMap>>,
}

impl ColorMapTexture {
    pub(super) fn new(gpu: &Arc<Gpu>) -> Result<Self, RenderError> {
        let desc = ImageDesc::texture(vk::Format::R8G8B8A8_SRGB, [1, 1]);
        Ok(Self { image: Image::new(gpu, "colour map", desc)?, is_readable: false, uploaded: None })
    }

    /// Uploads the world's map if it is new, and then returns the image that it replaces, which
    /// frames in flight may still be using.
    pub(super) fn upload(
        &mut self,
        world: &World,
        commands: &Commands,
        staging: &mut HostBuffer,
    ) -> Result<Option<Image>, RenderError> {
        if !self.is_readable {
            commands.transition(
                self.image.raw(),
                ResourceState::SAMPLED.discarded(),
                ResourceState::SAMPLED,
            );
            self.is_readable = true;
        }
        let Some(map) = &world.scenery().colors else { return Ok(None) };
        if self.uploaded.as_ref().is_some_and(|uploaded| Arc::ptr_eq(uploaded, map)) {
            return Ok(None);
        }
        let halved = |last: &RgbaImage| {
            (last.width().min(last.height()) > 1)
                .then(|| thumbnail(last, last.width() / 2, last.height() / 2))
        };
        let mipmaps: Vec<_> = std::iter::successors(Some(map.picture.clone()), halved).collect();
        let extent = vk::Extent2D { width: map.picture.width(), height: map.picture.height() };
        let desc = ImageDesc { extent, mipmaps: mipmaps.len() as u32, ..self.image.desc };
        let image = Image::new(self.image.gpu(), "colour map", desc)?;
        let texels = staging.write(mipmaps.iter().map(|mipmap| &mipmap.as_raw()[..]))?;
        commands.upload(&image, texels, 4);
        self.uploaded = Some(map.clone());
        Ok(Some(std::mem::replace(&mut self.image, image)))
    }
}
