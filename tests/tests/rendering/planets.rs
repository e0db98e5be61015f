//! Several planets in a frame, and what a game is given to draw its own things with.

use ash::vk;
use glam::{DQuat, DVec3, Vec3};
use terrella::render::{DrawOptions, FrameView, Picture, Planet, Quality, RenderError, Renderer};
use terrella::{Camera, Pose};

use crate::pictures::{differing, middle, only, pixel, settled};
use crate::scenery::ISLANDS;
use crate::{NOTHING, validated};

const SIZE: [u32; 2] = [160, 120];
const MOON: &str = "radius = 800\nnoise = [{ wavelength = 300, amplitude = 60, octaves = 3 }]\nmaterial = [{ name = 'dust', color = [250, 90, 60] }]";

fn shoot_all(
    renderer: &mut Renderer,
    planets: &[Planet<'_>],
    camera: &Camera,
    (quality, sun): (Quality, DVec3),
) -> (Picture, FrameView) {
    let (mut options, mut view) = (DrawOptions::default(), FrameView::default());
    (options.quality, options.sun) = (Some(quality), Some(sun.normalize()));
    renderer.draw_planets(planets, camera, &options, |scene| view = scene.view, |_| ()).unwrap();
    (renderer.picture().unwrap(), view)
}

#[test]
fn a_planet_that_has_moved_and_turned_looks_the_same_from_a_camera_that_went_with_it() {
    let camera = Camera::new(DVec3::Y * 3050.0, DVec3::new(1.0, -0.4, 0.0), DVec3::Y);
    let (terrain, sun) = (settled(ISLANDS, &[], camera.eye), DVec3::new(0.5, 1.0, 0.2));
    let pose = Pose::new(
        DVec3::new(1.5e11, -4e9, 7e8),
        DQuat::from_euler(glam::EulerRot::XYZ, 1.0, 2.0, 0.5),
    );
    let messages = validated(SIZE, |renderer| {
        let mut shoot = |pose: Pose, rider: Pose| {
            let (camera, light) =
                (rider.inverse().local_camera(&camera), (Quality::LOW, rider.rotation * sun));
            shoot_all(renderer, &[Planet::new(&terrain, pose)], &camera, light).0
        };
        let at_rest = shoot(Pose::IDENTITY, Pose::IDENTITY);
        assert!(differing(&shoot(pose, pose), &at_rest) < 10);
        assert!(
            differing(
                &shoot(
                    Pose { rotation: pose.rotation * DQuat::from_rotation_y(0.3), ..pose },
                    pose
                ),
                &at_rest
            ) > 2000
        );
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn a_moon_shows_through_the_air_and_is_hidden_by_the_ground_in_either_order() {
    let eye = DVec3::Y * 3080.0;
    let (planet, moon) = (
        settled(&format!("{ISLANDS}\nclouds = {{ cover = 0 }}"), &[], eye),
        settled(MOON, &[], DVec3::X * -20_000.0),
    );
    let messages = validated(SIZE, |renderer| {
        for quality in [Quality::PLAIN, only("air"), Quality::HIGH] {
            for (way, is_up) in
                [(DVec3::new(1.0, 1.0, 0.0), true), (DVec3::new(1.0, -1.0, 0.0), false)]
            {
                let (camera, light) =
                    (Camera::new(eye, way, DVec3::Y), (quality, DVec3::new(-1.0, 0.4, 0.0)));
                let far = Pose::new(eye + way.normalize() * 9000.0, DQuat::IDENTITY);
                let [near, far] = [Planet::new(&planet, Pose::IDENTITY), Planet::new(&moon, far)];
                let [alone, both, swapped] = [&[near][..], &[near, far], &[far, near]]
                    .map(|it| shoot_all(renderer, it, &camera, light).0);
                assert_eq!(differing(&both, &swapped), 0);
                let (shown, redder) = (differing(&both, &alone), middle(&both) - middle(&alone));
                if is_up {
                    assert!(shown > 150 && redder.x > 30.0, "{shown} pixels, {redder}");
                    assert!(pixel(&both, [5, 5]).abs_diff_eq(pixel(&alone, [5, 5]), 8.0));
                } else {
                    assert_eq!(shown, 0);
                }
            }
        }
        let none = renderer.draw_planets(
            &[],
            &Camera::new(eye, DVec3::X, DVec3::Y),
            &DrawOptions::default(),
            |_| (),
            |_| (),
        );
        assert!(matches!(none, Err(RenderError::NoPlanet)));
    });
    assert_eq!(messages, NOTHING);
}

#[test]
#[expect(unsafe_code, reason = "a game makes its own Vulkan calls")]
fn a_game_gets_the_camera_the_light_and_the_scene_s_own_pass() {
    let camera = Camera::new(DVec3::Y * 3080.0, DVec3::new(1.0, -0.4, 0.3), DVec3::Y);
    let terrain = settled(ISLANDS, &[], camera.eye);
    let planets = [Planet::new(&terrain, Pose::IDENTITY)];
    let messages = validated(SIZE, |renderer| {
        let [noon, dusk, night] = [1.0, 0.02, -1.0].map(|y| {
            shoot_all(renderer, &planets, &camera, (only("air"), DVec3::new(1.0, y, 0.0))).1
        });
        let warmth = |light: Vec3| light.x / light.z;
        assert!(
            warmth(dusk.sunlight) > 1.3 * warmth(noon.sunlight) && warmth(noon.skylight) < 1.0,
            "{noon:?} {dusk:?}"
        );
        assert!(night.sunlight.max_element() < 0.01 * noon.sunlight.min_element());

        let point = camera.eye + camera.ray_through([40.0, 90.0], SIZE) * 50.0;
        let on_screen = noon.clip_from_offset.project_point3(point - noon.eye);
        let depth = noon.near / (point - noon.eye).dot(camera.forward());
        assert!(on_screen.abs_diff_eq(DVec3::new(-0.5, 0.5, depth), 1e-9), "{on_screen}");

        let (device, mut options) = (renderer.gpu().device().clone(), DrawOptions::default());
        options.quality = Some(Quality::PLAIN);
        let paint = |scene: terrella::render::ScenePass| {
            let red =
                vk::ClearValue { color: vk::ClearColorValue { float32: [1.0, 0.0, 0.0, 1.0] } };
            let color = vk::ClearAttachment::default()
                .aspect_mask(vk::ImageAspectFlags::COLOR)
                .clear_value(red);
            let corner = vk::ClearRect::default()
                .rect(vk::Extent2D { width: 9, height: 9 }.into())
                .layer_count(1);
            // SAFETY: the commands are inside a pass with a colour attachment that is larger than that.
            unsafe { device.cmd_clear_attachments(scene.commands, &[color], &[corner]) }
        };
        renderer
            .draw_planets(&planets, &camera, &options, paint, |overlay| {
                assert_ne!(overlay.depth, vk::ImageView::null())
            })
            .unwrap();
        assert_eq!(pixel(&renderer.picture().unwrap(), [4, 4]), Vec3::new(255.0, 0.0, 0.0));
    });
    assert_eq!(messages, NOTHING);
}
