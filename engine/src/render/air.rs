//! A world's air, and the tables of the light in it, which `air.wgsl` reads.
//!
//! Light that has scattered more than once is taken to be the same from every side, and summed as a
//! geometric series. See "A Scalable and Production Ready Sky and Atmosphere Rendering Technique"
//! (Hillaire, 2020).

use glam::{DVec3, Vec3};
use half::f16;

use crate::World;
use crate::color::linear;

/// The sun's rise across, and the height down.
pub(super) const TABLE_SIZE: [usize; 2] = [64, 32];
const TOP: f64 = 10.0;
const DUST_THINNING: f64 = 3.0;
/// How much of the bluest light Earth's air scatters straight overhead, and its dust of any.
const EARTH_AIR: f64 = 0.265;
const EARTH_DUST: f64 = 0.02;
/// In metres, and in its own air heights. A flat world's air curves as Earth's does.
const EARTH_RADIUS: [f64; 2] = [6_371_000.0, 800.0];
const GROUND_ALBEDO: f64 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Atmosphere {
    /// The climb over which it thins by a factor of e, in metres.
    pub(super) height: f64,
    /// The metres from the centre to its base.
    pub(super) radius: f64,
    /// What the air and the dust scatter over one such climb at the base.
    pub(super) air: DVec3,
    pub(super) dust: f64,
}

impl Atmosphere {
    pub(super) fn of(world: &World) -> Self {
        let air = world.scenery().air.clone().unwrap_or_default();
        Self {
            height: air.height(world.datum()),
            radius: world.datum().radius().unwrap_or(EARTH_RADIUS[0]),
            air: (linear(air.color) + 1e-3).as_dvec3() * EARTH_AIR * air.density,
            dust: EARTH_DUST * DUST_THINNING * air.dust * air.density,
        }
    }

    /// Both layers, row by row.
    pub(super) fn tables(&self) -> Vec<[f16; 4]> {
        let [columns, rows] = TABLE_SIZE;
        let places = (0..columns * rows).map(|at| {
            let (u, v) = (
                2.0 * (at % columns) as f64 / (columns - 1) as f64 - 1.0,
                (at / columns) as f64 / (rows - 1) as f64,
            );
            (u * u.abs(), TOP * v * v)
        });
        let sunlight: Vec<_> =
            places.clone().map(|(rise, thinness)| self.sunlight(rise, thinness)).collect();
        let (rescattered, sky): (Vec<_>, Vec<_>) =
            places.map(|(rise, thinness)| self.skylight(rise, thinness, &sunlight)).unzip();
        let first = sunlight.iter().zip(rescattered).map(|(sun, more)| sun.extend(more));
        first
            .chain(sky.iter().map(|sky| sky.extend(0.0)))
            .map(|texel| texel.to_array().map(f16::from_f64))
            .collect()
    }

    /// In air heights, as all lengths below are.
    fn base(&self) -> f64 {
        self.radius / self.height
    }

    fn scattering(&self, thinness: f64) -> DVec3 {
        let density = (-thinness.max(0.0)).exp();
        self.air * density + self.dust * density.powf(DUST_THINNING)
    }

    /// Steps along a ray until it leaves the air: each one's middle, from the centre, and its length.
    fn march(
        &self,
        from: DVec3,
        way: DVec3,
        end: Option<f64>,
        steps: u32,
    ) -> impl Iterator<Item = (DVec3, f64)> {
        let length = end.unwrap_or_else(|| {
            reach(from, way, self.base() + TOP).map_or(0.0, |[_, far]| far.max(0.0))
        });
        let at = move |step: f64| length * (step / f64::from(steps)).powi(2);
        (0..steps)
            .map(f64::from)
            .map(move |step| (from + way * at(step + 0.5), at(step + 1.0) - at(step)))
    }

