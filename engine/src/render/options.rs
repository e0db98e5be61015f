use glam::{DQuat, DVec3};
use terrella_sdf::Level;

use super::scene::Scene;

/// How a renderer is set up.
#[derive(Clone, Copy, Debug, Default)]
pub struct RendererOptions {
    pub(super) validation: bool,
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// The ground in sunlight.
    #[default]
    Shaded,
    /// A tint for each level, which fades to the next as chunks morph.
    Lod,
    /// Front faces white on pure magenta, so that looking down shows every hole.
    Cracks,
}

impl View {
    /// Every view.
    pub const ALL: &[Self] = &[Self::Shaded, Self::Lod, Self::Cracks];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Shaded => "shaded",
            Self::Lod => "lod",
            Self::Cracks => "cracks",
        }
    }

    pub(super) fn background(self, scene: &Scene) -> [f32; 4] {
        match self {
            Self::Shaded | Self::Lod => scene.background().extend(1.0).into(),
            Self::Cracks => [1.0, 0.0, 1.0, 1.0],
        }
    }
}

/// A box with rounded edges, which can also be a sphere or a capsule: a brush, to show on the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outline {
    /// The middle.
    pub center: DVec3,
    /// Turns the box's axes into the world's.
    pub rotation: DQuat,
    /// The distance from the middle to the faces, before rounding.
    pub half_size: DVec3,
    /// How far the surface stands off that box.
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
    /// A shape whose meeting with the ground is drawn as a line.
    pub outline: Option<Outline>,
    /// No chunk is drawn finer than this. See [`Terrain::chunks_at_level`](crate::Terrain::chunks_at_level).
    pub forced_level: Level,
    /// The strength of the sun and the sky: 1 by day, and near 0 to see lamps by.
    pub daylight: f32,
}

impl Default for DrawOptions {
    fn default() -> Self {
        Self {
            view: View::default(),
            rings: true,
            outline: None,
            forced_level: Level::FINEST,
            daylight: 1.0,
        }
    }
}
