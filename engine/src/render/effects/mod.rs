//! The effects that make terrain look like a world, one module for each. A module writes its part
//! of the uniform buffer and owns its images and buffers. Its shader has the same name, in
//! `shaders/wgsl/effects`.
//!
//! Shading is one forward pass, with no post-processing, so an effect is a WGSL function that the
//! fragment shaders call. To add one (`sea` is a small example):
//!
//! 1. Write `shaders/wgsl/effects/NAME.wgsl`, and list it in `COMMON` in `shaders/build/spirv.rs`.
//! 2. Call it from `light.wgsl`: in `light_on` to change the light that falls on a surface, in
//!    `on_screen` to change what lies between a surface and the eye, or in `tone_map` to change the
//!    colour of every shaded pixel. The sky calls only the last of these, from `shaded` in
//!    `sky.wgsl`. `tone_map` is given only a colour, so its callers must pass in anything more.
//! 3. Add its parameters to `Scene`, in both `draw/scene.rs` and `shaders/wgsl/draw/scene.wgsl`.
//!    The layouts must match, so add whole groups of 16 bytes. Set them in a `write_uniforms` in a
//!    new module here, and call that from [`write_uniforms`].
//! 4. To let it be switched off, add a field to [`Quality`] and its presets, and a switch at the
//!    end of [`specialization_constant`]. Name that bit in `scene.wgsl`, and test it with `has`.
//!    List it in `docs/scenery.md`, and in `EFFECTS` in `benches/benches/frame.rs`.
//! 5. If it needs an image or a buffer, keep that in [`Effects`] and fill it in
//!    [`Effects::upload`]. Add its binding at the end of the lists in `Pipelines::new` and
//!    `TerrainPass::write_frame`, and declare it in the shader with the next `@binding` of group 0.
//!    A staging buffer goes in [`EffectsFrame`].
//! 6. Test it in `tests/tests/rendering/scenery.rs`.
//!
//! May use `render/vulkan`, `render/options`, `render/draw`, `base`, `material`, `import`,
//! `world` and `terrain`.

mod air;
mod climate;
mod color_map;
mod detail;
mod light;
mod outline;
mod prop_shapes;
mod props;
mod sea;
mod shadows;
pub(crate) mod sky;

use std::sync::Arc;

use ash::vk;
use glam::DVec3;

use air::AirTables;
use color_map::ColorMapTexture;
use detail::DetailTexture;
use props::Props;
pub(crate) use shadows::Cascades;
use shadows::ShadowMaps;

use crate::material::{Material, Materials};
use crate::render::draw::Scene;
use crate::render::options::{DrawOptions, Quality};
use crate::render::vulkan::{Commands, Gpu, HostBuffer, Image, RenderError};
use crate::world::World;

/// The value of `effects` in `scene.wgsl`, which says what is switched on. Bits 0 to 3 are the
/// air's steps, 4 and 5 the detail texture's scales, and the rest a switch each. `quality` must
/// come from [`Quality::limited_to`].
pub(crate) fn specialization_constant(quality: Quality, world: &World) -> u32 {
    let scenery = world.scenery();
    let switches = [
        scenery.air.is_some(),
        quality.sea && scenery.sea.is_some(),
        quality.stars,
        quality.occlusion,
        quality.shadow_size > 0,
        quality.tone_mapping,
        scenery.colors.is_some(),
        quality.sea,
        world.volume().land().is_some(),
        world.materials().iter().take(Materials::MOST_LISTED).any(Material::follows_the_climate),
    ];
    let counts = u32::from(quality.air_steps) | u32::from(quality.texture_scales) << 4;
    (6..).zip(switches).fold(counts, |effects, (bit, on)| effects | u32::from(on) << bit)
}

/// Has each effect write its part of `scene`.
pub(crate) fn write_uniforms(
    scene: &mut Scene,
    world: &World,
    eye: DVec3,
    sun: DVec3,
    cascades: Option<&Cascades>,
    options: &DrawOptions,
) {
    air::write_uniforms(scene, world, eye);
    climate::write_uniforms(scene, world);
    color_map::write_uniforms(scene, world, eye);
    detail::write_uniforms(scene, world, eye);
    light::write_uniforms(scene, world, sun, options.head_lamp);
    outline::write_uniforms(scene, options.outline, eye);
    sea::write_uniforms(scene, world, eye, options.time);
    shadows::write_uniforms(scene, world, cascades);
    sky::write_uniforms(scene, world);
}

/// The effects' images and buffers, which all frames share.
pub(crate) struct Effects {
    pub(crate) air: AirTables,
    pub(crate) color_map: ColorMapTexture,
    pub(crate) detail: DetailTexture,
    pub(crate) props: Props,
    pub(crate) shadows: ShadowMaps,
}

impl Effects {
    pub(crate) fn new(gpu: &Arc<Gpu>) -> Result<Self, RenderError> {
        Ok(Self {
            air: AirTables::new(gpu)?,
            color_map: ColorMapTexture::new(gpu)?,
            detail: DetailTexture::new(gpu)?,
            props: Props::new(gpu)?,
            shadows: ShadowMaps::new(gpu, 1)?,
        })
    }

    /// Records the uploads of whatever has changed since the last frame, and resizes the shadow
    /// maps.
    pub(crate) fn upload(
        &mut self,
        world: &World,
        quality: Quality,
        commands: &Commands,
        frame: &mut EffectsFrame,
    ) -> Result<(), RenderError> {
        self.props.upload(commands);
        self.detail.upload(commands, &mut frame.detail_staging)?;
        self.air.upload(world, commands, &mut frame.air_staging)?;
        frame.retired_color_map =
            self.color_map.upload(world, commands, &mut frame.color_map_staging)?;
        // The old maps are large, so they are freed before new ones are made.
        frame.retired_shadow_maps = None;
        frame.retired_shadow_maps = self.shadows.resize(quality.shadow_size)?;
        Ok(())
    }
}

/// What the effects keep for each frame in flight.
pub(crate) struct EffectsFrame {
    air_staging: HostBuffer,
    color_map_staging: HostBuffer,
    detail_staging: HostBuffer,
    /// What this frame replaced. Earlier frames may still use it, so it lives until this one is
    /// done.
    retired_color_map: Option<Image>,
    retired_shadow_maps: Option<ShadowMaps>,
}

impl EffectsFrame {
    pub(crate) fn new(gpu: &Arc<Gpu>) -> Result<Self, RenderError> {
        let staging = |name| HostBuffer::new(gpu, name, vk::BufferUsageFlags::TRANSFER_SRC);
        Ok(Self {
            air_staging: staging("air staging")?,
            color_map_staging: staging("colour staging")?,
            detail_staging: staging("detail staging")?,
            retired_color_map: None,
            retired_shadow_maps: None,
        })
    }
}
