//! Messages, rays and saves, with no renderer.

use bevy::ecs::system::RunSystemOnce;
use bevy::prelude::*;
use bevy_terrella::big_space::prelude::CellCoord;
use bevy_terrella::terrella::glam::DVec3;
use bevy_terrella::terrella::{Edit, Shape, TerrainEvent, TerrainOptions, World};
use bevy_terrella::{EditPlanet, Edited, Planet, PlanetChanged, Rays, Viewer};

use crate::harness::{Stepping, server};

pub(crate) fn bare_earth() -> Planet {
    Planet::new(
        World::from_toml("radius = 6371000", "").unwrap(),
        TerrainOptions::default().with_shell_radius(1.1),
    )
    .unwrap()
}

fn taken<M: Message>(app: &mut App) -> Vec<M> {
    app.world_mut().resource_mut::<Messages<M>>().drain().collect()
}

#[test]
fn an_edit_is_answered_told_of_and_saved_and_a_bad_one_is_refused() {
    let (folder, mut app) = (tempfile::tempdir().unwrap(), server());
    let path = folder.path().join("pit.terrella");
    let planet = app.world_mut().spawn(bare_earth().saved_in(&path).unwrap()).id();
    let pit = Shape::sphere(DVec3::Y * 6_371_000.0, 3.0);
    app.start();
    app.world_mut().write_message_batch(
        [Edit::dig(pit.clone()), Edit::paint(pit, "cheese")].map(|it| EditPlanet::new(planet, it)),
    );
    app.update();
    let [dug, painted] = <[Edited; 2]>::try_from(taken(&mut app)).unwrap();
    assert!((dug.result.unwrap().removed().iter().map(|it| it.1).sum::<f64>() - 56.5).abs() < 3.0);
    assert!(painted.result.unwrap_err().to_string().contains("cheese"));
    assert!(matches!(
        taken::<PlanetChanged>(&mut app)[0].event,
        TerrainEvent::Changed { number: 0, .. }
    ));

    drop(app);
    let reopened = Planet::preset("flat").unwrap().saved_in(&path).unwrap();
    assert!(reopened.world().distance(DVec3::Y * 6_370_999.0) > 1.9);
}

#[test]
fn a_ray_is_right_to_a_millimetre_on_a_far_planet_that_has_turned() {
    let (mut app, planet) = (server(), bare_earth());
    let [ground, eye] = [0.0, 2.0].map(|height| planet.above(-40.0, 110.0, height).unwrap());
    let (cell, body) = planet.upright(eye);
    let head =
        (Viewer::default(), Transform::from_xyz(0.0, 1.0, 0.0).looking_to(Vec3::NEG_Y, Vec3::X));
    let far =
        (CellCoord::new(75_000_000, 0, 0), Transform::from_rotation(Quat::from_rotation_y(1.0)));
    app.world_mut().spawn((planet, far, children![(cell, body, children![head])]));
    app.start();
    app.settle();

    let cast = |rays: Rays, eye: Single<&GlobalTransform, With<Viewer>>| {
        rays.ahead_of(&eye, 10.0).map(|hit| (hit.position, hit.distance))
    };
    let (position, distance) = app.world_mut().run_system_once(cast).unwrap().unwrap();
    assert!(
        position.distance(ground) < 2e-3 && (distance - 3.0).abs() < 2e-3,
        "{position} at {distance}"
    );
    let planet = app.the::<With<Planet>>();
    let mut chunks = app.world().get::<Planet>(planet).unwrap().terrain().chunks();
    assert!(chunks.any(|it| it.key().level.0 == 0 && it.bounds().center().distance(ground) < 32.0));
}