    /// The share of the sun's light that reaches a place.
    fn sunlight(&self, rise: f64, thinness: f64) -> DVec3 {
        let place = DVec3::Y * (self.base() + thinness);
        let depth = |way| -> DVec3 {
            self.march(place, way, None, 24)
                .map(|(at, length)| self.scattering(at.length() - self.base()) * length)
                .sum()
        };
        let (overhead, slanting) = (depth(DVec3::Y), depth(towards(rise)));
        // A small planet's low sun shines through too little air to redden, so it is given more.
        let boost =
            (EARTH_RADIUS[1] / self.base()).max(1.0).powf(0.5 * (1.0 - rise.max(0.0)).powi(6));
        let horizon = -(1.0 - (self.base() / place.y).powi(2)).max(0.0).sqrt();
        (-overhead - (slanting - overhead) * boost).exp()
            * ((rise - horizon) / 0.03 + 1.0).clamp(0.0, 1.0)
    }

    /// The light at a place that has scattered more than once, and the sky's light on level ground there.
    fn skylight(&self, rise: f64, thinness: f64, sunlight: &[DVec3]) -> (f64, DVec3) {
        const RAYS: u32 = 24;
        let (place, sun) = (DVec3::Y * (self.base() + thinness + 1e-3), towards(rise));
        let sunlight_at = |at: DVec3| {
            let ([columns, rows], rise) = (TABLE_SIZE, at.normalize().dot(sun));
            let column = (0.5 + 0.5 * rise.signum() * rise.abs().sqrt()) * (columns - 1) as f64;
            let row =
                ((at.length() - self.base()) / TOP).clamp(0.0, 1.0).sqrt() * (rows - 1) as f64;
            sunlight[row.round() as usize * columns + column.round() as usize]
        };
        // Over the whole sphere and over the sky alone: the light scattered once, and the share veiled.
        let [mut all, mut all_veiled, mut sky, mut sky_veiled] = [DVec3::ZERO; 4];
        for ray in 0..RAYS {
            let up = 1.0 - (2.0 * f64::from(ray) + 1.0) / f64::from(RAYS);
            let way = glam::DQuat::from_rotation_y(f64::from(ray) * 2.4) * towards(up);
            let ground =
                reach(place, way, self.base()).map(|[near, _]| near).filter(|&near| near > 0.0);
            let (mut light, mut clear) = (DVec3::ZERO, DVec3::ONE);
            for (at, length) in self.march(place, way, ground, 8) {
                let through = (-self.scattering(at.length() - self.base()) * length).exp();
                light += clear * (1.0 - through) * sunlight_at(at) / 4.0;
                clear *= through;
            }
            if let Some(at) = ground.map(|distance| place + way * distance) {
                light += clear * sunlight_at(at) * GROUND_ALBEDO * at.normalize().dot(sun).max(0.0);
            }
            let [share, sky_share] =
                [1.0, 4.0 * up.max(0.0)].map(|weight| weight / f64::from(RAYS));
            (all, all_veiled) = (all + light * share, all_veiled + (1.0 - clear) * share);
            (sky, sky_veiled) = (sky + light * sky_share, sky_veiled + (1.0 - clear) * sky_share);
        }
        let rescattered = all / (1.0 - all_veiled).max(DVec3::splat(0.1));
        (rescattered.dot(Vec3::new(0.1, 0.4, 0.5).as_dvec3()), sky + sky_veiled * rescattered)
    }
}

fn towards(rise: f64) -> DVec3 {
    DVec3::new((1.0 - rise * rise).max(0.0).sqrt(), rise, 0.0)
}

/// Where a line meets the sphere of `radius` round the origin.
fn reach(from: DVec3, way: DVec3, radius: f64) -> Option<[f64; 2]> {
    let (middle, squared) =
        (-from.dot(way), radius * radius - from.reject_from_normalized(way).length_squared());
    (squared >= 0.0).then(|| [middle - squared.sqrt(), middle + squared.sqrt()])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn earths_sun_is_white_at_noon_red_at_dusk_and_gone_at_night() {
        let air = Atmosphere::of(&World::from_toml("radius = 6371000", "").unwrap());
        let [noon, dusk, night] = [1.0, 0.02, -0.2].map(|rise| air.sunlight(rise, 0.0));
        assert!((noon.z - (-EARTH_AIR - EARTH_DUST).exp()).abs() < 0.01, "{noon}");
        assert!(dusk.x > 0.05 && dusk.x > 20.0 * dusk.z, "{dusk}");
        assert_eq!(night, DVec3::ZERO);
        assert!(
            air.tables().as_flattened().iter().all(|value| (0.0..=1.0).contains(&value.to_f32()))
        );
    }
}
