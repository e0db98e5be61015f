//! What Bevy's renderer draws.

use std::collections::HashSet;
use std::sync::mpsc;
use std::time::Duration;

use bevy::core_pipeline::prepass::{DepthPrepass, MotionVectorPrepass, NormalPrepass};
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_terrella::big_space::prelude::CellCoord;
use bevy_terrella::terrella::glam::DVec3;
use bevy_terrella::terrella::{Edit, Shape, Style, TerrainOptions, World};
use bevy_terrella::{Planet, Viewer};

use crate::harness::{MAGENTA, Picture, Stepping, drawing};

#[path = "../../examples/planet.rs"]
#[expect(dead_code, unreachable_pub, reason = "the example is a program of its own too")]
mod example;

const HILLS: &str = "radius = 6371000\nnoise = [{ wavelength = 300, amplitude = 30, octaves = 6 }]";

/// A camera whose background comes out as [`MAGENTA`], with no smoothing to hide a pinhole.
fn bare_camera() -> impl Bundle {
    let camera = Camera { clear_color: Color::srgb_u8(255, 0, 255).into(), ..default() };
    (
        Camera3d::default(),
        camera,
        Viewer::default(),
        Tonemapping::None,
        DebandDither::Disabled,
        Msaa::Off,
    )
}

fn planet_of(text: &str, style: Style) -> Planet {
    let world = World::from_toml(text, "").unwrap().with_style(style);
    Planet::new(world, TerrainOptions::default().with_shell_radius(1.2)).unwrap()
}

fn looking_down(planet: &Planet, eye: DVec3, pitch: f32) -> (CellCoord, Transform) {
    let (cell, mut transform) = planet.upright(eye);
    transform.rotate_local_x(-pitch);
    (cell, transform)
}

#[test]
fn the_example_shows_an_earth_sized_planet_from_the_ground_and_from_orbit() {
    assert!(include_str!("../../examples/planet.rs").lines().count() <= 30);
    for (name, height, share) in [("ground", 120.0, 0.5..0.99), ("orbit", 9e6, 0.2..0.7)] {
        let mut app = drawing([640, 360]);
        app.add_systems(Startup, move |commands: Commands| example::spawn(commands, height))
            .start();
        app.settle();
        let picture = app.picture().keep(name);
        let sky = picture.count(picture.pixels().nth(500).unwrap());
        let (ground, colors) =
            (1.0 - sky as f64 / (640.0 * 360.0), picture.pixels().collect::<HashSet<_>>().len());
        assert!(
            share.contains(&ground) && colors > 500,
            "{name}: {ground} is ground, in {colors} colours"
        );
    }
}

/// The pictures of a flight low over hills, with only ground in view, and how many chunks came on the way.
fn flight(style: Style, mut each_frame: impl FnMut(&mut App)) -> (Vec<Picture>, usize) {
    const FRAMES: usize = 60;
    let (mut app, planet) = (drawing([320, 180]), planet_of(HILLS, style));
    // It starts just short of the edge of a cell, so that the floating origin moves too.
    let start = (0..).map(|step| planet.above(20.0, 30.0 + 1e-4 * f64::from(step), 45.0).unwrap());
    let start = start.into_iter().find(|&it| planet.upright(it).1.translation.x > 980.0).unwrap();
    let camera = app
        .world_mut()
        .spawn((bare_camera(), DepthPrepass, looking_down(&planet, start, 0.8)))
        .id();
    let (sun, east) = (planet.sun(start, 9.0), planet.upright(start).1.right());
    app.world_mut()
        .spawn((planet, children![(DirectionalLight::default(), sun)]))
        .add_child(camera);
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(100))).start();
    app.settle();

    let ((sender, pictures), mut chunks) = (mpsc::channel(), HashSet::new());
    let mut note_chunks = |app: &mut App| {
        chunks.extend(app.world_mut().query_filtered::<Entity, With<Mesh3d>>().iter(app.world()));
        chunks.len()
    };
    let (at_first, first_cell) =
        (note_chunks(&mut app), *app.world().get::<CellCoord>(camera).unwrap());
    for _ in 0..FRAMES {
        app.world_mut().get_mut::<Transform>(camera).unwrap().translation += east * 3.0;
        each_frame(&mut app);
        app.film(&sender);
        note_chunks(&mut app);
    }
    app.frames(5);
    assert_ne!(app.world().get::<CellCoord>(camera), Some(&first_cell));
    let pictures: Vec<_> = pictures.try_iter().collect();
    assert_eq!(pictures.len(), FRAMES);
    (pictures, note_chunks(&mut app) - at_first)
}

