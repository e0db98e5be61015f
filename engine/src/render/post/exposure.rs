//! Exposure that adapts to the picture, as an eye does. It is metered and kept on the GPU.

use std::time::Duration;

use ash::vk;

use super::passes::{Inputs, Passes, Stage};
use crate::render::vulkan::{Canvas, Commands, Image, ImageDesc, LIGHT_FORMAT, RenderError};

/// The seconds in which the exposure goes about two thirds of the way.
const SECONDS: f32 = 0.6;

#[derive(Clone, Copy)]
pub(crate) struct Adaptation {
    /// How many times the exposure may rise. With 1, it stays as it is.
    pub(crate) limit: f64,
    /// The time since the last frame. With `None`, the exposure adapts at once.
    pub(crate) elapsed: Option<Duration>,
}

pub(super) struct Exposure {
    /// One texel, which has the stops.
    image: Image,
    inputs: Inputs,
    is_set: bool,
}

impl Exposure {
    pub(super) fn new(passes: &Passes, light: &Image) -> Result<Self, RenderError> {
        let texel = ImageDesc::canvas(LIGHT_FORMAT, vk::Extent2D { width: 1, height: 1 });
        let image = Image::new(light.gpu(), "exposure", texel)?;
        Ok(Self { image, inputs: passes.inputs([light; 3])?, is_set: false })
    }

    pub(super) fn image(&self) -> &Image {
        &self.image
    }

    pub(super) fn adapt(
        &mut self,
        commands: &Commands,
        passes: &mut Passes,
        Adaptation { limit, elapsed }: Adaptation,
    ) -> Result<(), RenderError> {
        let (canvas, was_set) =
            (Canvas::new(&[&self.image], None), std::mem::replace(&mut self.is_set, true));
        let (canvas, share) = match elapsed.filter(|_| was_set) {
            Some(elapsed) => (canvas.kept(), 1.0 - (-elapsed.as_secs_f32() / SECONDS).exp()),
            None => (canvas, 1.0),
        };
        canvas.draw(commands, || {
            passes.draw(commands, Stage::Meter, &self.inputs, [limit.log2() as f32, share])
        })
    }
}
