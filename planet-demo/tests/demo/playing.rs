//! The real window as a place to play: the globe, finding a place again, walls, and walking.

use glam::DVec3;
use terrella::{Camera, World};

use crate::desktop::Desktop;
use crate::folder_with;

const LIGHT: &str = "--shell-radius 1.1 --quality plain";

/// The point of the ground under a pixel, for a camera that has north at the top.
fn ground_under(world: &World, [eye, forward]: [DVec3; 2], pixel: [f64; 2]) -> DVec3 {
    let ray = Camera::new(eye, forward, DVec3::Y).ray_through(pixel, [1280, 720]);
    world.raycast(eye, ray, f64::INFINITY).unwrap().position
}

#[test]
fn from_orbit_a_drag_turns_the_globe_the_wheel_zooms_a_double_click_flies_and_nothing_is_edited() {
    let folder = folder_with(&[("ball.toml", b"radius = 50000")]);
    let world = World::open(folder.path().join("ball.toml")).unwrap();
    let desktop = Desktop::open(folder, &format!("ball.toml --at 0,0,60000 --save ball {LIGHT}"));
    let start = desktop.settled_camera();
    let held = ground_under(&world, start, [600.0, 360.0]);
    desktop.xdotool("mousemove 600 360 sleep 1 click 1");
    desktop.wait_for("too small to see from 60 km away, so nothing was edited");

    desktop.xdotool("sleep 2 mousedown 1 mousemove 800 360 mouseup 1");
    let turned =
        std::iter::repeat_with(|| desktop.settled_camera()).find(|it| it[0].x < -40000.0).unwrap();
    assert!((turned[0].length() - 110_000.0).abs() < 1.0);
    assert!(ground_under(&world, turned, [800.0, 360.0]).distance(held) < 300.0, "{turned:?}");

    desktop.xdotool("click --repeat 4 4");
    let near = std::iter::repeat_with(|| desktop.settled_camera())
        .find(|it| it[0].length() < 76_000.0)
        .unwrap();
    assert!(ground_under(&world, near, [800.0, 360.0]).distance(held) < 300.0, "{near:?}");

    let target = ground_under(&world, near, [500.0, 360.0]);
    desktop.xdotool("mousemove 500 360 click --repeat 2 --delay 60 1");
    let landed = std::iter::repeat_with(|| desktop.settled_camera())
        .find(|it| it[0].length() < 50_030.5)
        .unwrap();
    assert!(ground_under(&world, landed, [640.0, 360.0]).distance(target) < 5.0, "{landed:?}");
    assert_eq!(World::open(desktop.quit().path().join("ball")).unwrap().next_edit_number(), 0);
}

#[test]
fn a_save_reopens_where_it_was_left_and_finds_its_bookmark_and_its_last_edit() {
    let desktop = Desktop::open(
        folder_with(&[]),
        &format!("flat --eye 7,30,9 --look 40,-50 --save pit.terrella {LIGHT}"),
    );
    let dug_from = desktop.settled_camera();
    desktop.xdotool("mousemove 640 360 click 1");
    desktop.wait_for("dig edits");
    let go_to = |place: &str, height: f64| {
        desktop
            .xdotool(&format!("mousemove 90 90 click 1 sleep 1 key ctrl+a type {place},{height}"));
        desktop.xdotool("key Return");
        std::iter::repeat_with(|| desktop.settled_camera())
            .find(|it| (it[0].y - height).abs() < 0.01)
            .unwrap()
    };
    let marked = go_to("0.01,0", 55.0);
    desktop.xdotool("mousemove 90 143 click 1 sleep 1 type camp");
    desktop.xdotool("key Return sleep 1");
    let left = go_to("0,0.02", 77.0);

    let is_same = |a: [DVec3; 2], b: [DVec3; 2]| a[0].distance(b[0]) + a[1].distance(b[1]) < 1e-6;
    let desktop = Desktop::open(desktop.quit(), &format!("pit.terrella {LIGHT}"));
    assert!(is_same(desktop.settled_camera(), left));
    desktop.xdotool("mousemove 55 164 sleep 1 click 1");
    assert!(is_same(desktop.settled_camera(), marked));
    desktop.xdotool("key Home");
    assert!(is_same(desktop.settled_camera(), dug_from));

    // With no arguments, the window lists the save.
    let desktop = Desktop::open(desktop.quit(), &format!("asteroid {LIGHT}"));
    desktop.settled_camera();
    desktop.xdotool("mousemove 55 191 sleep 1 click 1");
    desktop.wait_for("another world is open");
    assert!(is_same(desktop.settled_camera(), dug_from));
    desktop.quit();
}

