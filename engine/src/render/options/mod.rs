//! What a caller chooses: how a renderer is set up, what a frame shows, and at what quality.
//!
//! May use `render/vulkan` and `world`.

mod quality;

use std::time::Duration;

use glam::{DQuat, DVec3};
use terrella_sdf::Level;

pub use quality::Quality;

/// How a renderer is set up.
#[derive(Clone, Copy, Debug, Default)]
pub struct RendererOptions {
    pub(crate) validation: bool,
}

impl RendererOptions {
    /// Turns on Vulkan's core and synchronization validation. What it finds goes to the `log`
    /// crate, as errors with the target `vulkan`.
    #[must_use]
    pub fn with_validation(self, validation: bool) -> Self {
        Self { validation }
    }
}

/// What a frame shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum View {
    /// The world as it looks.
    #[default]
    Shaded,
    /// A tint for each level, which fades to the next as chunks morph.
    Lod,
    /// The edges of the triangles. A device that cannot draw lines shows only the faces.
    Wireframe,
    /// Lines where the boxes of chunks cut the ground, and thick ones where shells end.
    Boundaries,
    /// The ring quads that join one level to the next, in orange.
    Rings,
    /// Morph weights, from blue at 0 to yellow at 1.
    Weights,
    /// Normals, with X, Y and Z as red, green and blue.
    Normals,
    /// Front faces white on pure magenta, so that looking down shows every hole.
    Cracks,
}

impl View {
    /// Every view.
    pub const ALL: &[Self] = &[
        Self::Shaded,
        Self::Lod,
        Self::Wireframe,
        Self::Boundaries,
        Self::Rings,
        Self::Weights,
        Self::Normals,
        Self::Cracks,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Shaded => "shaded",
            Self::Lod => "lod",
            Self::Wireframe => "wireframe",
            Self::Boundaries => "boundaries",
            Self::Rings => "rings",
            Self::Weights => "weights",
            Self::Normals => "normals",
            Self::Cracks => "cracks",
        }
    }

    pub(crate) fn background(self) -> [f32; 4] {
        match self {
            Self::Cracks => [1.0, 0.0, 1.0, 1.0],
            _ => [0.01, 0.012, 0.02, 1.0],
        }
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
    /// A shape to show, by a line where it cuts the ground.
    pub outline: Option<Outline>,
    /// No chunk is drawn finer than this. See
    /// [`Terrain::chunks_at_level`](crate::Terrain::chunks_at_level).
    pub forced_level: Level,
    /// Whether chunks morph. Without it, detail pops.
    pub morphing: bool,
    /// The direction of the sun. With `None`, the sun is placed so that the local time at the
    /// camera is the world file's hour.
    pub sun: Option<DVec3>,
    /// Whether a lamp shines from the camera.
    pub head_lamp: bool,
    /// The time that moves the waves.
    pub time: Duration,
    /// Which effects are drawn. With `None`, it is [`Quality::for_gpu`].
    pub quality: Option<Quality>,
}

impl Default for DrawOptions {
    fn default() -> Self {
        Self {
            view: View::default(),
            rings: true,
            outline: None,
            forced_level: Level::FINEST,
            morphing: true,
            sun: None,
            head_lamp: false,
            time: Duration::ZERO,
            quality: None,
        }
    }
}
