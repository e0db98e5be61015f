//! Everything that one frame is drawn from.

use std::time::Duration;

use ash::vk;
use glam::DVec3;

use super::viewpoint::Viewpoint;
use crate::render::options::{DrawOptions, Quality};
use crate::terrain::{Terrain, ViewerId};
use crate::world::World;

/// How a planet stands among the others in its picture. They are drawn from far to near.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Company {
    /// Whether another is drawn before it.
    pub(crate) hides_others: bool,
    /// The exposure and the near plane of the nearest, if that is another.
    pub(crate) nearest: Option<(f32, f64)>,
}

pub(crate) struct Shot<'a> {
    pub(crate) terrain: &'a Terrain,
    pub(crate) viewpoint: Viewpoint,
    pub(crate) extent: vk::Extent2D,
    pub(crate) options: &'a DrawOptions,
    /// Without the effects that the world or the view has no use for.
    pub(crate) quality: Quality,
    /// A unit vector towards the sun.
    pub(crate) sun: DVec3,
    /// The time since the last frame, or `None` if this one stands alone, as a still picture does.
    pub(crate) elapsed: Option<Duration>,
    /// Whether a later pass does the tone mapping.
    pub(crate) is_post_processed: bool,
    pub(crate) company: Company,
}

impl Shot<'_> {
    pub(crate) fn world(&self) -> &World {
        self.terrain.world()
    }

    pub(crate) fn eye_height(&self) -> f64 {
        self.world().datum().height(self.viewpoint.eye)
    }

    /// The heights of the clouds' base and of their tops, if the world has any.
    pub(crate) fn cloud_heights(&self) -> Option<[f64; 2]> {
        self.world().scenery().cloud_heights(self.world().datum())
    }

    /// Whether clouds are drawn, but all of them are above both the eye and `height`.
    pub(crate) fn is_below_clouds(&self, height: f64) -> bool {
        let highest = height.max(self.eye_height());
        self.quality.cloud_steps > 0 && self.cloud_heights().is_some_and(|[base, _]| highest < base)
    }

    /// The viewer whose props are drawn.
    pub(crate) fn viewer(&self) -> ViewerId {
        self.terrain.viewer_nearest(self.viewpoint.eye)
    }

    /// How far the props of each scatter layer are drawn, in metres.
    pub(crate) fn prop_ranges(&self) -> Vec<f64> {
        self.terrain.prop_ranges(self.viewer(), self.quality.props.into())
    }

    /// The size of an image that has one texel for every `pixels` of the picture.
    pub(crate) fn extent_over(&self, pixels: u32) -> vk::Extent2D {
        let [width, height] =
            [self.extent.width, self.extent.height].map(|it| it.div_ceil(pixels).max(1));
        vk::Extent2D { width, height }
    }
}
