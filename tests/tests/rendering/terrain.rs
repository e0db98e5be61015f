//! What is drawn of the terrain: no cracks, the right way round, and in the right colours.

use std::time::Duration;

use glam::DVec3;
use terrella::render::{DrawOptions, RenderError, View};
use terrella::sdf::Level;
use terrella::{Camera, Edit, LatLon, Shape, Style, Terrain, TerrainOptions, World};
use terrella_tests::{ShuffledJobs, rough_moon};

use crate::{MAGENTA, NOTHING, count, draw, validated, validating_renderer};

#[test]
fn looking_down_on_the_giant_shows_no_crack_unless_rings_are_off() {
    let mut terrain =
        Terrain::new(World::preset("giant").unwrap(), TerrainOptions::default()).unwrap();
    let place = LatLon::new(31.0, -47.0).unwrap();
    let (ground, compass) =
        (terrain.world().ground(place).unwrap(), terrain.world().datum().compass(place));
    let messages = validated([640, 360], |renderer| {
        let mut views_that_need_rings = 0;
        for height in [2.0, 20.0, 110.0, 700.0, 4_000.0, 25_000.0, 150_000.0] {
            let mut camera = Camera::facing(ground + compass.up * height, compass, 20.0, -90.0);
            // The view must be wide enough to include borders between shells. The nearest is about
            // as far to the side as the eye is high.
            camera.field_of_view = if height < 100.0 { 60.0 } else { 100.0 };
            terrain.settle(camera.eye);
            assert_eq!(
                count(&draw(renderer, &terrain, &camera, View::Cracks, true), [255; 3]),
                640 * 360,
                "from {height} m"
            );
            views_that_need_rings += u32::from(
                count(&draw(renderer, &terrain, &camera, View::Cracks, false), MAGENTA) > 0,
            );
        }
        assert!(views_that_need_rings >= 4, "{views_that_need_rings}");
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn merged_blocks_show_no_crack_or_pinhole_at_any_forced_level_or_bias() {
    // The world has no caves, so a pinhole shows the background and not another surface.
    let world = World::from_toml(
        "radius = 3000\nnoise = [{ wavelength = 200, amplitude = 40, octaves = 4 }]",
        "",
    )
    .unwrap();
    let mut terrain =
        Terrain::new(world.with_style(Style::Blocky), TerrainOptions::default()).unwrap();
    let place = LatLon::new(71.0, 13.0).unwrap();
    let (ground, compass) =
        (terrain.world().ground(place).unwrap(), terrain.world().datum().compass(place));
    let messages = validated([640, 360], |renderer| {
        let mut camera = Camera::facing(ground + compass.up * 75.0, compass, 20.0, -90.0);
        camera.field_of_view = 110.0;
        let mut options = DrawOptions::default();
        options.view = View::Cracks;
        for bias in [-0.9, 0.0, 0.6] {
            terrain.set_lod_bias(bias);
            terrain.settle(ground);
            let mut triangles = Vec::new();
            for level in 0..=6 {
                options.forced_level = Level(level);
                triangles
                    .push(renderer.draw(&terrain, &camera, &options).unwrap().unwrap().triangles);
                assert_eq!(
                    count(&renderer.picture().unwrap(), MAGENTA),
                    0,
                    "level {level}, bias {bias}"
                );
            }
            assert!(triangles[..6].is_sorted_by(|finer, coarser| finer > coarser), "{triangles:?}");
        }
        assert!(count(&draw(renderer, &terrain, &camera, View::Cracks, false), MAGENTA) > 0);
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn glass_shows_a_textured_block_behind_it_until_it_is_far_away() {
    let folder = tempfile::tempdir().unwrap();
    let mut encoder =
        png::Encoder::new(std::fs::File::create(folder.path().join("halves.png")).unwrap(), 2, 1);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().unwrap().write_image_data(&[255, 0, 0, 0, 255, 0]).unwrap();
    let text = "shape = 'flat'\nstyle = 'blocky'\nlight.hour = 12\nmaterial = [
        { name = 'halves', color = [0, 0, 0], texture = 'halves.png' },
        { name = 'glass', color = [0, 0, 255], natural = false, transparent = true }]";
    let mut world = World::from_toml(text, folder.path()).unwrap();
    world
        .edit(&Edit::add_material(
            Shape::cuboid(DVec3::Y, DVec3::new(900.0, 2.5, 900.0), Default::default()),
            "glass",
        ))
        .unwrap();
    let mut terrain = Terrain::new(world, TerrainOptions::default()).unwrap();
    let messages = validated([200, 200], |renderer| {
        let mut look_from = |eye| {
            terrain.settle(eye);
            draw(
                renderer,
                &terrain,
                &Camera::new(eye, DVec3::NEG_Y, DVec3::NEG_Z),
                View::Shaded,
                true,
            )
        };
        // Each block is half red and half green, so the colours alternate along a row of pixels,
        // even though merged quads are 30 blocks wide.
        let near = look_from(DVec3::new(16.5, 8.7, 16.5));
        let is_red: Vec<_> = near.rgba[100 * 800..][..800]
            .chunks(4)
            .filter(|pixel| pixel[0].abs_diff(pixel[1]) > 60)
            .map(|pixel| pixel[0] > pixel[1])
            .collect();
        assert!((18..=22).contains(&is_red.chunk_by(|a, b| a == b).count()), "{is_red:?}");
        assert!(near.rgba.chunks(4).all(|pixel| pixel[2] > 60), "no glass");
        let is_only_glass = |pixel: &[u8]| pixel[2] > 150 && pixel[0].max(pixel[1]) < 60;
        assert!(look_from(DVec3::Y * 300.0).rgba.chunks(4).all(is_only_glass));
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn east_is_on_the_right_north_is_at_the_top_and_the_nearest_surface_shows() {
    let mut world = World::from_toml("radius = 10", "").unwrap();
    world
        .edit(&Edit::add_material(Shape::sphere(DVec3::new(30.0, 15.0, 0.0), 5.0), "brick"))
        .unwrap();
    let mut terrain = Terrain::new(world, TerrainOptions::default()).unwrap();
    let camera = Camera::new(DVec3::Z * 60.0, DVec3::NEG_Z, DVec3::Y);
    terrain.settle(camera.eye);
    let messages = validated([160, 120], |renderer| {
        let picture = draw(renderer, &terrain, &camera, View::Cracks, true);
        for (at, pixel) in (0_u32..).zip(picture.rgba.chunks(4)) {
            let ray = camera.ray_through(
                [at % 160, at / 160].map(|pixels| f64::from(pixels) + 0.5),
                picture.size,
            );
            let miss = |center: DVec3| (center - camera.eye).reject_from_normalized(ray).length();
            let gap = (miss(DVec3::ZERO) - 10.0).min(miss(DVec3::new(30.0, 15.0, 0.0)) - 5.0);
            assert!(gap.abs() < 0.3 || (gap > 0.0) == (pixel[..3] == MAGENTA), "pixel {at}");
        }
        assert!(picture.rgba[(34 * 160 + 132) * 4..][..3] != MAGENTA);

        // Seen from beyond the red ball, the ball hides the planet.
        let behind =
            Camera::new(DVec3::new(44.0, 22.0, 0.0), DVec3::new(-2.0, -1.0, 0.0), DVec3::Y);
        let picture = draw(renderer, &terrain, &behind, View::Shaded, true);
        let [red, green] = [0, 1].map(|channel| picture.rgba[(60 * 160 + 80) * 4 + channel]);
        assert!(red > green + 30, "{red}, {green}");
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn two_paints_that_meet_across_a_seam_blend_with_no_third_between() {
    let text = "shape = 'flat'\nmaterial = [
        { name = 'red', color = [255, 0, 0] },
        { name = 'green', color = [0, 255, 0], natural = false },
        { name = 'blue', color = [0, 0, 255], natural = false }]";
    let mut world = World::from_toml(text, "").unwrap();
    for (name, x) in [("red", -500.0), ("blue", 500.0)] {
        let slab =
            Shape::cuboid(DVec3::X * x, DVec3::new(1000.5, 500.0, 2000.0), Default::default());
        world.edit(&Edit::paint(slab, name)).unwrap();
    }
    let mut terrain =
        Terrain::new(world, TerrainOptions::default().with_shell_radius(1.2)).unwrap();
    terrain.settle(DVec3::new(0.0, 2.0, 100.0));
    let messages = validated([300, 300], |renderer| {
        let camera = Camera::new(DVec3::Y * 150.0, DVec3::NEG_Y, DVec3::NEG_Z);
        let picture = draw(renderer, &terrain, &camera, View::Shaded, true);
        let count =
            |is: fn(&[u8]) -> bool| picture.rgba.chunks(4).filter(|pixel| is(pixel)).count();
        assert_eq!(count(|pixel| pixel[1] > 20), 0, "green shows");
        assert!(count(|pixel| pixel[0] > 200) > 40_000 && count(|pixel| pixel[2] > 200) > 40_000);
        assert!(count(|pixel| pixel[0] > 90 && pixel[2] > 90) > 300, "they do not blend");
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn streaming_digging_and_resizing_with_frames_in_flight_pass_validation() {
    let (mut terrain, mut jobs) = ShuffledJobs::new(rough_moon(), 1.3, 1);
    let messages = validated([96, 64], |renderer| {
        assert!(matches!(renderer.picture(), Err(RenderError::NoPicture)));
        let mut camera = Camera::new(DVec3::ZERO, DVec3::NEG_Z, DVec3::Y);
        for frame in 0..40_u32 {
            camera.eye = DVec3::new(f64::from(frame) * 3.0, 0.0, 340.0);
            terrain.edit(&Edit::dig(Shape::sphere(camera.eye.normalize() * 260.0, 9.0))).unwrap();
            jobs.work(&mut terrain, 0.8);
            terrain.update(camera.eye, Duration::from_millis(100));
            if frame % 13 == 12 {
                renderer.resize([64 + frame, 48]).unwrap();
            }
            renderer.draw(&terrain, &camera, &DrawOptions::default()).unwrap();
        }
        let streamed = draw(renderer, &terrain, &camera, View::Shaded, true);
        let mut fresh = validating_renderer(streamed.size);
        assert!(
            streamed == draw(&mut fresh, &terrain, &camera, View::Shaded, true),
            "reused memory shows"
        );
        assert!(matches!(renderer.resize([0, 9]), Err(RenderError::PictureSize { .. })));

        let stats = renderer.draw(&terrain, &camera, &DrawOptions::default()).unwrap().unwrap();
        let away = Camera::new(camera.eye * 2.0, DVec3::Z, DVec3::Y);
        let culled = renderer.draw(&terrain, &away, &DrawOptions::default()).unwrap().unwrap();
        assert!(stats.triangles > 10_000 && culled.triangles == 0, "{stats:?} and {culled:?}");
    });
    assert_eq!(messages, NOTHING);
}
