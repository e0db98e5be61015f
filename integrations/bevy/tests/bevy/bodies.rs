//! Bodies on planets, and the game.

use std::time::{Duration, Instant};

use bevy::input::ButtonState;
use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::input::mouse::MouseButtonInput;
use bevy::prelude::*;
use bevy_terrella::avian3d::prelude::*;
use bevy_terrella::big_space::prelude::CellCoord;
use bevy_terrella::terrella::glam::DVec3;
use bevy_terrella::terrella::{Edit, Shape, Style, World};
use bevy_terrella::{EditPlanet, Held, Planet, Viewer};

use crate::harness::{Stepping, drawing, server};
use crate::planets::bare_earth;

#[path = "../../examples/game.rs"]
#[expect(dead_code, unreachable_pub, reason = "the example is a program of its own too")]
mod example;

fn position(app: &App, body: Entity) -> DVec3 {
    Planet::position(app.world().get(body).unwrap(), app.world().get(body).unwrap())
}

fn world(app: &mut App) -> World {
    let planet = app.the::<With<Planet>>();
    app.world().get::<Planet>(planet).unwrap().world().clone()
}

/// Runs this many frames on which `body` is not held.
fn let_move(app: &mut App, body: Entity, frames: usize) {
    let start = Instant::now();
    for _ in 0..frames {
        app.update();
        while app.world().get::<Held>(body).is_some() {
            assert!(start.elapsed() < Duration::from_secs(300), "the body is never let go");
            app.update();
        }
    }
}

fn drop_at(app: &mut App, at: DVec3, shape: impl Bundle) -> Entity {
    let planet = app.the::<With<Planet>>();
    let place = app.world().get::<Planet>(planet).unwrap().upright(at);
    app.world_mut()
        .spawn((ChildOf(planet), place, RigidBody::Dynamic, AngularDamping(8.0), shape))
        .id()
}

fn edit(app: &mut App, edit: Edit) {
    let planet = app.the::<With<Planet>>();
    app.world_mut().write_message(EditPlanet::new(planet, edit));
}

fn key(app: &mut App, key_code: KeyCode, state: ButtonState) {
    let (logical_key, window) = (Key::Space, Entity::PLACEHOLDER);
    app.world_mut().write_message(KeyboardInput {
        key_code,
        logical_key,
        state,
        text: None,
        repeat: false,
        window,
    });
}

fn click(app: &mut App, button: MouseButton) {
    for state in [ButtonState::Pressed, ButtonState::Released] {
        app.world_mut().write_message(MouseButtonInput {
            button,
            state,
            window: Entity::PLACEHOLDER,
        });
        app.update();
    }
}

