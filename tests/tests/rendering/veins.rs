//! Ore is drawn where digging finds it.

use glam::DVec3;
use terrella::render::Quality;
use terrella::{Camera, Edit, LatLon, Shape, Style, Terrain, TerrainOptions, World};

use crate::pictures::shoot_with;
use crate::{NOTHING, validated};

const MINE: &str = "radius = 6371000\nlight.hour = 12\nair.density = 0\nmaterial = [
    { name = 'rock', color = '#00f', roughness = 0 },
    { name = 'tin', color = '#0f0', roughness = 0, depth = [1, inf], mask = { wavelength = 17, coverage = 0.3 } },
    { name = 'copper', color = '#f00', roughness = 0, depth = [1, inf], mask = { wavelength = 26, coverage = 0.2 } }]";

#[test]
fn the_floor_of_a_pit_on_earth_shows_the_veins_that_are_there_in_both_styles() {
    const SIZE: [u32; 2] = [96, 96];
    let messages = validated(SIZE, |renderer| {
        for style in [Style::Smooth, Style::Blocky] {
            let mut world = World::from_toml(MINE, "").unwrap().with_style(style);
            let site = world.datum().position(LatLon::new(-33.0, 147.0).unwrap(), 0.0);
            let up = world.datum().up(site);
            world.edit(&Edit::dig(Shape::sphere(site + up * 180.0, 200.0))).unwrap();
            let camera = Camera::new(site + up * 25.0, -up, DVec3::Y);
            let mut terrain =
                Terrain::new(world, TerrainOptions::default().with_shell_radius(1.5)).unwrap();
            terrain.settle(camera.eye);
            let picture = shoot_with(renderer, &terrain, &camera, Quality::LOW);

            let (world, mut counts) = (terrain.world(), [[0; 3]; 3]);
            for (at, pixel) in (0..).zip(picture.rgba.chunks(4)).step_by(5) {
                let ray =
                    camera.ray_through([at % 96, at / 96].map(|it: u32| f64::from(it) + 0.5), SIZE);
                let name = &world
                    .material_of(&world.raycast(camera.eye, ray, 999.0).unwrap())
                    .unwrap()
                    .name;
                let there = ["copper", "tin", "rock"].iter().position(|it| it == name).unwrap();
                counts[there][(0..3).max_by_key(|&channel| pixel[channel]).unwrap()] += 1;
            }
            for (there, drawn) in counts.iter().enumerate() {
                let all: u32 = drawn.iter().sum();
                assert!(all > 150 && drawn[there] > all * 85 / 100, "{style:?}: {counts:?}");
            }
        }
    });
    assert_eq!(messages, NOTHING);
}
