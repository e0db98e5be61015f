//! Bloom: a wide blur of the picture, from a chain of ever smaller copies.

use ash::vk;

use super::passes::{Inputs, Passes, Stage};
use crate::render::vulkan::{Canvas, Commands, Image, ImageDesc, LIGHT_FORMAT, RenderError};

/// The smallest copy is about this many texels high, so that bloom is as wide at any resolution.
const LEAST_HEIGHT: u32 = 12;
/// The share of each copy that is replaced by the blur of the next.
const SPREAD: f32 = 0.6;

pub(super) struct Bloom {
    /// Each copy, with the inputs that read it.
    copies: Vec<(Image, Inputs)>,
    from_light: Inputs,
}

impl Bloom {
    pub(super) fn new(passes: &Passes, light: &Image) -> Result<Self, RenderError> {
        let vk::Extent2D { width, height } = light.desc.extent;
        let copy = |halvings: u32| {
            let extent = vk::Extent2D {
                width: (width >> halvings).max(1),
                height: (height >> halvings).max(1),
            };
            let image = Image::new(light.gpu(), "bloom", ImageDesc::canvas(LIGHT_FORMAT, extent))?;
            let inputs = passes.inputs([&image; 3])?;
            Ok::<_, RenderError>((image, inputs))
        };
        let count = (height / LEAST_HEIGHT).max(2).ilog2();
        Ok(Self {
            copies: (1..=count).map(copy).collect::<Result<_, _>>()?,
            from_light: passes.inputs([light; 3])?,
        })
    }

    pub(super) fn image(&self) -> &Image {
        &self.copies[0].0
    }

    pub(super) fn spread(
        &self,
        commands: &Commands,
        passes: &mut Passes,
    ) -> Result<(), RenderError> {
        let mut blur = |canvas: Canvas, source: &Inputs, opacity: f32| {
            canvas.draw(commands, || passes.draw(commands, Stage::Blur, source, [1.0, opacity]))
        };
        let larger =
            std::iter::once(&self.from_light).chain(self.copies.iter().map(|copy| &copy.1));
        for ((image, _), source) in self.copies.iter().zip(larger) {
            blur(Canvas::new(&[image], None), source, 1.0)?;
        }
        for [(image, _), (_, smaller)] in self.copies.array_windows().rev() {
            blur(Canvas::new(&[image], None).kept(), smaller, SPREAD)?;
        }
        Ok(())
    }
}
