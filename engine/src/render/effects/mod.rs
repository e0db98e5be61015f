//! The effects that make terrain look like a world, one module for each. A module writes its part
//! of the uniform buffer and owns its images and buffers. Its shader has the same name, in
//! `shaders/wgsl/effects`.
//!
//! Shading is one forward pass, so an effect is a WGSL function that the fragment shaders call. Shadows,
//! clouds and the sea's mirror are drawn into images of their own before it. To add an effect (`waves`
//! is a small example):
//!
//! 1. Write `shaders/wgsl/effects/NAME.wgsl`, and list it in `shaders/build/spirv.rs`.
//! 2. Call it from `light.wgsl`: in `light_on` to change the light that falls on a surface, or in
//!    `veil_before` to change what lies between a surface and the eye. The sky calls neither, so call it
//!    from `sky.wgsl` too. What changes the finished picture belongs in `render/post`.
//! 3. Add its parameters to `Scene`, in both `draw/scene.rs` and `shaders/wgsl/draw/scene.wgsl`.
//!    The layouts must match, so add whole groups of 16 bytes. Set them in a `write_uniforms` in a
//!    new module here, and call that from [`Effects::prepare`].
//! 4. To let it be switched off, add a field to [`Quality`], to its presets and to its list of switches.
//!    Name a bit in `scene.wgsl`, set it in `switches.rs`, and test it with `has`. List it in
//!    `docs/scenery.md`.
//! 5. If it needs an image or a buffer, keep that in [`Effects`], add it at the end of
//!    `draw/bindings.rs`, and declare it in the shader with the next `@binding` of group 0.
//! 6. Test it in `tests/tests/rendering`.
//!
//! May use `render/vulkan`, `render/options`, `render/draw`, `render/effects/props`,
//! `render/effects/shadows`, `base`, `material`, `import`, `maps`, `world`, `generator` and `terrain`.

mod air;
mod canopy;
mod climate;
mod cloud_textures;
mod clouds;
mod color_map;
mod detail;
mod light;
mod mirror;
mod objects;
mod orbit;
mod outline;
mod props;
mod sea;
mod shadows;
mod sky;
mod surface_maps;
mod switches;
mod veins;
mod views;
mod waves;
mod wind;

use std::sync::Arc;

use ash::vk;

use air::AirTables;
use clouds::Clouds;
use color_map::ColorMapTexture;
use detail::DetailTexture;
use mirror::{Mirror, MirrorImage};
use objects::Objects;
use props::Props;
use shadows::{Cascades, ShadowMaps};
use surface_maps::SurfaceMapTexture;
pub(crate) use switches::Switches;
use views::ShadowsAndMirror;

use crate::render::draw::{
    Bindings, Draw, MeshPool, OtherView, OtherViews, Pass, Probe, Recorder, RenderView, Scene,
    Shot, Sighted,
};
#[cfg(doc)]
use crate::render::options::Quality;
use crate::render::vulkan::{Gpu, ImageDesc, Keyed, Owned, RenderError, Uploads, sampler};

/// The effects' images and buffers, which all frames share.
pub(crate) struct Effects {
    pub(crate) air: AirTables,
    clouds: Clouds,
    color_map: ColorMapTexture,
    detail: DetailTexture,
    mirror: MirrorImage,
    pub(crate) objects: Objects,
    pub(crate) props: Props,
    shadows: ShadowMaps,
    surface_maps: SurfaceMapTexture,
    /// What is bound in place of a picture, an array or a volume that a frame does not use.
    blanks: [Keyed<()>; 3],
    /// One that clamps, one that repeats, and one that compares depths.
    samplers: [Owned<vk::Sampler>; 3],
}

/// What the effects add to one frame.
pub(crate) struct Prepared {
    pub(crate) scene: Scene,
    pub(crate) bindings: Bindings,
    /// What the mirror's own pass has bound in place of its image.
    pub(crate) blank: vk::ImageView,
    pub(crate) switches: Switches,
    cascades: Option<Cascades>,
    mirror: Option<Mirror>,
}

impl Prepared {
    /// Calls `each` with the views besides the camera's that a chunk is drawn into.
    #[inline]
    pub(crate) fn each_view_of(
        &self,
        chunk: &Sighted<'_>,
        shot: &Shot<'_>,
        each: impl FnMut(OtherView),
    ) {
        let mirror = self.mirror.filter(|it| it.may_show_ground(chunk));
        let cascades = self.cascades.as_ref();
        ShadowsAndMirror { cascades, mirror }.of(&chunk.extent.bounds, shot, each);
    }
}

impl Effects {
    pub(crate) fn new(gpu: &Arc<Gpu>) -> Result<Self, RenderError> {
        use vk::SamplerAddressMode as Mode;
        Ok(Self {
            air: Default::default(),
            clouds: Default::default(),
            color_map: Default::default(),
            detail: Default::default(),
            mirror: Default::default(),
            objects: Default::default(),
            props: Default::default(),
            shadows: Default::default(),
            surface_maps: Default::default(),
            blanks: Default::default(),
            samplers: [
                sampler(gpu, Mode::CLAMP_TO_EDGE, false)?,
                sampler(gpu, Mode::REPEAT, false)?,
                sampler(gpu, Mode::CLAMP_TO_EDGE, true)?,
            ],
        })
    }

