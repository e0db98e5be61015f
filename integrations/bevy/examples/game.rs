//! A small game on a planet the size of Earth. All that you dig and build is saved in `game.terrella`.
//!
//! W, A, S and D walk, Space jumps, and the mouse looks. The left button digs, and the right one builds. T throws a ball,
//! Z undoes, and Esc quits.

use std::path::PathBuf;

use bevy::input::mouse::AccumulatedMouseMotion;
use bevy::prelude::*;
use bevy::window::{CursorGrabMode, CursorOptions};
use bevy_terrella::avian3d::prelude::*;
use bevy_terrella::big_space::prelude::CellCoord;
use bevy_terrella::terrella::{Edit, Shape};
use bevy_terrella::{EditPlanet, Edited, Planet, Rays, TerrellaPlugin, Viewer};

/// In metres a second.
const WALK: f32 = 5.0;
const JUMP: f32 = 5.5;
const THROW: f32 = 10.0;
/// In metres.
const EYE_ABOVE_MIDDLE: f32 = 0.7;
const ARM: f64 = 30.0;
/// The name of the save's note that says where the player is.
const NOTE: &str = "player";

/// The body that walks.
#[derive(Component)]
pub struct Player;

fn main() -> AppExit {
    let cursor = CursorOptions { visible: false, grab_mode: CursorGrabMode::Locked, ..default() };
    let window = WindowPlugin { primary_cursor_options: Some(cursor), ..default() };
    let plugins = DefaultPlugins.build().disable::<TransformPlugin>().set(window);
    App::new().add_plugins((plugins, TerrellaPlugin, game("game.terrella".into()))).run()
}

/// The whole game, with its save at `path`.
pub fn game(path: PathBuf) -> impl Plugin {
    move |app: &mut App| {
        let path = path.clone();
        app.insert_resource(ClearColor(Color::srgb(0.55, 0.72, 0.95)))
            .insert_resource(GlobalAmbientLight { brightness: 900.0, ..default() })
            .add_systems(Startup, move |commands: Commands| {
                start(commands, Planet::preset("gaia")?.saved_in(&path)?)
            })
            .add_systems(Update, (load, look, walk, sculpt, throw, count, quit));
    }
}

fn start(mut commands: Commands, mut planet: Planet) -> Result {
    let noted = planet
        .save_mut()
        .and_then(|save| save.note(NOTE))
        .and_then(|it| serde_json::from_str(&it).ok());
    let position = noted.map_or_else(|| planet.above(43.534, 145.841, 1.5), Ok)?;
    let camera =
        (Camera3d::default(), Viewer::default(), Transform::from_xyz(0.0, EYE_ABOVE_MIDDLE, 0.0));
    let slides = Friction::ZERO.with_combine_rule(CoefficientCombine::Min);
    let body = (
        RigidBody::Dynamic,
        Collider::capsule(0.35, 1.0),
        LockedAxes::ROTATION_LOCKED,
        slides,
        GravityScale(1.0),
    );
    let player = (Player, body, planet.upright(position), Visibility::default(), children![camera]);
    let sun =
        (DirectionalLight { shadow_maps_enabled: true, ..default() }, planet.sun(position, 10.0));
    commands.spawn((planet, children![player, sun]));
    Ok(())
}

/// Draws nothing until the ground is there, which also leaves the processor free to build it.
fn load(
    planet: Single<&Planet>,
    mut camera: Single<&mut Camera>,
    mut windows: Query<&mut Window>,
    mut is_done: Local<bool>,
) {
    if !*is_done {
        (*is_done, camera.is_active) = (planet.is_ready(), planet.is_ready());
        for mut window in &mut windows {
            window.title = if *is_done { "game" } else { "game: loading" }.into();
        }
    }
}

fn look(
    mouse: Res<AccumulatedMouseMotion>,
    planet: Single<&Planet>,
    player: Single<(&CellCoord, &mut Transform), With<Player>>,
    mut camera: Single<&mut Transform, (With<Viewer>, Without<Player>)>,
) {
    let (yaw, pitch, _) = camera.rotation.to_euler(EulerRot::YXZ);
    let turn = mouse.delta * 0.003;
    camera.rotation =
        Quat::from_euler(EulerRot::YXZ, yaw - turn.x, (pitch - turn.y).clamp(-1.55, 1.55), 0.0);

    // The body stays upright, wherever on the planet it walks to.
    let (cell, mut body) = player.into_inner();
    let lean = Quat::from_rotation_arc(*body.up(), planet.up(Planet::position(cell, &body)));
    body.rotation = (lean * body.rotation).normalize();
}

