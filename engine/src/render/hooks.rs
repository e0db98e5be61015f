//! What a game needs to draw things of its own in a frame.

use ash::vk;
use glam::{DMat4, DVec3, Vec3};

use crate::base::Pose;

/// The camera and the light of one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FrameView {
    /// The camera's position. Subtract it from a position in `f64`, and only then narrow that offset to `f32`.
    pub eye: DVec3,
    /// From such an offset, in metres, to Vulkan's clip space.
    pub clip_from_offset: DMat4,
    /// The distance to the near plane. The depth of a point is this over its distance along the line of sight.
    pub near: f64,
    /// A unit vector towards the sun.
    pub sun: DVec3,
    /// A unit vector away from the nearest planet.
    pub up: DVec3,
    /// The light from white that faces the sun at the eye, before any shadow.
    pub sunlight: Vec3,
    /// The light from white that is level, and is lit by the open sky alone.
    pub skylight: Vec3,
    /// What to multiply light by before writing it.
    pub exposure: f32,
    /// Whether it must then go through `tone_curve` of [`TONE_WGSL`](super::TONE_WGSL). If not, a later pass does that.
    pub needs_tone_curve: bool,
}

impl FrameView {
    /// The same view in the coordinates that a planet has this `pose` in.
    pub(super) fn outside(self, pose: Pose) -> Self {
        Self {
            eye: pose.to_outer(self.eye),
            clip_from_offset: self.clip_from_offset * DMat4::from_quat(pose.rotation.inverse()),
            sun: pose.rotation * self.sun,
            up: pose.rotation * self.up,
            ..self
        }
    }
}

/// The render pass of the scene itself, after the planets are drawn, for a game to record its own draws in.
///
/// Its depth attachment is [`TerrainPass::DEPTH_FORMAT`](super::TerrainPass::DEPTH_FORMAT) and reversed, so test with
/// `GREATER`. The format and the samples change with the quality and the view.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ScenePass {
    /// The command buffer, inside dynamic rendering, with the viewport and the scissor set.
    pub commands: vk::CommandBuffer,
    /// The size of the attachments.
    pub extent: vk::Extent2D,
    /// The format of the one colour attachment.
    pub color_format: vk::Format,
    /// The samples of both.
    pub samples: vk::SampleCountFlags,
    /// The camera and the light.
    pub view: FrameView,
}

/// A render pass over the finished terrain, for a host to record its own draws in.
///
/// It has one colour attachment, in [`Renderer::color_format`](super::Renderer::color_format), with one sample and no depth.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OverlayPass {
    /// The command buffer, inside dynamic rendering.
    pub commands: vk::CommandBuffer,
    /// The size of the attachment.
    pub extent: vk::Extent2D,
    /// The scene's depth, for shaders to read in this frame. Its layout is `SHADER_READ_ONLY_OPTIMAL`.
    pub depth: vk::ImageView,
    /// The samples of `depth`.
    pub depth_samples: vk::SampleCountFlags,
    /// The camera and the light.
    pub view: FrameView,
}