    /// Records the uploads of whatever has changed since the last frame, and has each effect write its
    /// part of the scene and bind its images.
    pub(crate) fn prepare(
        &mut self,
        shot: &Shot<'_>,
        chunks: &[Sighted<'_>],
        uploads: &mut Uploads<'_>,
    ) -> Result<Prepared, RenderError> {
        let (world, mut bindings) = (shot.world(), self.blank_bindings(uploads)?);
        let blank = bindings.mirror;
        let water_level = sea::level(shot);
        let at_eye = Probe::at(shot.viewpoint.eye, chunks, world);
        let mirror = Mirror::new(shot, chunks, water_level);
        let cascades = (shot.quality.shadow_size > 0).then(|| Cascades::new(shot, chunks));

        self.air.bind(world, uploads, &mut bindings)?;
        self.clouds.bind(shot, uploads, &mut bindings)?;
        self.color_map.bind(world, uploads, &mut bindings)?;
        self.detail.bind(uploads, &mut bindings)?;
        self.mirror.bind(mirror, shot, uploads, &mut bindings)?;
        self.props.bind(shot, uploads, &mut bindings)?;
        self.shadows.bind(shot.quality.shadow_size, uploads, &mut bindings)?;
        self.surface_maps.bind(shot, uploads, &mut bindings)?;
        let views = ShadowsAndMirror { cascades: cascades.as_ref(), mirror };
        self.props.fill(shot, chunks, views);
        self.objects.fill(shot, chunks, views);

        let mut scene = Scene::new(shot);
        air::write_uniforms(&mut scene, world, shot.viewpoint.eye);
        canopy::write_uniforms(&mut scene, shot, &self.props);
        climate::write_uniforms(&mut scene, world);
        clouds::write_uniforms(&mut scene, shot);
        color_map::write_uniforms(&mut scene, world, shot.viewpoint.eye);
        detail::write_uniforms(&mut scene, world, shot.viewpoint.eye);
        light::write_uniforms(&mut scene, shot, at_eye.light);
        mirror::write_uniforms(&mut scene, mirror);
        orbit::write_uniforms(&mut scene, shot);
        outline::write_uniforms(&mut scene, shot.options.outline, shot.viewpoint.eye);
        sea::write_uniforms(&mut scene, shot, water_level);
        shadows::write_uniforms(&mut scene, world, cascades.as_ref());
        sky::write_uniforms(&mut scene, world);
        surface_maps::write_uniforms(&mut scene, shot);
        veins::write_uniforms(&mut scene, shot);
        waves::write_uniforms(&mut scene, shot);
        wind::write_uniforms(&mut scene, shot);
        let switches = Switches::new(shot, water_level, at_eye.is_dry);
        Ok(Prepared { scene, bindings, blank, switches, cascades, mirror })
    }

    /// The draws that are not of chunks.
    pub(crate) fn draws<'a>(
        &'a self,
        shot: &Shot<'_>,
        prepared: &Prepared,
        meshes: &'a MeshPool,
    ) -> impl Iterator<Item = Draw> {
        let skies = [
            prepared.mirror.map(|_| RenderView::Mirror),
            (shot.quality.cloud_steps > 0).then_some(RenderView::Clouds),
        ];
        let skies = skies.into_iter().flatten().map(|view| sky::draw(view, Pass::Sky, shot));
        let skies: Vec<_> = skies.chain(sky::draws_for_camera(shot)).collect();
        self.props.draws().chain(self.objects.draws(meshes)).chain(skies)
    }

    /// Records the passes that come before the camera's. It calls `lap` with the name of each that has ended.
    pub(crate) fn draw_first(
        &mut self,
        prepared: &Prepared,
        recorder: &mut Recorder<'_>,
        lap: impl Fn(&'static str),
    ) -> Result<(), RenderError> {
        lap("uploads");
        self.shadows.draw(prepared.cascades.is_some(), recorder)?;
        lap("shadows");
        self.clouds.draw(prepared.switches, recorder)?;
        lap("clouds");
        self.mirror.draw(prepared.switches, recorder)?;
        lap("mirror");
        Ok(())
    }

    fn blank_bindings(&mut self, uploads: &mut Uploads<'_>) -> Result<Bindings, RenderError> {
        let texel = ImageDesc::texture(vk::Format::R8G8B8A8_UNORM, [1, 1]);
        let descs = [texel, ImageDesc { layers: 2, ..texel }, ImageDesc { depth: 2, ..texel }];
        let mut views = [vk::ImageView::null(); 3];
        for ((blank, desc), view) in self.blanks.iter_mut().zip(descs).zip(&mut views) {
            *view = blank.update((), uploads, |it| it.texture("blank", desc, &[0_u32; 2]))?.view();
        }
        let [picture, array, volume] = views;
        let [clamp_sampler, repeat_sampler, shadow_sampler] =
            self.samplers.each_ref().map(Owned::raw);
        Ok(Bindings {
            clamp_sampler,
            repeat_sampler,
            shadow_sampler,
            color_map: picture,
            prop_pictures: array,
            surface_maps: array,
            cloud_noise: volume,
            weather_map: picture,
            cloud_light: picture,
            cloud_depths: picture,
            mirror: picture,
            ..Bindings::default()
        })
    }
}