#[test]
fn in_the_game_a_body_lands_on_ground_dug_a_frame_before_and_the_player_walks_builds_and_is_saved()
{
    let (folder, mut app) = (tempfile::tempdir().unwrap(), drawing([640, 360]));
    let path = folder.path().join("game.terrella");
    app.add_plugins(example::game(path.clone())).start();
    let (player, camera) = (app.the::<With<example::Player>>(), app.the::<With<Viewer>>());
    let film =
        |app: &mut App, is_on| app.world_mut().get_mut::<Camera>(camera).unwrap().is_active = is_on;
    let is_filmed = |app: &App| app.world().get::<Camera>(camera).unwrap().is_active;
    assert!(!is_filmed(&app), "the game shows itself before it has loaded");
    app.settle();
    assert!(is_filmed(&app));
    film(&mut app, false);
    let_move(&mut app, player, 60);
    let (start, ground) = (position(&app, player), world(&mut app));
    assert!(
        (0.5..1.3).contains(&ground.distance(start)),
        "the player is {} m up",
        ground.distance(start)
    );

    let compass = ground.datum().compass(ground.datum().place(start));
    let site = ground.ground(ground.datum().place(start + compass.north * 12.0)).unwrap();
    let on_top = drop_at(
        &mut app,
        site + compass.east * 8.0 + compass.up * 6.0,
        Collider::cuboid(0.6, 0.6, 0.6),
    );
    edit(&mut app, Edit::dig(Shape::sphere(site, 4.0)));
    app.update();
    let in_pit = drop_at(&mut app, site + compass.up * 0.5, Collider::sphere(0.3));
    let_move(&mut app, in_pit, 150);
    let [on_top, in_pit] = [on_top, in_pit].map(|body| position(&app, body));
    assert!(
        in_pit.distance(site - compass.up * 3.7) < 0.5,
        "{} m down",
        (site - in_pit).dot(compass.up)
    );
    assert!((0.1..0.7).contains(&world(&mut app).distance(on_top)));

    key(&mut app, KeyCode::KeyW, ButtonState::Pressed);
    let_move(&mut app, player, 32);
    key(&mut app, KeyCode::KeyW, ButtonState::Released);
    assert!(((position(&app, player) - start).dot(compass.north) - 2.5).abs() < 0.8);
    app.world_mut().get_mut::<Transform>(camera).unwrap().rotation =
        Quat::from_euler(EulerRot::YXZ, 0.5, -0.3, 0.0);
    app.update();
    [MouseButton::Left, MouseButton::Right].into_iter().for_each(|button| click(&mut app, button));
    key(&mut app, KeyCode::KeyT, ButtonState::Pressed);
    film(&mut app, true);
    app.settle();
    app.picture().keep("game");
    key(&mut app, KeyCode::Escape, ButtonState::Pressed);
    app.update();
    assert!(app.should_exit().is_some());
    drop(app);
    assert_eq!(World::open(&path).unwrap().edit_count(), 3);
}

#[test]
fn a_resting_body_falls_when_its_ground_is_dug_and_is_lifted_when_it_is_buried() {
    for style in [Style::Smooth, Style::Blocky] {
        let (mut app, mut planet) = (server(), bare_earth());
        planet.terrain_mut().set_style(style).unwrap();
        let (ground, up) = (planet.above(-89.9, 0.0, 0.0).unwrap(), DVec3::NEG_Y);
        app.world_mut().spawn(planet);
        app.start();
        // Its collider is a child, a metre under it.
        let body = drop_at(
            &mut app,
            ground + up * 4.0,
            children![(Collider::cuboid(1.0, 1.0, 1.0), Transform::from_xyz(0.0, -1.0, 0.0))],
        );
        let mut rests_at = |edited: Option<Edit>, height: f64| {
            edited.into_iter().for_each(|it| edit(&mut app, it));
            let_move(&mut app, body, 200);
            let found = (position(&app, body) - ground).dot(up);
            assert!((found - height).abs() < 0.6, "{style:?}: at {found} m, and not at {height} m");
        };
        let slab = |height: f64| Shape::cuboid(ground, DVec3::new(12.0, height, 12.0), default());
        rests_at(None, 1.5);
        rests_at(Some(Edit::dig(slab(10.0))), -3.5);
        rests_at(Some(Edit::add(slab(14.0))), 8.5);
    }
}

#[test]
fn a_fast_body_stays_on_the_ground_as_the_floating_origin_moves_with_it() {
    let (mut app, planet) = (server(), bare_earth());
    let start = planet.above(20.0, 30.0, 0.6).unwrap();
    let east = planet.upright(start).1.right();
    app.world_mut().spawn(planet);
    app.start();
    let slides =
        (Friction::ZERO.with_combine_rule(CoefficientCombine::Min), LinearVelocity(east * 100.0));
    let body = drop_at(&mut app, start, (Collider::sphere(0.5), slides, Viewer::default()));
    let cell = *app.world().get::<CellCoord>(body).unwrap();
    for _ in 0..100 {
        let_move(&mut app, body, 16);
        assert!(
            (0.3..3.0).contains(&(position(&app, body).length() - 6_371_000.0)),
            "{}",
            position(&app, body).length()
        );
    }
    assert!(position(&app, body).distance(start) > 2000.0 && app.world().get(body) != Some(&cell));
}
