//! Air, sea, shadows and caves, and that none of them shows where the shells are.

use std::time::Duration;

use glam::{DVec3, Vec3};
use terrella::render::{DrawOptions, Picture, Quality, View};
use terrella::{Camera, Edit, Shape, Style, World};
use terrella_tests::ShuffledJobs;

use crate::pictures::{differing, middle, pixel, settled, shoot};
use crate::{NOTHING, validated};

const SIZE: [u32; 2] = [240, 160];
pub(crate) const ISLANDS: &str = "
    radius = 3000
    noise = [{ wavelength = 260, amplitude = 60, octaves = 6 }]
    sea = { level = -14 }
    air = { height = 300 }
    scatter = [
        { kind = 'pine', on = ['grass'], spacing = 25, size = [3, 6], color = [40, 70, 40] },
        { kind = 'grass', spacing = 2, size = [0.3, 0.5], color = [90, 120, 50] },
    ]";

#[test]
fn validation_is_silent_at_every_quality_and_in_every_view_and_each_looks_different() {
    let camera = Camera::new(DVec3::Y * 3050.0, DVec3::new(1.0, -0.4, 0.0), DVec3::Y);
    let mut terrain = settled(ISLANDS, &[], camera.eye);
    let messages = validated(SIZE, |renderer| {
        for style in [Style::Smooth, Style::Blocky] {
            terrain.set_style(style).unwrap();
            terrain.settle(camera.eye);
            let qualities = Quality::PRESETS.iter().map(|&(_, quality)| (View::Shaded, quality));
            let mut seen = Vec::new();
            for (view, quality) in
                qualities.chain(View::ALL[1..].iter().map(|&view| (view, Quality::HIGH)))
            {
                let picture = shoot(renderer, &terrain, &camera, |options| {
                    (options.view, options.quality) = (view, Some(quality))
                });
                assert!(!seen.contains(&picture), "{view:?} at {quality:?}");
                seen.push(picture);
            }
            assert!(
                seen[1] == shoot(renderer, &terrain, &camera, |options| options.quality = None)
                    || !renderer.gpu().name().contains("llvmpipe")
            );
        }
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn a_level_switch_changes_no_shape_colour_or_light_unless_it_is_not_morphed() {
    let (mut terrain, mut jobs) = ShuffledJobs::new(World::from_toml(ISLANDS, "").unwrap(), 1.3, 1);
    let place = |step: u32| DVec3::new(f64::from(step) * 6.0 - 100.0, 3045.0, 7.0);
    terrain.settle(place(0));
    let messages = validated(SIZE, |renderer| {
        let (mut switches, mut worst) = (0, 0);
        for step in 1..14 {
            let camera = Camera::new(place(step), DVec3::new(1.0, -0.5, 0.0), DVec3::Y);
            terrain.update(camera.eye, Duration::from_millis(300));
            jobs.work(&mut terrain, 1.0);
            // Props are left out, because they appear when their node is built, which may be at the
            // switch.
            let bare = |options: &mut DrawOptions| {
                options.quality.iter_mut().for_each(|quality| quality.props = 0.0)
            };
            let (before, chunks) =
                (shoot(renderer, &terrain, &camera, bare), terrain.chunks().count());
            terrain.update(camera.eye, Duration::ZERO);
            if terrain.chunks().count() != chunks {
                switches += 1;
                worst = worst.max(differing(&before, &shoot(renderer, &terrain, &camera, bare)));
            }
        }
        assert!(switches >= 3 && worst <= 8, "{worst} pixels on one of {switches} switches");

        let camera = Camera::new(place(13), DVec3::new(1.0, -0.5, 0.0), DVec3::Y);
        let [fine, coarse] = [0, 1].map(|level| {
            shoot(renderer, &terrain, &camera, |options| options.forced_level.0 = level)
        });
        assert!(differing(&fine, &coarse) > 300);
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn no_line_shows_along_the_boundary_of_a_shell() {
    let camera = Camera::new(DVec3::new(5.0, 170.0, 9.0), DVec3::NEG_Y, DVec3::NEG_Z);
    let terrain = settled(
        "shape = 'flat'\nnoise = [{ wavelength = 150, amplitude = 30, octaves = 5 }]",
        &[],
        camera.eye.with_y(0.0),
    );
    let messages = validated([400, 400], |renderer| {
        let mut camera = camera;
        camera.field_of_view = 110.0;
        let lined = shoot(renderer, &terrain, &camera, |options| options.view = View::Boundaries);
        let is_boundary = |at: &[u32; 2]| pixel(&lined, *at) == Vec3::splat(255.0);
        let inner = (0..396 * 396_u32).map(|at| [2 + at % 396, 2 + at / 396]);
        let (on, off): (Vec<_>, Vec<_>) = inner.partition(is_boundary);
        assert!(on.len() > 500);
        // How much pixels on boundaries differ from their neighbours, as a ratio to how much other
        // pixels do.
        let contrast = |picture: Picture| {
            let ridge = |&[x, y]: &[u32; 2]| {
                let around =
                    [[x - 2, y], [x + 2, y], [x, y - 2], [x, y + 2]].map(|at| pixel(&picture, at));
                (pixel(&picture, [x, y]) - around.iter().sum::<Vec3>() / 4.0).length()
            };
            let [on, off] = [&on, &off]
                .map(|pixels| pixels.iter().map(ridge).sum::<f32>() / pixels.len() as f32);
            on / off
        };
        let shaded = shoot(renderer, &terrain, &camera, |_| ());
        let mut faintly_lined = shaded.clone();
        for [x, y] in &on {
            faintly_lined.rgba[4 * (400 * y + x) as usize..][..3]
                .iter_mut()
                .for_each(|channel| *channel -= *channel / 8);
        }
        let [shaded, lined] = [shaded, faintly_lined].map(contrast);
        assert!(shaded < 1.25 && lined > 1.5, "{shaded} and {lined}");
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn a_tunnel_is_dark_until_the_head_lamp_is_on_and_a_pit_is_not() {
    let tunnel = Shape::capsule(DVec3::new(0.0, -15.0, -60.0), DVec3::new(0.0, -15.0, 60.0), 4.0);
    let edits = [tunnel, Shape::sphere(DVec3::X * 60.0, 19.0)].map(Edit::dig);
    let mut terrain = settled("shape = 'flat'", &edits, DVec3::ZERO);
    let messages = validated([32, 32], |renderer| {
        for style in [Style::Smooth, Style::Blocky] {
            terrain.set_style(style).unwrap();
            terrain.settle(DVec3::ZERO);
            let mut floor = |x, head_lamp| {
                let camera = Camera::new(DVec3::new(x, -15.0, 0.3), DVec3::NEG_Y, DVec3::Z);
                middle(&shoot(renderer, &terrain, &camera, |options| {
                    (options.quality, options.head_lamp) = (Some(Quality::LOW), head_lamp)
                }))
                .x
            };
            let [dark, lit, pit] = [floor(0.3, false), floor(0.3, true), floor(60.3, false)];
            assert!(dark < 15.0 && lit > 100.0 && pit > 100.0, "{style:?}: {dark}, {lit}, {pit}");
        }
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn a_ball_casts_its_shadow_where_the_sun_puts_it_in_every_cascade() {
    let messages = validated([33, 33], |renderer| {
        for size in [4.0, 30.0, 200.0] {
            let (eye, ball) = (
                DVec3::new(0.0, 3.0, 3.0 * size),
                Shape::sphere(DVec3::new(3.0, 3.0, 0.0) * size, size),
            );
            let terrain = settled("shape = 'flat'", &[Edit::add(ball)], eye);
            let mut brightness = |x: f64| {
                let mut camera = Camera::new(eye, DVec3::X * x * size - eye, DVec3::Y);
                camera.field_of_view = 1.0;
                middle(&shoot(renderer, &terrain, &camera, |options| {
                    options.sun = Some(DVec3::new(1.0, 1.0, 0.0))
                }))
                .y
            };
            assert!(brightness(0.0) + 30.0 < brightness(-2.0), "a ball of {size} m");
        }
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn the_sky_is_blue_by_day_red_at_dusk_and_black_above_and_the_sea_glints() {
    let eye = DVec3::Y * 6_371_300.0;
    let terrain =
        settled("radius = 6371000\nsea = { level = 200 }\nclouds = { cover = 0 }", &[], eye);
    let messages = validated([33, 33], |renderer| {
        let mut look = |eye, way: [f64; 2], sun: [f64; 2]| {
            let [way, sun] = [way, sun].map(|[x, y]| DVec3::new(x, y, 0.0));
            middle(&shoot(renderer, &terrain, &Camera::new(eye, way, DVec3::Z), |options| {
                options.sun = Some(sun);
                // An eye that has adapted to empty space sees the Milky Way.
                options.quality.iter_mut().for_each(|quality| quality.adaptation = false);
            }))
        };
        let (day, dusk) = (look(eye, [1.0, 1.0], [-1.0, 1.0]), look(eye, [1.0, 0.03], [1.0, 0.0]));
        assert!(day.z > day.x + 60.0 && dusk.x > dusk.z + 60.0, "{day} and {dusk}");
        assert!(look(eye * 1.1, [1.0, 1.0], [-1.0, 1.0]).length() < 40.0);
        let (glint, water) =
            (look(eye, [1.0, -1.0], [1.0, 1.0]), look(eye, [-1.0, -1.0], [1.0, 1.0]));
        assert!(water.z > water.x + 30.0 && glint.x > water.x + 60.0, "{glint} and {water}");
    });
    assert_eq!(messages, NOTHING);
}
