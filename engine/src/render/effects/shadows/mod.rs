//! The sun's shadows: six maps, each six times as wide as the one before.
//!
//! Seen from the sun, they are rings round the eye. A caster and its shadow lie in the same ring, however
//! far apart they are, so most chunks are drawn into one map, and a mountain shades a valley that is a
//! hundred kilometres away. Each map moves by whole texels, so shadows do not shimmer as the camera turns
//! and flies.
//!
//! May use `render/vulkan`, `render/draw` and `world`.

mod cascades;
mod receivers;

use ash::vk::{self, ImageUsageFlags as Usage};

pub(crate) use cascades::{Cascades, write_uniforms};

use crate::render::draw::{Bindings, CASCADES, Output, Recorder, RenderView};
use crate::render::vulkan::{
    DEPTH_FORMAT, Image, ImageDesc, Owned, RenderError, ResourceState, Uploads, image_view,
};

#[derive(Default)]
pub(crate) struct ShadowMaps {
    /// A view of each cascade's layer, to draw to.
    layers: Vec<Owned<vk::ImageView>>,
    image: Option<Image>,
    /// Whether the maps have been drawn once, which puts them in the layout that shaders read.
    is_drawn: bool,
}

impl ShadowMaps {
    /// With a `size` of 0, it keeps whatever maps it has.
    pub(crate) fn bind(
        &mut self,
        size: u32,
        uploads: &mut Uploads<'_>,
        bindings: &mut Bindings,
    ) -> Result<(), RenderError> {
        let stale = self.image.take_if(|image| size > 0 && size != image.desc.extent.width);
        uploads.retired.images.extend(stale);
        if self.image.is_none() {
            let extent = vk::Extent2D { width: size.max(1), height: size.max(1) };
            let desc = ImageDesc::new(
                DEPTH_FORMAT,
                extent,
                Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED,
            );
            let image = Image::new(
                uploads.gpu(),
                "shadow maps",
                ImageDesc { layers: CASCADES as u32, ..desc },
            )?;
            let layer = |layer| {
                image_view(uploads.gpu(), "shadow map", image.raw(), desc, layer..layer + 1)
            };
            let layers = (0..CASCADES as u32).map(layer).collect::<Result<_, _>>()?;
            uploads.retired.views.extend(std::mem::replace(&mut self.layers, layers));
            (self.image, self.is_drawn) = (Some(image), false);
        }
        bindings.shadow_maps = self.image.as_ref().map(Image::view).unwrap_or_default();
        Ok(())
    }

    /// Even with shadows off the maps are bound, so they are cleared once to give them a layout.
    pub(crate) fn draw(
        &mut self,
        are_on: bool,
        recorder: &mut Recorder<'_>,
    ) -> Result<(), RenderError> {
        let Some(image) = self.image.as_ref().filter(|_| are_on || !self.is_drawn) else {
            return Ok(());
        };
        let commands = recorder.commands;
        commands.transition(
            image.raw(),
            ResourceState::SAMPLED.discarded(),
            ResourceState::DEPTH_ATTACHMENT,
        );
        for (cascade, layer) in self.layers.iter().enumerate() {
            commands.begin_depth_pass(layer.raw(), image.desc.extent);
            recorder.record(RenderView::Cascade(cascade), Output::Shadow)?;
            commands.end_pass();
        }
        commands.transition(image.raw(), ResourceState::DEPTH_ATTACHMENT, ResourceState::SAMPLED);
        self.is_drawn = true;
        Ok(())
    }
}
