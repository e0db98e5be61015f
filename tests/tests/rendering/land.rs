//! Rivers and lakes are drawn as water.

use terrella::render::Quality;
use terrella::{Camera, Edit, Shape, Style, Terrain, TerrainOptions, World};
use terrella_tests::{WET_ISLE, find_on_land};

use crate::pictures::{middle, shoot};
use crate::{NOTHING, validated};

#[test]
fn a_lake_and_a_river_are_water_from_near_and_far_and_what_is_built_on_them_is_dry() {
    let isle = World::from_toml(WET_ISLE, "").unwrap();
    let find = |depths: std::ops::Range<f64>| {
        let fits = move |cover: &terrella::sdf::Cover| {
            cover.height > 30.0 && depths.contains(&cover.depth)
        };
        find_on_land(&isle, fits).next().unwrap()
    };
    let (lake, river, dry) = (find(12.0..99.0), find(1.2..1.6), find(-9.0..-1.5));
    let messages = validated([96, 64], |renderer| {
        for (bed, height, style, is_built, is_water) in [
            (lake, 40.0, Style::Smooth, false, true),
            (lake, 1500.0, Style::Smooth, false, true),
            (lake, 40.0, Style::Blocky, false, true),
            (river, 15.0, Style::Smooth, false, true),
            (river, 15.0, Style::Smooth, true, false),
            (dry, 40.0, Style::Smooth, false, false),
        ] {
            let options = TerrainOptions::default().with_shell_radius(1.3);
            let mut terrain = Terrain::new(isle.clone().with_style(style), options).unwrap();
            if is_built {
                terrain.edit(&Edit::add(Shape::sphere(bed, 6.0))).unwrap();
            }
            let up = isle.datum().up(bed);
            let camera = Camera::new(bed + up * height, -up, up.any_orthonormal_vector());
            terrain.settle(camera.eye);
            let [with, without] = [true, false].map(|sea| {
                let mut quality = Quality::LOW;
                (quality.sea, quality.props, quality.adaptation) = (sea, 0.0, false);
                middle(&shoot(renderer, &terrain, &camera, |options| {
                    options.quality = Some(quality)
                }))
            });
            let is_bluer = with.z / with.x > 1.15 * without.z / without.x;
            assert!(
                if is_water { is_bluer } else { with == without },
                "{with} for {without} from {height} m"
            );
        }
    });
    assert_eq!(messages, NOTHING);
}