#[test]
fn one_slow_drag_of_a_box_lays_a_straight_wall() {
    let desktop = Desktop::open(
        folder_with(&[]),
        &format!("flat --eye 0,30,40 --target 0,0,0 --save yard {LIGHT}"),
    );
    desktop.settled_height();
    // The add tool with a box, whose width is typed in. Each of xdotool's clicks is two notches, so it turns a quarter round.
    desktop.xdotool("key 2 mousemove 1103 76 click 1 sleep 1 mousemove 1055 96 click 1 sleep 1 key ctrl+a type 2");
    desktop.xdotool("key Return sleep 1 mousemove 400 360 keydown shift click --repeat 3 4 sleep 1 keyup shift sleep 1");
    desktop.xdotool("mousedown 1 mousemove 420 360 sleep 1 mousemove 600 360 sleep 1.5 mousemove 880 360 sleep 1.5 mouseup 1");
    desktop.wait_for("add edits");
    let mut world = World::open(desktop.quit().path().join("yard")).unwrap();
    for x in (-19..=19).map(f64::from) {
        let is_solid = |y, z| world.distance(DVec3::new(x, y, z)) < 0.0;
        assert!(is_solid(0.5, 0.0) && is_solid(3.5, 0.0), "a gap at {x}");
        assert!(
            !is_solid(4.5, 0.0)
                && (1..30).all(|y| !is_solid(y.into(), 1.5) && !is_solid(y.into(), -1.5)),
            "a lump at {x}"
        );
    }
    assert!(world.undo() && world.edit_count() == 0);
}

#[test]
fn a_walker_looks_with_the_mouse_and_digs_at_the_crosshair() {
    let desktop = Desktop::open(
        folder_with(&[]),
        &format!("flat --eye 0,9,0 --look 0,-20 --save pit {LIGHT}"),
    );
    desktop.settled_height();
    desktop.xdotool("mousemove 900 500 key f");
    desktop.wait_for("the mouse is held");
    desktop.wait_until_screen("a crosshair", |screen| {
        [[646, 360], [640, 366]].iter().all(|&[x, y]| screen.at(x, y) == [255; 3])
    });
    desktop.xdotool("mousemove_relative 400 0 sleep 1 click 1");
    desktop.wait_for("dig edits");
    desktop.xdotool("key Escape");
    desktop.wait_for("the mouse is free");
    let dug = World::open(desktop.quit().path().join("pit"))
        .unwrap()
        .last_edit_bounds()
        .unwrap()
        .center();
    // It has turned to the right, and the crosshair is 20° below its eye.
    assert!(dug.x > 2.0 && (dug.length() - 4.3).abs() < 0.3, "{dug}");
}

#[test]
fn the_moon_can_be_flown_to_and_dug_and_is_saved_beside_its_planet() {
    let folder = folder_with(&[("earth.toml", b"radius = 6371000")]);
    let desktop = Desktop::open(folder, &format!("earth.toml {LIGHT}"));
    desktop.settled_height();
    desktop.xdotool("key m");
    desktop.wait_for("the camera is at the moon");
    let luna = World::preset("luna").unwrap();
    let [eye, _] = std::iter::repeat_with(|| desktop.settled_camera())
        .find(|it| luna.distance(it[0]) < 60.0)
        .unwrap();
    desktop.xdotool("sleep 2 mousemove 640 360 click 1");
    desktop.wait_for("dig edits");
    desktop.xdotool("key Escape");
    desktop.wait_for("asking about unsaved edits");
    desktop.xdotool("sleep 1 key Return");

    let folder = desktop.wait_for_exit();
    let [planet, moon] =
        ["planet.terrella", "planet.moon"].map(|it| World::open(folder.path().join(it)).unwrap());
    let pit = moon.last_edit_bounds().unwrap().center();
    assert!(planet.edit_count() == 0 && pit.distance(eye) < 200.0 && moon.distance(pit) > 1.0);

    let desktop = Desktop::open(folder, &format!("planet.terrella {LIGHT}"));
    assert!(desktop.settled_camera()[0].distance(eye) < 60.0);
    desktop.xdotool("key m");
    desktop.wait_for("the camera is at the planet");
    while desktop.settled_height() > 60.0 {}
    desktop.quit();
}
