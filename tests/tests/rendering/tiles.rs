//! Far chunks are shaded from the field, and not from their meshes.

use glam::{DVec3, Vec3};
use terrella::render::{Picture, View};
use terrella::sdf::Level;
use terrella::{Camera, Edit, Shape, Style, Terrain, TerrainOptions, World};

use crate::pictures::{differing, only, pixels, settled, shoot, shoot_with};
use crate::{NOTHING, validated};

const RED_LAND: &str =
    "air = { density = 0 }\nmaterial = [{ name = 'land', color = [220, 40, 20] }]";

fn looking_down(eye: DVec3) -> Camera {
    Camera::new(eye, -eye, eye.normalize().any_orthonormal_vector())
}

/// How many pixels are land, and how many sea.
fn land_and_sea(picture: &Picture) -> [usize; 2] {
    [1.0, -1.0].map(|sign| pixels(picture).filter(|it| sign * (it.x - it.z) > 8.0).count())
}

#[test]
fn land_just_above_the_sea_stays_dry_from_orbit_and_blocks_have_the_same_coasts() {
    let messages = validated([160, 160], |renderer| {
        let eye = DVec3::new(0.3, 0.5, 0.81) * 1.5e7;
        let low =
            settled(&format!("radius = 6371000\nsea = {{ level = -100 }}\n{RED_LAND}"), &[], eye);
        let [with, without] = ["sea tiles", "sea"].map(|effects| {
            land_and_sea(&shoot_with(renderer, &low, &looking_down(eye), only(effects)))
        });
        assert!(with[1] * 100 < with[0] && without[1] * 20 > without[0], "{with:?}, {without:?}");

        let isles = format!(
            "radius = 20000\nnoise = [{{ wavelength = 20000, amplitude = 3000 }}]\nsea = {{}}\n{RED_LAND}"
        );
        let camera = looking_down(eye / 300.0);
        let mut terrain = settled(&isles, &[], camera.eye);
        let [smooth, blocky] = [Style::Smooth, Style::Blocky].map(|style| {
            terrain.set_style(style).unwrap();
            terrain.settle(camera.eye);
            land_and_sea(&shoot_with(renderer, &terrain, &camera, only("sea tiles")))[1]
        });
        assert!(smooth > 1000 && smooth.abs_diff(blocky) < smooth / 5, "{smooth} and {blocky}");
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn the_normals_of_far_ground_follow_relief_that_is_finer_than_the_mesh() {
    const SIDE: u32 = 96;
    for (shape, up) in
        [("shape = 'flat'", DVec3::Y), ("radius = 6371000", DVec3::new(2.0, 3.0, 6.0) / 7.0)]
    {
        let text = format!("{shape}\nnoise = [{{ wavelength = 70, amplitude = 16 }}]");
        let world = World::from_toml(&text, "").unwrap();
        let eye = up * (world.datum().radius().unwrap_or(0.0) + 3000.0);
        let mut terrain =
            Terrain::new(world.clone(), TerrainOptions::default().with_tile_detail(4)).unwrap();
        terrain.settle(eye);
        let mut camera = Camera::new(eye, -up, up.any_orthonormal_vector());
        camera.field_of_view = 12.0;
        let true_normal = |at: u32| {
            let across = (glam::DVec2::new((at % SIDE).into(), (at / SIDE).into()) + 0.5)
                / f64::from(SIDE)
                * 2.0
                - 1.0;
            let ray = camera.orientation
                * (across * glam::DVec2::new(1.0, -1.0) * 6_f64.to_radians().tan()).extend(-1.0);
            world.raycast(eye, ray, 4000.0).unwrap().normal.as_vec3()
        };
        let messages = validated([SIDE; 2], |renderer| {
            let [tiled, meshed] = ["tiles", ""].map(|effects| {
                let picture = shoot(renderer, &terrain, &camera, |it| {
                    (it.view, it.quality) = (View::Normals, Some(only(effects)))
                });
                let drawn = pixels(&picture).zip(0..).step_by(37);
                drawn
                    .map(|(it, at)| (it / 127.5 - Vec3::ONE).distance(true_normal(at)))
                    .sum::<f32>()
            });
            assert!(tiled < 0.5 * meshed, "{shape}: errors of {tiled} and {meshed}");
        });
        assert_eq!(messages, NOTHING);
    }
}

#[test]
fn edits_too_small_for_a_far_mesh_show_in_both_styles_and_go_with_undo() {
    // The cells are 32 m wide there, and these lie between their samples.
    let text = "shape = 'flat'\nair = { density = 0 }
        material = [{ name = 'soil', color = [40, 200, 40] }, { name = 'clay', color = [200, 40, 40], depth = [2, inf] },
            { name = 'tar', color = [40, 40, 200], natural = false }]";
    let [west, east] = [-112.0, 112.0].map(|x| Shape::sphere(DVec3::new(x, 0.0, 16.0), 13.0));
    let mut camera = Camera::new(DVec3::Y * 3000.0, DVec3::NEG_Y, DVec3::Z);
    camera.field_of_view = 8.0;
    let messages = validated([128, 128], |renderer| {
        for style in [Style::Smooth, Style::Blocky] {
            let world = World::from_toml(text, "").unwrap().with_style(style);
            let mut terrain =
                Terrain::new(world, TerrainOptions::default().with_tile_detail(4)).unwrap();
            let mut count = |terrain: &mut Terrain, effects| {
                terrain.settle(camera.eye);
                let picture = shoot_with(renderer, terrain, &camera, only(effects));
                [0, 2]
                    .map(|channel| pixels(&picture).filter(|it| it[channel] > it.y + 20.0).count())
            };
            assert_eq!(count(&mut terrain, "tiles"), [0, 0]);
            terrain.edit(&Edit::dig(west.clone())).unwrap();
            terrain.edit(&Edit::paint(east.clone(), "tar")).unwrap();
            // Each is 49 pixels in area.
            let [pit, paint] = count(&mut terrain, "tiles");
            assert!(
                (15..70).contains(&pit) && (15..70).contains(&paint),
                "{style:?}: {pit}, {paint}"
            );
            assert_eq!(count(&mut terrain, "")[0], 0);
            assert!(terrain.undo() && terrain.undo());
            assert_eq!(count(&mut terrain, "tiles"), [0, 0]);
        }
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn tiles_are_built_only_once_a_renderer_has_asked() {
    let camera = looking_down(DVec3::new(0.3, 0.5, 0.81) * 9e6);
    let messages = validated([8, 8], |renderer| {
        let [none, unseen, drawn] = [(0, true), (2, false), (2, true)].map(|(detail, is_drawn)| {
            let options = TerrainOptions::default().with_tile_detail(detail);
            let mut terrain = Terrain::new(World::preset("luna").unwrap(), options).unwrap();
            if is_drawn {
                shoot_with(renderer, &terrain, &camera, only("tiles"));
            }
            terrain.settle(camera.eye / 3.0);
            terrain.progress().total_bytes
        });
        assert!(unseen == none && drawn > none + none / 10, "{none}, {unseen}, {drawn}");
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn chunks_that_have_morphed_to_their_parent_look_as_it_does_from_orbit_to_the_ground() {
    // The second place lies where the planes of two tiles meet.
    let places = [DVec3::new(0.62, 0.5, 0.605), DVec3::new(1.0, 0.25, 0.1)].map(DVec3::normalize);
    let world = World::from_toml(
        "radius = 6371000\nnoise = [{ wavelength = 300000, amplitude = 70000, octaves = 17, gain = 0.53 }]",
        "",
    )
    .unwrap();
    let options = TerrainOptions::default().with_shell_radius(1.3);
    let messages = validated([96, 96], |renderer| {
        for (up, height) in
            [(places[0], 3e6), (places[1], 4e5), (places[0], 2e4), (places[0], 900.0)]
        {
            let ground = world.ground(world.datum().place(up)).unwrap();
            let mut camera = looking_down(ground + up * height);
            camera.field_of_view = 14.0;
            let mut terrain = Terrain::new(world.clone(), options).unwrap();
            let level_below = |terrain: &Terrain| {
                let below = terrain.chunks().filter(|chunk| chunk.bounds().contains(ground));
                below.map(|chunk| chunk.key().level).min().unwrap()
            };
            let mut look = |terrain: &Terrain, forced_level| {
                shoot(renderer, terrain, &camera, |it| {
                    (it.quality, it.morphing, it.forced_level) =
                        (Some(only("tiles")), false, forced_level);
                })
            };
            terrain.settle(ground + up * height * 2.2);
            let (level, parents) = (level_below(&terrain), look(&terrain, Level(0)));
            for nearer in [1.8, 1.5, 1.2, 1.0, 0.8] {
                if level_below(&terrain) == level {
                    terrain.settle(ground + up * height * nearer);
                }
            }
            let [morphed, unmorphed] =
                [level, Level(0)].map(|it| differing(&parents, &look(&terrain, it)));
            assert!(
                unmorphed > 40 && 25 * morphed < unmorphed,
                "{morphed} and {unmorphed} pixels from {height} m"
            );
        }
    });
    assert_eq!(messages, NOTHING);
}
