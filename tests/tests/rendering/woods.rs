//! Trees from near to far, and a game's own art.

use std::time::Duration;

use glam::{DVec3, Vec3};
use terrella::render::Quality;
use terrella::{Camera, Edit, Shape, Style, Terrain, TerrainOptions, World};
use terrella_tests::ShuffledJobs;
use terrella_tests::art::{camp, png_of, tent_glb};

use crate::pictures::{differing, mean, only, pixel, pixels, settled, shoot, shoot_with};
use crate::{NOTHING, validated};

/// Dark trees on pale ground. They are impostors from 60 m, and gone by 720 m.
const WOOD: &str =
    "shape = 'flat'\nair = { haze = 0 }\nmaterial = [{ name = 'sand', color = [200, 190, 150] }]
    scatter = [{ kind = 'tree', spacing = 7, size = [4, 6], color = [50, 90, 40] }]";

#[test]
fn a_wood_is_about_as_dark_from_every_distance_in_both_styles_and_ends_without_its_canopy() {
    let messages = validated([96, 96], |renderer| {
        for style in [Style::Smooth, Style::Blocky] {
            let world = World::from_toml(WOOD, "").unwrap().with_style(style);
            let mut terrain = Terrain::new(world, TerrainOptions::default()).unwrap();
            let mut look = |distance: f64, canopy| {
                let mut camera = Camera::new(
                    DVec3::new(0.0, 0.6, 0.8) * distance,
                    DVec3::new(0.0, -0.6, -0.8),
                    DVec3::Y,
                );
                camera.field_of_view = (3000.0 / distance).min(35.0);
                terrain.settle(camera.eye);
                let mut quality = Quality::HIGH;
                (quality.canopy, quality.adaptation, quality.shadow_size) = (canopy, false, 1024);
                mean(&shoot_with(renderer, &terrain, &camera, quality)).x
            };
            let shades =
                [40.0, 65.0, 100.0, 250.0, 400.0, 520.0, 700.0, 2000.0].map(|it| look(it, true));
            let bare = look(2000.0, false);
            let is_even =
                shades.array_windows().all(|[a, b]| (a - b).abs() < 0.25 * (bare - shades[2]));
            assert!(is_even && bare > shades[7] + 25.0, "{style:?}: {shades:?} and {bare}");
        }
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn trees_sway_and_those_that_are_built_late_fade_in() {
    let camera = Camera::new(DVec3::Y * 20.0, DVec3::new(1.0, -0.6, 0.0), DVec3::Y);
    let messages = validated([120, 80], |renderer| {
        let mut look = |terrain: &Terrain, effects, milliseconds| {
            shoot(renderer, terrain, &camera, |it| {
                (it.quality, it.time) = (Some(only(effects)), Duration::from_millis(milliseconds))
            })
        };
        let (mut terrain, _jobs) = ShuffledJobs::new(World::from_toml(WOOD, "").unwrap(), 1.3, 1);
        look(&terrain, "props", 0);
        terrain.settle(camera.eye);
        let [first, second, last, bare] =
            [("props", 16), ("props", 350), ("props", 1000), ("", 1000)]
                .map(|(effects, milliseconds)| mean(&look(&terrain, effects, milliseconds)).x);
        assert!(
            bare - first < 0.2 * (bare - last) && first > second + 5.0 && second > last + 5.0,
            "{first}, {second}, {last}, {bare}"
        );

        let [still, swaying] = ["props", "props wind"]
            .map(|it| differing(&look(&terrain, it, 900), &look(&terrain, it, 0)));
        assert!(still == 0 && swaying > 100, "{still} and {swaying}");
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn a_model_has_its_own_colour_and_size_as_a_shape_and_as_an_impostor() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("tent.glb"), tent_glb()).unwrap();
    let world = World::from_toml(&camp("tent.glb").replace("12", "60"), folder.path()).unwrap();
    let mut terrain = Terrain::new(world, TerrainOptions::default()).unwrap();
    terrain.settle(DVec3::ZERO);
    let foot =
        terrain.props(0.3).map(|prop| prop.position).min_by_key(|it| it.length() as u32).unwrap();
    let messages = validated([100, 100], |renderer| {
        for distance in [15.0_f64, 70.0] {
            // The picture is 5 m wide there. The tent's outline has an area of 4 to 5.7 m².
            let mut camera =
                Camera::new(foot + DVec3::new(distance, 2.0, 0.0), DVec3::NEG_X, DVec3::Y);
            camera.field_of_view = 2.0 * (2.5 / distance).atan().to_degrees();
            let picture = shoot_with(renderer, &terrain, &camera, only("props"));
            let area = pixels(&picture).filter(|it| it.x > 2.0 * it.y).count() as f64 / 400.0;
            assert!((3.7..6.3).contains(&area), "{area} m² from {distance} m");
        }
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn maps_stay_put_on_earth_repeat_only_if_regular_and_tilt_the_light() {
    let folder = tempfile::tempdir().unwrap();
    let blotch = |x: u32, y: u32| {
        [(xxhash_rust::xxh3::xxh3_64(&[x as u8 / 8, y as u8 / 8]) as u8).max(40); 3]
    };
    std::fs::write(folder.path().join("c.png"), png_of(blotch)).unwrap();
    std::fs::write(folder.path().join("n.png"), png_of(|_, _| [218, 128, 218])).unwrap();
    let top = DVec3::Y * 6_371_000.0;
    let road = |maps: &str| {
        let file = |name| folder.path().join(name).display().to_string();
        let maps = maps.replace("c.png", &file("c.png")).replace("n.png", &file("n.png"));
        let text = format!("radius = 6371000\nmaterial = [{{ name = 'soil', color = [9, 90, 9] }},
            {{ name = 'road', color = [200, 200, 200], natural = false, maps = {{ {maps}, size = 1 }} }}]");
        settled(&text, &[Edit::paint(Shape::sphere(top, 20.0), "road")], top)
    };
    let messages = validated([100, 100], |renderer| {
        // A pixel is 4 cm wide.
        let mut look = |terrain: &Terrain, east: f64, sun: f64| {
            let mut camera =
                Camera::new(top + DVec3::new(east, 2.0, 0.0), DVec3::NEG_Y, DVec3::NEG_Z);
            camera.field_of_view = 90.0;
            shoot(renderer, terrain, &camera, |it| {
                (it.quality, it.sun) = (Some(only("maps")), Some(DVec3::new(sun, 1.0, 0.0)))
            })
        };
        let [shuffled, regular] =
            ["color_file = 'c.png'", "color_file = 'c.png', regular = true"].map(road);
        let [first, nudged, on] = [0.0, 0.12, 1.0].map(|east| look(&shuffled, east, 0.0));
        let shifted = (0..97 * 100).map(|at| {
            (pixel(&first, [at % 97 + 3, at / 97]) - pixel(&nudged, [at % 97, at / 97])).abs()
        });
        assert!((shifted.sum::<Vec3>() / 9700.0).y < 1.5 && differing(&first, &on) > 5000);
        assert!(differing(&look(&regular, 0.0, 0.0), &look(&regular, 1.0, 0.0)) < 20);

        let tilted = road("normal_file = 'n.png'");
        let [from_right, from_left] = [1.0, -1.0].map(|sun| mean(&look(&tilted, 0.0, sun)).y);
        assert!(from_right > from_left + 60.0, "{from_right} and {from_left}");
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn a_far_canopy_keeps_to_the_ranges_of_its_layer() {
    let camera =
        Camera::new(DVec3::new(0.0, 1200.0, 1600.0), DVec3::new(0.0, -0.6, -0.8), DVec3::Y);
    let messages = validated([32, 32], |renderer| {
        let [within, above, steeper, bare] =
            ["height = [-50, 50]", "height = [50, 99]", "slope = [30, 90]", "biomes = ['ice']"]
                .map(|range| {
                    let world = World::from_toml(
                        &WOOD.replace("spacing", &format!("{range}, spacing")),
                        "",
                    )
                    .unwrap();
                    let mut terrain =
                        Terrain::new(world, TerrainOptions::default().with_shell_radius(1.2))
                            .unwrap();
                    terrain.settle(camera.eye);
                    mean(&shoot_with(renderer, &terrain, &camera, only("canopy tiles props"))).x
                });
        assert!(
            within < bare - 20.0 && (above - bare).abs() < 2.0 && (steeper - bare).abs() < 2.0,
            "{within}, {above}, {steeper}, {bare}"
        );
    });
    assert_eq!(messages, NOTHING);
}
