//! Clouds, the sea's surface, far shadows and exposure.

use std::time::Duration;

use glam::DVec3;
use terrella::render::{Effect, Quality, View};
use terrella::{Camera, Edit, Shape};

use crate::pictures::{differing, mean, middle, only, pixel, pixels, settled, shoot, shoot_with};
use crate::scenery::ISLANDS;
use crate::{NOTHING, validated};

fn facing(eye: [f64; 3], way: [f64; 3]) -> Camera {
    Camera::new(eye.into(), way.into(), DVec3::Y + DVec3::Z * 1e-6)
}

#[test]
fn every_effect_has_a_switch_that_changes_the_picture() {
    let camera = facing([0.0, 3030.0, 0.0], [1.0, -0.1, 0.0]);
    // Small trees, close together, give way to their canopy near the camera.
    let wooded = ISLANDS
        .replace("on = ['grass'], spacing = 25, size = [3, 6]", "spacing = 2, size = [1, 2]");
    let terrain = settled(&wooded, &[], camera.eye);
    let messages = validated([160, 100], |renderer| {
        for effect in Effect::ALL.iter().filter(|effect| effect.name() != "maps") {
            let is_of_night = ["stars", "adaptation"].contains(&effect.name());
            let mut alone = only(&format!("air sea props tiles tone-mapping {}", effect.name()));
            let pictures = [true, false].map(|on| {
                effect.set(&mut alone, on);
                assert_eq!(effect.is_on(alone), on);
                let sun = DVec3::new(0.3, if is_of_night { -1.0 } else { 0.5 }, 1.0);
                shoot(renderer, &terrain, &camera, |it| {
                    (it.quality, it.sun) = (Some(alone), Some(sun))
                })
            });
            assert!(pictures[0] != pictures[1], "{}", effect.name());
            assert!(effect.is_on(Quality::HIGH) && !effect.is_on(Quality::PLAIN));
        }
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn clouds_hide_their_cover_of_the_ground_shade_it_and_stay_out_of_debug_views() {
    let world = |cover| {
        format!("shape = 'flat'\nair = {{ haze = 0 }}\nclouds = {{ cover = {cover}, height = [300, 400] }}
            material = [{{ name = 'land', color = [200, 20, 20] }}]")
    };
    let above = facing([0.0, 9000.0, 0.0], [0.0, -1.0, 0.0]);
    let messages = validated([240, 240], |renderer| {
        let mut views = Vec::new();
        for cover in [0.0, 0.25, 0.7, 1.0] {
            let terrain = settled(&world(cover), &[], above.eye);
            let picture = shoot(renderer, &terrain, &above, |it| it.sun = Some(DVec3::Y));
            let hidden = pixels(&picture).filter(|it| it.y > 0.72 * it.x).count() as f64 / 57_600.0;
            assert!((hidden - cover).abs() < 0.13, "{hidden} for {cover}");
            views.push(
                [View::Cracks, View::Normals]
                    .map(|view| shoot(renderer, &terrain, &above, |it| it.view = view)),
            );
        }
        assert!(views.iter().all(|view| *view == views[0]));

        // Seen from under them, they are not in front of the ground, and from inside they are.
        let [clear, patchy, overcast] =
            [0.0, 0.5, 1.0].map(|cover| settled(&world(cover), &[], DVec3::Y * 280.0));
        let mut look = |terrain, height| {
            let mut camera = facing([0.0, height, 0.0], [0.0, -1.0, 0.0]);
            camera.field_of_view = 140.0;
            shoot_with(renderer, terrain, &camera, only("air clouds shadows"))
        };
        let (sunny, dappled) = (mean(&look(&clear, 280.0)).x, look(&patchy, 280.0));
        let shaded = pixels(&dappled).filter(|it| it.x < 0.8 * sunny).count();
        assert!(
            (3000..54_000).contains(&shaded) && pixels(&dappled).all(|it| it.y < 0.5 * it.x),
            "{shaded}"
        );
        let fog = mean(&look(&overcast, 360.0));
        assert!(fog.y > 0.9 * fog.x, "{fog}");
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn from_under_the_clouds_they_hide_what_is_above_them_and_not_what_is_below() {
    let world = "shape = 'flat'\nair = { haze = 0 }\nclouds = { cover = 1, height = [300, 400] }
        material = [{ name = 'land', color = [90, 90, 90] }, { name = 'red', color = [250, 0, 0], natural = false }]";
    let camera = facing([0.0, 100.0, 0.0], [0.0, 1.0, 0.0]);
    let messages = validated([41, 41], |renderer| {
        for (height, is_seen) in [(160.0, true), (480.0, false)] {
            let ball = Edit::add_material(Shape::sphere(DVec3::Y * height, 30.0), "red");
            let terrain = settled(world, &[ball], camera.eye);
            let color = middle(&shoot_with(renderer, &terrain, &camera, only("air clouds")));
            assert_eq!(color.x > 2.0 * color.y, is_seen, "{color} at {height} m");
        }
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn the_sea_mirrors_a_red_ball_moves_foams_and_is_seen_from_below() {
    let world = |wind| {
        format!("shape = 'flat'\nsea = {{ level = 30 }}\nair = {{ wind = {wind} }}
            material = [{{ name = 'sand', color = [90, 90, 40] }}, {{ name = 'red', color = [250, 0, 0], natural = false }}]")
    };
    let ball = Edit::add_material(Shape::sphere(DVec3::new(100.0, 40.0, 0.0), 6.0), "red");
    let shoal = Edit::add(Shape::sphere(DVec3::new(0.0, -29.5, 40.0), 60.0));
    let camera = facing([0.0, 33.0, 0.0], [100.0, -13.0, 0.0]);
    let [calm, windy] =
        [0, 6].map(|wind| settled(&world(wind), &[ball.clone(), shoal.clone()], camera.eye));
    let messages = validated([101, 101], |renderer| {
        let [with, without] = ["air sea mirror", "air sea"].map(|effects| {
            let (quality, sun) = (Some(only(effects)), Some(DVec3::new(-1.0, 0.3, 0.0)));
            middle(&shoot(renderer, &calm, &camera, |it| (it.quality, it.sun) = (quality, sun)))
        });
        assert!(with.x > with.z + 30.0 && without.z > without.x, "{with} and {without}");

        let down = facing([0.0, 55.0, 40.0], [0.0, -1.0, 0.0]);
        let [first, later, flat] =
            [("sea waves relief", 0), ("sea waves relief", 2), ("sea relief", 0)].map(
                |(effects, seconds)| {
                    shoot(renderer, &windy, &down, |it| {
                        (it.quality, it.time) = (Some(only(effects)), Duration::from_secs(seconds))
                    })
                },
            );
        let white = |picture| pixels(picture).filter(|it| it.min_element() > 170.0).count();
        assert!(white(&first) > white(&flat) + 100 && differing(&first, &later) > 500);

        let [window, beyond] = [[0.0, 1.0, 0.1], [1.0, 0.4, 0.0]].map(|way| {
            middle(&shoot_with(
                renderer,
                &calm,
                &facing([0.0, 28.0, -30.0], way),
                only("air sea waves"),
            ))
        });
        assert!(window.x > beyond.x + 20.0 && beyond.z > 2.0 * beyond.x, "{window} and {beyond}");
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn at_sunset_a_mountain_shades_the_ground_forty_kilometres_away_from_behind_the_camera() {
    let sun = DVec3::new(1.0, 0.04, 0.0);
    // The shadow falls round the eye, and far to its side.
    let mountains =
        [0.0, 30_000.0].map(|z| Edit::add(Shape::sphere(DVec3::new(40_000.0, 0.0, z), 3000.0)));
    let terrain = settled("shape = 'flat'\nair = { density = 0 }", &mountains, DVec3::Y * 20.0);
    let messages = validated([33, 33], |renderer| {
        let mut brightness = |x: f64, z: f64| {
            let mut camera = facing([0.0, 20.0, 0.0], [x, -20.0, z]);
            camera.field_of_view = 0.002;
            middle(&shoot(renderer, &terrain, &camera, |it| {
                (it.quality, it.sun) = (Some(only("shadows")), Some(sun))
            }))
            .y
        };
        let [near, far, between] =
            [brightness(-50.0, 0.0), brightness(0.0, 30_000.0), brightness(0.0, 15_000.0)];
        assert!(near + 8.0 < between && far + 8.0 < between, "{near}, {far}, {between}");
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn shadows_are_the_same_whatever_else_is_in_view_and_take_few_triangles() {
    let camera = facing([0.0, 3040.0, 0.0], [1.0, -0.3, 0.2]);
    let terrain = settled(ISLANDS, &[], camera.eye);
    let messages = validated([480, 96], |wide| {
        let narrow = &mut crate::validating_renderer([96, 96]);
        for sun in [[1.0, 0.2, 0.0], [-1.0, 0.15, 0.3], [0.0, 0.2, -1.0], [0.5, 1.0, 0.5]] {
            let options = |it: &mut terrella::render::DrawOptions| {
                (it.quality, it.sun) = (Some(only("shadows sea props")), Some(sun.into()));
                it.quality.iter_mut().for_each(|quality| quality.props = 1.0);
            };
            let [all, part] =
                [&mut *wide, narrow].map(|renderer| shoot(renderer, &terrain, &camera, options));
            let places = (0..96 * 96).map(|at| [at % 96, at / 96]);
            let darker = places
                .filter(|&[x, y]| pixel(&part, [x, y]).y > pixel(&all, [x + 192, y]).y + 25.0);
            // Leaves are dithered differently.
            assert!(darker.count() < 120, "{sun:?}");
        }
        let mut options = terrella::render::DrawOptions::default();
        options.quality = Some(only("shadows"));
        let stats = wide.draw(&terrain, &camera, &options).unwrap().unwrap();
        assert!((1..2 * stats.triangles).contains(&stats.shadow_triangles), "{stats:?}");
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn exposure_rises_at_night_over_time_and_within_its_limit_and_a_cave_stays_black() {
    let cave = [Edit::dig(Shape::sphere(DVec3::Y * -15.0, 5.0))];
    let [open, limited] = ["", "light = { adaptation = 2 }"]
        .map(|light| settled(&format!("shape = 'flat'\n{light}"), &cave, DVec3::ZERO));
    let messages = validated([32, 32], |renderer| {
        let mut look = |terrain, height, sun_height, milliseconds| {
            mean(&shoot(renderer, terrain, &facing([0.0, height, 0.0], [0.0, -1.0, 0.0]), |it| {
                (it.sun, it.time) =
                    (Some(DVec3::Y * sun_height), Duration::from_millis(milliseconds));
                it.quality = Some(only("air occlusion tone-mapping adaptation"));
            }))
            .y
        };
        let [night, dim, cave, noon] = [
            look(&open, 9.0, -1.0, 0),
            look(&limited, 9.0, -1.0, 0),
            look(&open, -15.0, 1.0, 0),
            look(&open, 9.0, 1.0, 0),
        ];
        assert!(
            noon > 2.0 * night && night > 25.0 && night > 2.0 * dim && cave < 2.0,
            "{noon}, {night}, {dim}, {cave}"
        );
        let adapting = [20, 600, 6000].map(|milliseconds| look(&open, 9.0, -1.0, milliseconds));
        assert!(
            adapting[0] < dim && adapting[1] < night - 5.0 && (adapting[2] - night).abs() < 1.5,
            "{adapting:?}"
        );
    });
    assert_eq!(messages, NOTHING);
}