#[test]
fn no_background_shows_through_the_ground_in_a_flight_across_shell_borders() {
    for style in [Style::Smooth, Style::Blocky] {
        let (mut pictures, new_chunks) = flight(style, |_| ());
        let holes: Vec<_> = pictures.iter().map(|it| it.count(MAGENTA)).collect();
        let last = pictures.pop().unwrap().keep(&format!("flight-{style:?}"));
        assert!(
            new_chunks > 30 && last.differing(&pictures[0]) > 5000,
            "{style:?}: {new_chunks} chunks came"
        );
        assert!(holes.iter().all(|&count| count == 0), "{style:?}: {holes:?}");
    }
}

#[test]
fn the_flight_does_show_chunks_that_come_a_frame_late() {
    let mut seen = HashSet::new();
    let (pictures, _) = flight(Style::Smooth, |app| {
        for (chunk, mut visibility) in app
            .world_mut()
            .query_filtered::<(Entity, &mut Visibility), With<Mesh3d>>()
            .iter_mut(app.world_mut())
        {
            *visibility =
                if seen.insert(chunk) { Visibility::Hidden } else { Visibility::Inherited };
        }
    });
    assert!(pictures[5..].iter().any(|it| it.count(MAGENTA) > 0));
}

#[test]
fn the_ground_casts_shadows_and_the_prepasses_draw_the_same_surface() {
    for style in [Style::Smooth, Style::Blocky] {
        let (mut app, mut planet) = (drawing([320, 180]), planet_of("radius = 6371000", style));
        let [ground, eye] = [0.0, 40.0].map(|height| planet.above(20.0, 30.0, height).unwrap());
        planet.terrain_mut().edit(&Edit::add(Shape::sphere(ground, 8.0))).unwrap();
        let camera = app.world_mut().spawn((bare_camera(), looking_down(&planet, eye, 1.57))).id();
        let sun = app.world_mut().spawn((DirectionalLight::default(), planet.sun(eye, 8.0))).id();
        app.world_mut().spawn(planet).add_children(&[camera, sun]);
        app.start();
        app.settle();
        let plain = app.picture();

        app.world_mut().entity_mut(camera).insert((
            DepthPrepass,
            NormalPrepass,
            MotionVectorPrepass,
        ));
        app.frames(3);
        assert_eq!(app.picture().differing(&plain), 0, "{style:?}");

        app.world_mut().get_mut::<DirectionalLight>(sun).unwrap().shadow_maps_enabled = true;
        app.frames(3);
        let shaded = app.picture().keep(&format!("shadow-{style:?}")).differing(&plain);
        assert!((2000..30_000).contains(&shaded), "{style:?}: {shaded} pixels are in shadow");
    }
}

#[test]
fn a_moon_that_moves_is_drawn_where_it_is_and_goes_when_it_is_despawned() {
    let mut app = drawing([160, 90]);
    let camera = app.world_mut().spawn(bare_camera()).id();
    let moon = app
        .world_mut()
        .spawn((planet_of("radius = 1737000", Style::Smooth), Transform::from_xyz(0.0, 0.0, -2e7)))
        .id();
    app.start();
    app.settle();
    let ahead = app.picture();
    let disc = 160 * 90 - ahead.count(MAGENTA);
    assert!((260..310).contains(&disc), "{disc}");

    app.world_mut().get_mut::<Transform>(moon).unwrap().translation.x += 6e6;
    assert!(app.picture().differing(&ahead) > 2 * disc - 20);
    app.world_mut().despawn(moon);
    assert!(app.picture().count(MAGENTA) == 160 * 90 && app.world().get_entity(camera).is_ok());
}
