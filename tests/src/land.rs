//! A small eroded world, and a way to find places on one.

use glam::DVec3;
use terrella::World;
use terrella::sdf::{Cover, InstructionSet};

/// A rainy planet of 40 km radius, with mountains, rivers, lakes and a sea.
pub const WET_ISLE: &str = "
    radius = 40000
    seed = 2
    noise = [{ wavelength = 30000, amplitude = 1500, octaves = 6, offset = 250 }]
    erosion = { rain = 2, lakes = 3 }
    sea = {}
    scatter = [{ kind = 'tree', biomes = ['forest'], spacing = 9, size = [4, 8], color = [40, 70, 40] }]";

/// Points on the ground of an eroded planet at which `fits` holds, from a seeded search that looks at
/// a few hundred places round each of many centres.
pub fn find_on_land<'a>(
    world: &'a World,
    fits: impl Fn(&Cover) -> bool + 'a,
) -> impl Iterator<Item = DVec3> + 'a {
    let (land, radius) =
        (world.land().expect("it is eroded"), world.datum().radius().expect("it is round"));
    let mut random = fastrand::Rng::with_seed(7);
    let mut offset = move || DVec3::new(random.f64(), random.f64(), random.f64()) - 0.5;
    (0..2000).filter_map(move |_| {
        let center = offset().normalize() * radius;
        let ups: Vec<_> = (0..400).map(|_| (center + offset() * 300.0).normalize()).collect();
        let covers = land.cover(&ups, 0.0, InstructionSet::default());
        let (up, cover) = ups.into_iter().zip(covers).find(|(_, cover)| fits(cover))?;
        Some(up * (radius + cover.height))
    })
}
