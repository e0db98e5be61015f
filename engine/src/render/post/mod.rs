//! Takes the scene from a floating-point image to the screen: it adapts the exposure, adds bloom and maps
//! the tones. The shaders are in `shaders/wgsl/post`.
//!
//! May use `render/vulkan`.

mod bloom;
mod exposure;
mod passes;

use std::sync::Arc;

use ash::vk;

use bloom::Bloom;
pub(crate) use exposure::Adaptation;
use exposure::Exposure;
use passes::{Inputs, Passes, Stage};

use crate::render::vulkan::{Commands, Gpu, Image, ImageDesc, LIGHT_FORMAT, RenderError};

/// The images for pictures of one size.
pub(crate) struct Post {
    /// What the scene is drawn to.
    pub(crate) light: Image,
    exposure: Exposure,
    bloom: Bloom,
    /// Without bloom, and with it.
    to_screen: [Inputs; 2],
    passes: Passes,
}

impl Post {
    /// `format` is that of the screen.
    pub(crate) fn new(
        gpu: &Arc<Gpu>,
        format: vk::Format,
        extent: vk::Extent2D,
    ) -> Result<Self, RenderError> {
        let passes = Passes::new(gpu, format)?;
        let light = Image::new(gpu, "light", ImageDesc::canvas(LIGHT_FORMAT, extent))?;
        let (exposure, bloom) = (Exposure::new(&passes, &light)?, Bloom::new(&passes, &light)?);
        let [plain, blooming] =
            [&light, bloom.image()].map(|bloom| passes.inputs([&light, bloom, exposure.image()]));
        Ok(Self { to_screen: [plain?, blooming?], light, exposure, bloom, passes })
    }

    /// Records the passes that come between the scene's and the screen's.
    pub(crate) fn prepare(
        &mut self,
        commands: &Commands,
        adaptation: Adaptation,
        blooms: bool,
    ) -> Result<(), RenderError> {
        self.exposure.adapt(commands, &mut self.passes, adaptation)?;
        if blooms { self.bloom.spread(commands, &mut self.passes) } else { Ok(()) }
    }

    /// Fills the screen, inside a pass that draws to it.
    pub(crate) fn draw(&mut self, commands: &Commands, blooms: bool) -> Result<(), RenderError> {
        self.passes.draw(
            commands,
            Stage::Screen { blooms },
            &self.to_screen[usize::from(blooms)],
            [0.0; 2],
        )
    }
}
