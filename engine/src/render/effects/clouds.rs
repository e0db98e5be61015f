//! A layer of clouds. Rays are marched through it at a fraction of the picture's size, before anything
//! else is drawn, and each pixel then takes the part that lies in front of it.

use glam::{DMat3, DVec3};

use super::switches::Switches;
use super::{cloud_textures, wind};
use crate::render::draw::{Bindings, CLOUD_FORMATS, Output, Recorder, RenderView, Scene, Shot};
use crate::render::vulkan::{Canvas, ImageDesc, Keyed, RenderError, Uploads};

/// The widths of a tile of noise at its three scales, in thicknesses of the layer.
const TILES: [f64; 3] = [115.0, 9.0, 1.3];
/// `CLOUD_TURN` in `clouds.wgsl`, and the sum of the squares of `BILLOWS`.
const TURN: DMat3 = DMat3::from_cols_array(&[0.36, 0.48, -0.8, -0.8, 0.6, 0.0, 0.48, 0.64, 0.6]);
const BILLOWS_VARIANCE: f64 = 0.63;
/// The standard deviation of a planet's weather. A flat world has the same everywhere.
const WEATHER: f64 = 0.7;

/// How many pixels of the picture lie along one of the clouds'.
fn coarseness(shot: &Shot<'_>) -> u32 {
    match shot.quality.cloud_steps {
        ..16 => 4,
        16..32 => 3,
        32.. => 2,
    }
}

pub(super) fn write_uniforms(scene: &mut Scene, shot: &Shot<'_>) {
    let world = shot.world();
    let Some((clouds, [base, top])) = world.scenery().clouds.as_ref().zip(shot.cloud_heights())
    else {
        return;
    };
    (scene.cloud_base, scene.cloud_thickness) = (base as f32, (top - base) as f32);
    let weather = world.datum().radius().map_or(0.0, |_| WEATHER);
    // The sum of the noises is nearly normal, and this is nearly the inverse of that distribution.
    let odds = clouds.cover.clamp(1e-3, 0.999) / (1.0 - clouds.cover.clamp(1e-3, 0.999));
    let deviations = odds.ln() / 1.7;
    // A ray meets the thickest of the billows on its way, which is a little over their mean.
    let bias = (0.85 * deviations - 0.15) * (BILLOWS_VARIANCE + weather * weather).sqrt();
    (scene.weather, scene.cloud_bias) = (weather as f32, bias as f32);

    // The wind is stronger aloft. Small billows run ahead of large ones, so that clouds change shape.
    let drift = wind::DOWNWIND * 2.0 * wind::speed(world) * shot.options.time.as_secs_f64();
    let seed = DVec3::new(0.37, 0.61, 0.19) * (world.scenery().seed % 1009) as f64;
    for ((scale, tile), pace) in scene.cloud_scales.iter_mut().zip(TILES).zip([0.8, 1.0, 1.3]) {
        let per_metre = 1.0 / (tile * (top - base));
        let origin = TURN * (shot.viewpoint.eye - drift * pace) * per_metre + seed;
        *scale = origin.fract_gl().extend(per_metre).as_vec4().into();
    }
    scene.cloud_steps = shot.quality.cloud_steps.into();
    scene.cloud_pixel_angle = (shot.viewpoint.pixel_angle * f64::from(coarseness(shot))) as f32;
}

#[derive(Default)]
pub(super) struct Clouds {
    noise: Keyed<()>,
    /// Its key is the world's seed.
    weather: Keyed<u64>,
    targets: [Keyed<ImageDesc>; 2],
    /// Where this frame draws them, if it does.
    canvas: Option<Canvas>,
}

impl Clouds {
    pub(super) fn bind(
        &mut self,
        shot: &Shot<'_>,
        uploads: &mut Uploads<'_>,
        bindings: &mut Bindings,
    ) -> Result<(), RenderError> {
        if shot.quality.cloud_steps == 0 {
            return Ok(());
        }
        let seed = shot.world().scenery().seed;
        bindings.cloud_noise = self.noise.update((), uploads, cloud_textures::billows)?.view();
        bindings.weather_map =
            self.weather.update(seed, uploads, |it| cloud_textures::weather(seed, it))?.view();
        let descs = CLOUD_FORMATS
            .map(|format| ImageDesc::canvas(format, shot.extent_over(coarseness(shot))));
        let [light, depths] = &mut self.targets;
        let targets = [
            light.target("cloud light", descs[0], uploads)?,
            depths.target("cloud depths", descs[1], uploads)?,
        ];
        [bindings.cloud_light, bindings.cloud_depths] = targets.map(|target| target.view());
        self.canvas = Some(Canvas::new(&targets, None));
        Ok(())
    }

    pub(super) fn draw(
        &mut self,
        switches: Switches,
        recorder: &mut Recorder<'_>,
    ) -> Result<(), RenderError> {
        let Some(canvas) = self.canvas.take() else { return Ok(()) };
        let output = Output::Clouds { switches: switches.0 };
        canvas.draw(recorder.commands, || recorder.record(RenderView::Clouds, output))
    }
}
