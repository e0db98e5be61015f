//! The sun's shadows: four maps, each six times as wide as the one before, all centred on the eye.
//!
//! Each covers a sphere and moves by whole texels, so shadows do not shimmer as the camera turns
//! and flies.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::{DMat3, DMat4, DVec3};
use terrella_sdf::Aabb;

use crate::render::draw::{CASCADES, Scene, matrix};
use crate::render::vulkan::{
    DEPTH_FORMAT, Gpu, Image, ImageDesc, Owned, RenderError, image_view, sampler,
};
use crate::world::World;

const GROWTH: f64 = 6.0;
/// The radius of the first cascade near the ground, in voxels.
const MIN_RADIUS: f64 = 36.0;
/// How far towards the sun a caster may be, in radii of the cascade.
const CASTER_REACH: f64 = 60.0;
/// How far a map's depth range goes each way from the eye, in radii. Casters that are nearer the
/// sun than that are clamped to the near plane.
const DEPTH_REACH: f64 = 4.0;

pub(super) fn write_uniforms(scene: &mut Scene, world: &World, cascades: Option<&Cascades>) {
    scene.shadow_strength = world.scenery().light.shadows as f32;
    let Some(cascades) = cascades else { return };
    scene.shadow_from_offset =
        std::array::from_fn(|cascade| matrix(cascades.clip_from_offset(cascade)));
    scene.shadow_radii = cascades.radii.map(|radius| radius as f32);
    scene.shadow_reach = cascades.reach as f32;
    scene.shadow_texel = 1.0 / cascades.size as f32;
}

/// Where the maps lie on one frame.
pub(crate) struct Cascades {
    eye: DVec3,
    /// From the world's axes to the sun's, whose Z points at it.
    to_sun: DMat3,
    radii: [f64; CASCADES],
    /// How far from the eye there are shadows. It grows smoothly with the eye's distance from the
    /// ground, while the radii jump by factors of `GROWTH`.
    reach: f64,
    size: u32,
}

impl Cascades {
    pub(crate) fn new(world: &World, eye: DVec3, sun: DVec3, size: u32) -> Self {
        let min_radius = MIN_RADIUS * world.lattice().voxel_size();
        let clearance = (world.volume().distance_without_waiting(eye) / 2.0).max(min_radius);
        let first = min_radius * GROWTH.powf((clearance / min_radius).log(GROWTH).ceil());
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

    /// From an offset from the eye, in metres, to a cascade's clip space. Depth is reversed, as the
    /// camera's is.
    fn clip_from_offset(&self, cascade: usize) -> DMat4 {
        let radius = self.radii[cascade] * (1.0 + 16.0 / f64::from(self.size));
        let texel = 2.0 * radius / f64::from(self.size);
        let within_texel = (self.to_sun * self.eye / texel).fract_gl().with_z(0.0) * texel;
        DMat4::from_translation(DVec3::Z * 0.5)
            * DMat4::from_scale(DVec3::new(1.0, -1.0, 0.5 / DEPTH_REACH) / radius)
            * DMat4::from_translation(within_texel)
            * DMat4::from_mat3(self.to_sun)
    }

    /// The cascades in which something in `region` can cast a shadow that is wider than a texel.
    pub(crate) fn for_caster(&self, region: Aabb) -> impl Iterator<Item = usize> {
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

pub(crate) struct ShadowMaps {
    /// A view of each cascade's layer, to draw to.
    pub(crate) layers: Vec<Owned<vk::ImageView>>,
    pub(crate) image: Image,
    pub(crate) sampler: Owned<vk::Sampler>,
    /// Whether the maps have been drawn once, which puts them in the layout that shaders read.
    pub(crate) is_drawn: bool,
}

impl ShadowMaps {
    pub(super) fn new(gpu: &Arc<Gpu>, size: u32) -> Result<Self, RenderError> {
        let desc = ImageDesc::new(
            DEPTH_FORMAT,
            vk::Extent2D { width: size, height: size },
            Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED,
        );
        let image = Image::new(gpu, "shadow maps", ImageDesc { layers: CASCADES as u32, ..desc })?;
        let layer =
            |layer| image_view(gpu, "shadow map", image.raw(), DEPTH_FORMAT, layer..layer + 1);
        Ok(Self {
            layers: (0..CASCADES as u32).map(layer).collect::<Result<_, _>>()?,
            image,
            sampler: sampler(gpu, vk::SamplerAddressMode::CLAMP_TO_EDGE, true)?,
            is_drawn: false,
        })
    }

    /// Makes new maps if `size` differs from theirs and is not 0. It then returns the old ones,
    /// which frames in flight may still be using.
    pub(super) fn resize(&mut self, size: u32) -> Result<Option<Self>, RenderError> {
        if size == 0 || size == self.image.desc.extent.width {
            return Ok(None);
        }
        let resized = Self::new(self.image.gpu(), size)?;
        Ok(Some(std::mem::replace(self, resized)))
    }
}
