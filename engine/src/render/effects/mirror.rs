//! The mirror image in the sea: the scene drawn again at half the size, with each point as far under
//! the sea's surface as it truly is above it.

use ash::vk::{self, ImageUsageFlags as Usage};
use terrella_sdf::Aabb;

use super::switches::Switches;
use crate::render::draw::{
    Bindings, Output, Recorder, RenderView, Scene, Shot, Sighted, TiltedBox,
};
use crate::render::vulkan::{
    Canvas, DEPTH_FORMAT, ImageDesc, Keyed, LIGHT_FORMAT, RenderError, Uploads,
};

/// From higher than this, in voxels, the sea mirrors only the sky's mean colour.
const HIGHEST_EYE: f64 = 3000.0;

/// The mirror of one frame.
#[derive(Clone, Copy)]
pub(super) struct Mirror {
    level: f64,
    /// It fades to 0 as the eye rises.
    strength: f64,
}

impl Mirror {
    /// `None` if it is switched off, or if the camera can see no image in the sea.
    pub(super) fn new(shot: &Shot<'_>, chunks: &[Sighted<'_>], water_level: f64) -> Option<Self> {
        let (world, eye) = (shot.world(), shot.eye_height());
        let level = world.scenery().sea.as_ref().filter(|_| shot.quality.mirror)?.level;
        // The mirrored sky is seen from the eye, so the eye must be under the clouds.
        let ceiling = shot.cloud_heights().map(|[base, _]| base - level).filter(|&it| it > 0.0);
        let highest = ceiling.unwrap_or(f64::MAX).min(HIGHEST_EYE * world.lattice().voxel_size());
        let strength = (2.0 - 2.0 * (eye - level) / highest).min(1.0);
        let has_sea =
            || chunks.iter().any(|it| it.extent.heights[0] < level && !it.is_below_horizon);
        (eye >= water_level.max(level) && strength > 0.0 && has_sea())
            .then_some(Self { level, strength })
    }

    /// Whether the image of something within `bounds` may be in view.
    pub(super) fn shows(self, bounds: &TiltedBox, shot: &Shot<'_>) -> bool {
        let datum = shot.world().datum();
        let image = bounds.center
            - datum.up(bounds.center) * 2.0 * (datum.height(bounds.center) - self.level);
        shot.viewpoint.is_in_frustum(Aabb::around(image, glam::DVec3::splat(bounds.radius())))
    }

    /// Whether any of a chunk is above the sea, and before the horizon.
    pub(super) fn may_show_ground(self, chunk: &Sighted<'_>) -> bool {
        chunk.extent.heights[1] > self.level && !chunk.is_below_horizon
    }
}

pub(super) fn write_uniforms(scene: &mut Scene, mirror: Option<Mirror>) {
    scene.mirror_strength = mirror.map_or(0.0, |mirror| mirror.strength as f32);
}

#[derive(Default)]
pub(super) struct MirrorImage {
    color: Keyed<ImageDesc>,
    depth: Keyed<ImageDesc>,
    /// Where this frame draws it, if it does.
    canvas: Option<Canvas>,
}

impl MirrorImage {
    pub(super) fn bind(
        &mut self,
        mirror: Option<Mirror>,
        shot: &Shot<'_>,
        uploads: &mut Uploads<'_>,
        bindings: &mut Bindings,
    ) -> Result<(), RenderError> {
        if mirror.is_some() {
            let extent: vk::Extent2D = shot.extent_over(2);
            let depth = ImageDesc::new(DEPTH_FORMAT, extent, Usage::DEPTH_STENCIL_ATTACHMENT);
            let color =
                self.color.target("mirror", ImageDesc::canvas(LIGHT_FORMAT, extent), uploads)?;
            self.canvas = Some(Canvas::new(
                &[color],
                Some(self.depth.target("mirror depth", depth, uploads)?),
            ));
            bindings.mirror = color.view();
        }
        Ok(())
    }

    pub(super) fn draw(
        &mut self,
        switches: Switches,
        recorder: &mut Recorder<'_>,
    ) -> Result<(), RenderError> {
        let Some(canvas) = self.canvas.take() else { return Ok(()) };
        let output = Output::Mirror { switches: switches.mirrored() };
        canvas.draw(recorder.commands, || recorder.record(RenderView::Mirror, output))
    }
}
