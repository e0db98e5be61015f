//! What a caller chooses: how a renderer is set up, what a frame shows, and at what quality.
//!
//! May use `render/vulkan` and `world`.

mod effect;
mod quality;
mod view;

use std::time::Duration;

use glam::{DQuat, DVec3};
use terrella_sdf::Level;

pub use effect::Effect;
pub use quality::Quality;
pub use view::View;

/// How a renderer is set up.
#[derive(Clone, Copy, Debug, Default)]
pub struct RendererOptions {
    pub(crate) validation: bool,
    pub(crate) timing: bool,
}

impl RendererOptions {
    /// Turns on Vulkan's core and synchronization validation. What it finds goes to the `log`
    /// crate, as errors with the target `vulkan`.
    #[must_use]
    pub fn with_validation(self, validation: bool) -> Self {
        Self { validation, ..self }
    }

    /// Times each pass on the GPU, for [`Renderer::pass_times`](crate::render::Renderer::pass_times). Each frame is then waited for.
    #[must_use]
    pub fn with_timing(self, timing: bool) -> Self {
        Self { timing, ..self }
    }
}

/// A box with rounded edges, which can also be a sphere or a capsule: a brush, to show on the
/// ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outline {
    /// The middle.
    pub center: DVec3,
    /// Turns the box's axes into the world's.
    pub rotation: DQuat,
    /// The distance from the middle to the faces, before rounding.
    pub half_size: DVec3,
    /// The radius of the rounding: the surface is this far outside the box.
    pub rounding: f64,
}

/// How a frame is drawn.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DrawOptions {
    /// What the frame shows.
    pub view: View,
    /// Whether ring quads are drawn. Without them there are cracks between levels.
    pub rings: bool,
    /// By how many of their cells [`View::Rings`] lifts ring quads out of the ground.
    pub ring_lift: f32,
    /// A shape to show, by a line where it cuts the ground.
    pub outline: Option<Outline>,
    /// No chunk is drawn finer than this. See
    /// [`Terrain::chunks_at_level`](crate::Terrain::chunks_at_level).
    pub forced_level: Level,
    /// Whether chunks morph. Without it, detail pops.
    pub morphing: bool,
    /// If set, every chunk is drawn at this blend, in place of its own and of `forced_level`. See
    /// [`Terrain::chunks_at_blend`](crate::Terrain::chunks_at_blend).
    pub blend: Option<f32>,
    /// The direction of the sun. With `None`, the sun is placed so that the local time at the
    /// camera is the world file's hour.
    pub sun: Option<DVec3>,
    /// Whether a lamp shines from the camera.
    pub head_lamp: bool,
    /// The time that moves waves, clouds and trees. If it is later than the last frame's, exposure adapts
    /// and new props fade in over time, and otherwise at once.
    pub time: Duration,
    /// Which effects are drawn. With `None`, it is [`Quality::for_gpu`].
    pub quality: Option<Quality>,
}

impl Default for DrawOptions {
    fn default() -> Self {
        Self {
            view: View::default(),
            rings: true,
            ring_lift: 0.0,
            outline: None,
            forced_level: Level::FINEST,
            morphing: true,
            blend: None,
            sun: None,
            head_lamp: false,
            time: Duration::ZERO,
            quality: None,
        }
    }
}
