//! The sun's shadows: four maps, each six times as wide as the one before, all centred on the eye.
//!
//! Being round and moving by whole texels, they stand still as the camera turns and flies.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::{DMat3, DMat4, DVec3};
use terrella_sdf::Aabb;

use super::image::{self, DEPTH_FORMAT, Image, ImageKind};
use super::owned::Owned;
use super::{Gpu, RenderError};
use crate::World;

pub(super) const CASCADES: usize = 4;
const GROWTH: f64 = 6.0;
/// The radius of the first cascade near the ground, in voxels.
const LEAST_RADIUS: f64 = 36.0;
/// How many radii towards the sun a caster may be, and how many of those have a depth of their own.
const CASTER_REACH: f64 = 60.0;
const DEPTH_REACH: f64 = 4.0;

/// Where the maps lie on one frame.
pub(super) struct Cascades {
    eye: DVec3,
    /// From the world's axes to the sun's, whose Z points at it.
    to_sun: DMat3,
    pub(super) radii: [f64; CASCADES],
    /// How far from the eye there are shadows. It grows steadily with height, while the radii step.
    pub(super) reach: f64,
    pub(super) size: u32,
}

impl Cascades {
    pub(super) fn new(world: &World, eye: DVec3, sun: DVec3, size: u32) -> Self {
        let least = LEAST_RADIUS * world.lattice().voxel_size();
        let clearance = (world.distance(eye) / 2.0).max(least);
        let first = least * GROWTH.powf((clearance / least).log(GROWTH).ceil());
        let across =
            sun.cross(DVec3::new(0.36, 0.8, 0.48)).normalize_or(sun.any_orthonormal_vector());
        Self {
            eye,
            to_sun: DMat3::from_cols(across, sun.cross(across), sun).transpose(),
            radii: std::array::from_fn(|cascade| first * GROWTH.powi(cascade as i32)),
            reach: clearance * GROWTH.powi(CASCADES as i32 - 1),
            size,
        }
    }

    /// From metres, counted from the eye, to a cascade's clip space. Depth is reversed, as the camera's is.
    pub(super) fn clip_from_offset(&self, cascade: usize) -> DMat4 {
        let radius = self.radii[cascade] * (1.0 + 16.0 / f64::from(self.size));
        let texel = 2.0 * radius / f64::from(self.size);
        let within_texel = (self.to_sun * self.eye / texel).fract_gl().with_z(0.0) * texel;
        DMat4::from_translation(DVec3::Z * 0.5)
            * DMat4::from_scale(DVec3::new(1.0, -1.0, 0.5 / DEPTH_REACH) / radius)
            * DMat4::from_translation(within_texel)
            * DMat4::from_mat3(self.to_sun)
    }

    /// The cascades in which something in `region` can cast a shadow that is wider than a texel.
    pub(super) fn shaded_by(&self, region: Aabb) -> impl Iterator<Item = usize> {
        let (center, half_size) =
            (self.to_sun * (region.center() - self.eye), self.to_sun.abs() * region.half_size());
        let gap = (center.abs() - half_size).max(DVec3::ZERO);
        (0..CASCADES).filter(move |&cascade| {
            let radius = self.radii[cascade].min(self.reach);
            let depth = if center.z > 0.0 { CASTER_REACH } else { 1.0 };
            gap.truncate().length() < radius
                && gap.z < depth * radius
                && half_size.x * f64::from(self.size) > 2.0 * radius
        })
    }
}

pub(super) struct ShadowMaps {
    pub(super) layers: Vec<Owned<vk::ImageView>>,
    pub(super) image: Image,
    /// Whether it has a layout that shaders can read.
    pub(super) is_drawn: bool,
}

impl ShadowMaps {
    pub(super) fn new(gpu: &Arc<Gpu>, size: u32) -> Result<Self, RenderError> {
        let kind = ImageKind::new(
            DEPTH_FORMAT,
            vk::Extent2D { width: size, height: size },
            Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED,
        );
        let image = Image::new(gpu, "shadow maps", ImageKind { layers: CASCADES as u32, ..kind })?;
        let layer =
            |layer| image::view(gpu, "shadow map", image.raw(), DEPTH_FORMAT, layer..layer + 1);
        Ok(Self {
            layers: (0..CASCADES as u32).map(layer).collect::<Result<_, _>>()?,
            image,
            is_drawn: false,
        })
    }
}
