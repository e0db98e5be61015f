//! A world's air, and the tables of the light in it, which `air.wgsl` reads.
//!
//! Light that has scattered more than once is taken to be the same from every side, and summed as a
//! geometric series. See "A Scalable and Production Ready Sky and Atmosphere Rendering Technique"
//! (Hillaire, 2020).

use glam::{DVec3, Vec3};
use half::f16;

use crate::base::linear;
use crate::render::draw::{Bindings, Scene, Shot};
use crate::render::vulkan::{ImageDesc, Keyed, LIGHT_FORMAT, RenderError, Uploads};
use crate::world::World;

/// Columns go by the cosine of the sun's zenith angle, and rows by altitude.
const TABLE_SIZE: [usize; 2] = [64, 32];
/// The altitude at which the air ends, in scale heights.
const TOP: f64 = 10.0;
/// Dust thins with altitude this many times as fast as air.
const DUST_FALLOFF: f64 = 3.0;
/// The optical depth straight up through Earth's air, for blue light, and through its dust, for
/// any.
const EARTH_AIR: f64 = 0.265;
const EARTH_DUST: f64 = 0.02;
/// Earth's radius in metres, and in scale heights of its air. A flat world's air curves as Earth's
/// does.
const EARTH_RADIUS: [f64; 2] = [6_371_000.0, 800.0];
const GROUND_ALBEDO: f64 = 0.2;

pub(super) fn write_uniforms(scene: &mut Scene, world: &World, eye: DVec3) {
    let (atmosphere, scenery) = (Atmosphere::of(world), world.scenery());
    scene.air_scattering = (atmosphere.air / atmosphere.scale_height).as_vec3();
    scene.dust_scattering = (atmosphere.dust / atmosphere.scale_height) as f32;
    scene.air_height = atmosphere.scale_height as f32;
    scene.air_base = scenery.sea.as_ref().map_or(0.0, |sea| sea.level as f32);
    let from_center = (atmosphere.radius + world.datum().height(eye)).max(1e-3 * atmosphere.radius);
    scene.air_curvature = (1.0 / from_center) as f32;
    scene.haze = scenery.air.as_ref().map_or(0.0, |air| air.haze(world.datum()) as f32);
}

/// [`Atmosphere::tables`], and the GPU's copy of them.
#[derive(Default)]
pub(crate) struct AirTables {
    texels: Vec<[f16; 4]>,
    image: Keyed<Atmosphere>,
}

impl AirTables {
    pub(super) fn bind(
        &mut self,
        world: &World,
        uploads: &mut Uploads<'_>,
        bindings: &mut Bindings,
    ) -> Result<(), RenderError> {
        let (air, desc) = (Atmosphere::of(world), ImageDesc::texture(LIGHT_FORMAT, TABLE_SIZE));
        let upload = |it: &mut Uploads<'_>| {
            self.texels = air.tables();
            it.texture("air tables", ImageDesc { layers: 2, ..desc }, &self.texels)
        };
        bindings.air_tables = self.image.update(air, uploads, upload)?.view();
        Ok(())
    }

    /// The light of the sun and of the sky at the eye: `daylight` in `air.wgsl`, for the tables that were last bound.
    pub(crate) fn daylight(&self, shot: &Shot<'_>, scene: &Scene) -> [Vec3; 2] {
        const SUN: f32 = 2.4;
        const PLAIN_SKY: Vec3 = Vec3::new(0.15, 0.24, 0.42);
        let (cos_zenith, has_air) =
            (scene.sun.dot(scene.eye_up), shot.world().scenery().air.is_some());
        if !has_air || shot.quality.air_steps == 0 {
            let rise = (cos_zenith / 0.3 + 1.0).clamp(0.0, 1.0);
            let day = rise * rise * (3.0 - 2.0 * rise);
            return [Vec3::splat(0.8 * SUN * day), PLAIN_SKY * day * f32::from(has_air)];
        }
        let altitude = (scene.eye_height - scene.air_base) / scene.air_height;
        let ([column, row], [columns, rows]) =
            (table_place(cos_zenith.into(), altitude.into()), TABLE_SIZE);
        [(0, SUN), (1, 1.7 * SUN)].map(|(layer, scale)| {
            let texel = |column: f64, row: f64| {
                let texel = self.texels[(layer * rows + row as usize) * columns + column as usize];
                Vec3::from_slice(&texel.map(f16::to_f32))
            };
            let along = |row| {
                texel(column.floor(), row).lerp(texel(column.ceil(), row), column.fract() as f32)
            };
            along(row.floor()).lerp(along(row.ceil()), row.fract() as f32) * scale
        })
    }
}