fn walk(
    keys: Res<ButtonInput<KeyCode>>,
    rays: Rays,
    player: Single<(&GlobalTransform, &mut LinearVelocity, &mut GravityScale), With<Player>>,
    camera: Single<&GlobalTransform, With<Viewer>>,
) {
    let (body, mut velocity, mut gravity) = player.into_inner();
    let axis = |ahead, back| f32::from(keys.pressed(ahead)) - f32::from(keys.pressed(back));
    let (up, right) = (*body.up(), *camera.right());
    let way = right * axis(KeyCode::KeyD, KeyCode::KeyA)
        + up.cross(right) * axis(KeyCode::KeyW, KeyCode::KeyS);
    let stands = rays.cast(Ray3d::new(body.translation(), body.down()), 1.1).is_some();
    let rise = if stands && keys.just_pressed(KeyCode::Space) { JUMP } else { velocity.dot(up) };
    // With no friction, gravity would slide a player who stands still down any slope.
    let rests = stands && way == Vec3::ZERO && rise < 1.0;
    gravity.0 = f32::from(!rests);
    velocity.0 = way.normalize_or_zero() * WALK + up * if rests { 0.0 } else { rise };
}

fn sculpt(
    buttons: Res<ButtonInput<MouseButton>>,
    keys: Res<ButtonInput<KeyCode>>,
    rays: Rays,
    camera: Single<&GlobalTransform, With<Viewer>>,
    planet: Single<Entity, With<Planet>>,
    mut edits: MessageWriter<EditPlanet>,
) {
    if keys.just_pressed(KeyCode::KeyZ) {
        edits.write(EditPlanet::new(*planet, Edit::undo()));
    }
    for button in buttons.get_just_pressed() {
        let Some(hit) = rays.ahead_of(&camera, ARM) else { return };
        let edit = match button {
            MouseButton::Left => Edit::dig(Shape::sphere(hit.position, 2.0)),
            MouseButton::Right => Edit::add_material(Shape::sphere(hit.position, 1.5), "brick"),
            _ => continue,
        };
        edits.write(EditPlanet::new(hit.planet, edit));
    }
}

fn throw(
    mut commands: Commands,
    keys: Res<ButtonInput<KeyCode>>,
    player: Single<(&ChildOf, &CellCoord, &Transform), With<Player>>,
    camera: Single<&GlobalTransform, With<Viewer>>,
    assets: Res<AssetServer>,
) {
    if keys.just_pressed(KeyCode::KeyT) {
        let (planet, cell, body) = *player;
        let hand = Transform::from_translation(
            body.translation + body.up() * EYE_ABOVE_MIDDLE + *camera.forward(),
        );
        let paint = assets.add(StandardMaterial::from(Color::srgb(0.9, 0.4, 0.1)));
        let look = (Mesh3d(assets.add(Sphere::new(0.3).into())), MeshMaterial3d(paint));
        let ball = (
            RigidBody::Dynamic,
            Collider::sphere(0.3),
            LinearVelocity(camera.forward() * THROW),
            AngularDamping(4.0),
        );
        commands.spawn((planet.clone(), *cell, hand, ball, look));
    }
}

fn count(mut edits: MessageReader<Edited>) {
    for (material, volume) in
        edits.read().flat_map(|it| &it.result).flat_map(|receipt| receipt.removed())
    {
        info!("dug {volume:.1} m³ of {}", material.name);
    }
}

fn quit(
    keys: Res<ButtonInput<KeyCode>>,
    mut planet: Single<&mut Planet>,
    player: Single<(&CellCoord, &Transform), With<Player>>,
    mut exit: MessageWriter<AppExit>,
) -> Result {
    if keys.just_pressed(KeyCode::Escape) {
        let position = serde_json::to_string(&Planet::position(player.0, player.1))?;
        planet.save_mut().map(|save| save.set_note(NOTE, &position)).transpose()?;
        exit.write(AppExit::Success);
    }
    Ok(())
}