/// The column and the row of the tables for a sun at this zenith angle, and an altitude in scale heights.
fn table_place(cos_zenith: f64, altitude: f64) -> [f64; 2] {
    let [columns, rows] = TABLE_SIZE.map(|it| (it - 1) as f64);
    let across = 0.5 + 0.5 * cos_zenith.signum() * cos_zenith.abs().min(1.0).sqrt();
    [across * columns, (altitude / TOP).clamp(0.0, 1.0).sqrt() * rows]
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Atmosphere {
    /// The rise in metres over which the density falls by a factor of e.
    scale_height: f64,
    /// The distance in metres from the planet's centre to the base of the air.
    radius: f64,
    /// The scattering coefficients of air and of dust at the base, per scale height.
    air: DVec3,
    dust: f64,
}

impl Atmosphere {
    fn of(world: &World) -> Self {
        let air = world.scenery().air.clone().unwrap_or_default();
        Self {
            scale_height: air.height(world.datum()),
            radius: world.datum().radius().unwrap_or(EARTH_RADIUS[0]),
            air: (linear(air.color) + 1e-3).as_dvec3() * EARTH_AIR * air.density,
            dust: EARTH_DUST * DUST_FALLOFF * air.dust * air.density,
        }
    }

    /// The two layers of `air_tables` in `air.wgsl`, row by row.
    fn tables(&self) -> Vec<[f16; 4]> {
        let [columns, rows] = TABLE_SIZE;
        let places = (0..columns * rows).map(|at| {
            let (u, v) = (
                2.0 * (at % columns) as f64 / (columns - 1) as f64 - 1.0,
                (at / columns) as f64 / (rows - 1) as f64,
            );
            (u * u.abs(), TOP * v * v)
        });
        let sunlight: Vec<_> = places
            .clone()
            .map(|(cos_zenith, altitude)| self.sunlight(cos_zenith, altitude))
            .collect();
        let (multiple_scattering, sky): (Vec<_>, Vec<_>) = places
            .map(|(cos_zenith, altitude)| self.skylight(cos_zenith, altitude, &sunlight))
            .unzip();
        let first = sunlight.iter().zip(multiple_scattering).map(|(sun, more)| sun.extend(more));
        first
            .chain(sky.iter().map(|sky| sky.extend(0.0)))
            .map(|texel| texel.to_array().map(f16::from_f64))
            .collect()
    }

    /// The radius of the base of the air. This and all lengths below are in scale heights.
    fn base(&self) -> f64 {
        self.radius / self.scale_height
    }

    fn scattering(&self, altitude: f64) -> DVec3 {
        let density = (-altitude.max(0.0)).exp();
        self.air * density + self.dust * density.powf(DUST_FALLOFF)
    }

    /// Steps along a ray, as far as `end` or else until it leaves the air. Gives the middle of each
    /// step, relative to the planet's centre, and its length.
    fn march(
        &self,
        from: DVec3,
        direction: DVec3,
        end: Option<f64>,
        steps: u32,
    ) -> impl Iterator<Item = (DVec3, f64)> {
        let length = end.unwrap_or_else(|| {
            intersect_sphere(from, direction, self.base() + TOP)
                .map_or(0.0, |[_, far]| far.max(0.0))
        });
        let at = move |step: f64| length * (step / f64::from(steps)).powi(2);
        (0..steps)
            .map(f64::from)
            .map(move |step| (from + direction * at(step + 0.5), at(step + 1.0) - at(step)))
    }

    /// The share of the sun's light that reaches `altitude`, when the cosine of its zenith angle is
    /// `cos_zenith`.
    fn sunlight(&self, cos_zenith: f64, altitude: f64) -> DVec3 {
        let place = DVec3::Y * (self.base() + altitude);
        let depth = |direction| -> DVec3 {
            self.march(place, direction, None, 24)
                .map(|(at, length)| self.scattering(at.length() - self.base()) * length)
                .sum()
        };
        let (overhead, slanting) = (depth(DVec3::Y), depth(from_zenith(cos_zenith)));
        // On a small planet a low sun shines through too little air to redden, so its optical depth
        // is raised towards what it would be on Earth.
        let boost = (EARTH_RADIUS[1] / self.base())
            .max(1.0)
            .powf(0.5 * (1.0 - cos_zenith.max(0.0)).powi(6));
        let horizon = -(1.0 - (self.base() / place.y).powi(2)).max(0.0).sqrt();
        (-overhead - (slanting - overhead) * boost).exp()
            * ((cos_zenith - horizon) / 0.03 + 1.0).clamp(0.0, 1.0)
    }

    /// For the same arguments as `sunlight`: the light that has scattered more than once, and the
    /// sky's light on level ground.
    fn skylight(&self, cos_zenith: f64, altitude: f64, sunlight: &[DVec3]) -> (f64, DVec3) {
        const RAYS: u32 = 24;
        let (place, sun) = (DVec3::Y * (self.base() + altitude + 1e-3), from_zenith(cos_zenith));
        let sunlight_at = |at: DVec3| {
            let [column, row] = table_place(at.normalize().dot(sun), at.length() - self.base());
            sunlight[row.round() as usize * TABLE_SIZE[0] + column.round() as usize]
        };
        // The light that has scattered once, and the air's opacity, each averaged over all
        // directions and, weighted by the cosine, over the sky.
        let [mut all, mut all_opacity, mut sky, mut sky_opacity] = [DVec3::ZERO; 4];
        for ray in 0..RAYS {
            let up = 1.0 - (2.0 * f64::from(ray) + 1.0) / f64::from(RAYS);
            let direction = glam::DQuat::from_rotation_y(f64::from(ray) * 2.4) * from_zenith(up);
            let ground = intersect_sphere(place, direction, self.base())
                .map(|[near, _]| near)
                .filter(|&near| near > 0.0);
            let (mut light, mut transmittance) = (DVec3::ZERO, DVec3::ONE);
            for (at, length) in self.march(place, direction, ground, 8) {
                let step_transmittance =
                    (-self.scattering(at.length() - self.base()) * length).exp();
                light += transmittance * (1.0 - step_transmittance) * sunlight_at(at) / 4.0;
                transmittance *= step_transmittance;
            }
            if let Some(at) = ground.map(|distance| place + direction * distance) {
                light += transmittance
                    * sunlight_at(at)
                    * GROUND_ALBEDO
                    * at.normalize().dot(sun).max(0.0);
            }
            let [share, sky_share] =
                [1.0, 4.0 * up.max(0.0)].map(|weight| weight / f64::from(RAYS));
            (all, all_opacity) = (all + light * share, all_opacity + (1.0 - transmittance) * share);
            (sky, sky_opacity) =
                (sky + light * sky_share, sky_opacity + (1.0 - transmittance) * sky_share);
        }
        let multiple_scattering = all / (1.0 - all_opacity).max(DVec3::splat(0.1));
        (
            multiple_scattering.dot(Vec3::new(0.1, 0.4, 0.5).as_dvec3()),
            sky + sky_opacity * multiple_scattering,
        )
    }
}

/// The unit vector in the XY plane whose angle from +Y has this cosine.
fn from_zenith(cos_zenith: f64) -> DVec3 {
    DVec3::new((1.0 - cos_zenith * cos_zenith).max(0.0).sqrt(), cos_zenith, 0.0)
}

/// The two distances along a line at which it meets the sphere of `radius` round the origin.
fn intersect_sphere(from: DVec3, direction: DVec3, radius: f64) -> Option<[f64; 2]> {
    let (middle, squared) = (
        -from.dot(direction),
        radius * radius - from.reject_from_normalized(direction).length_squared(),
    );
    (squared >= 0.0).then(|| [middle - squared.sqrt(), middle + squared.sqrt()])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn earths_sun_is_white_at_noon_red_at_dusk_and_gone_at_night() {
        let air = Atmosphere::of(&World::from_toml("radius = 6371000", "").unwrap());
        let [noon, dusk, night] = [1.0, 0.02, -0.2].map(|cos_zenith| air.sunlight(cos_zenith, 0.0));
        assert!((noon.z - (-EARTH_AIR - EARTH_DUST).exp()).abs() < 0.01, "{noon}");
        assert!(dusk.x > 0.05 && dusk.x > 20.0 * dusk.z, "{dusk}");
        assert_eq!(night, DVec3::ZERO);
        assert!(
            air.tables().as_flattened().iter().all(|value| (0.0..=1.0).contains(&value.to_f32()))
        );
    }
}
