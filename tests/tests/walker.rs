//! The walker stays on the ground anywhere on a planet, and takes steps, slopes and jumps as its gait says.

use glam::{DQuat, DVec3};
use terrella::physics::rapier3d::prelude::PhysicsWorld;
use terrella::physics::{Gait, TerrainColliders, Walker};
use terrella::{Edit, LatLon, Shape, Style, World};

struct Game {
    world: World,
    rapier: PhysicsWorld,
    ground: TerrainColliders,
    walker: Walker,
}

impl Game {
    fn new(world: World, feet: DVec3) -> Self {
        let (mut rapier, mut ground) = (PhysicsWorld::new(), TerrainColliders::new(&world, feet));
        let walker = Walker::new(feet, &world, &mut ground, &mut rapier);
        Self { world, rapier, ground, walker }
    }

    /// On flat ground, with `shapes` built on it.
    fn among(shapes: &[Shape], style: Style) -> Self {
        let mut world = World::preset("flat").unwrap().with_style(style);
        shapes.iter().for_each(|shape| drop(world.edit(&Edit::add(shape.clone())).unwrap()));
        Self::new(world, DVec3::new(0.5, 0.0, 0.5))
    }

    fn walk(&mut self, steps: u32, velocity: DVec3, jumps: bool) -> DVec3 {
        for _ in 0..steps {
            self.ground.settle(&self.world, &mut self.rapier).unwrap();
            self.walker.walk(velocity, jumps, &self.world, &self.ground, &mut self.rapier);
            self.rapier.step();
        }
        self.walker.feet()
    }
}

fn platform(center: [f64; 3], size: [f64; 3]) -> Shape {
    Shape::cuboid(center.into(), size.into(), DQuat::IDENTITY)
}

#[test]
fn it_goes_right_round_the_asteroid_over_both_poles_and_never_falls_through() {
    let world = World::preset("asteroid").unwrap();
    let start = world.ground(LatLon::default()).unwrap();
    let mut game = Game::new(world, start);
    // The angle is counted round the X axis, from 0° E on the equator and northwards.
    let (mut angle, mut from_poles, mut detour, mut steps_on_ground, mut steps) =
        (0.0, [f64::MAX; 2], 0, 0, 0);
    while angle < std::f64::consts::TAU {
        let before = game.walker.feet();
        let onward = before.cross(DVec3::X).normalize();
        // It keeps to the meridian, but goes round what it cannot climb.
        let aside = if detour > 0 { 3.0 } else { (-before.x / 20.0).clamp(-1.0, 1.0) };
        for _ in 0..30 {
            let feet = game.walk(1, (onward + DVec3::X * aside).normalize() * 15.0, detour > 0);
            assert!(
                game.world.distance(feet + game.walker.up() * 0.85) > 0.0,
                "it is in the ground at {feet}"
            );
            let pole = &mut from_poles[usize::from(feet.y < 0.0)];
            *pole = pole.min(feet.with_y(0.0).length());
            (steps, steps_on_ground) =
                (steps + 1, steps_on_ground + u32::from(game.walker.is_on_ground()));
        }
        let progress = (game.walker.feet() - before).dot(onward);
        detour = if progress < 1.0 && detour == 0 { 4 } else { (detour - 1).max(0) };
        angle += progress / before.length();
        assert!(steps < 100_000, "it is stuck at {before}");
    }
    println!(
        "{steps} steps, {steps_on_ground} on the ground, and {from_poles:.1?} m from the poles"
    );
    assert!(from_poles.iter().all(|&metres| metres < 5.0), "{from_poles:?}");
    assert!(game.walker.feet().distance(start) < 30.0 && steps_on_ground > steps / 2);
}

#[test]
fn it_waits_for_ground_and_then_stands_on_it_on_a_planet_the_size_of_earth() {
    let world = World::from_toml("radius = 6371000", "").unwrap();
    let feet = world.datum().position(LatLon::new(-90.0, 0.0).unwrap(), 3.0);
    let mut game = Game::new(world, feet);
    for _ in 0..100 {
        game.walker.walk(DVec3::X, false, &game.world, &game.ground, &mut game.rapier);
        game.rapier.step();
    }
    assert_eq!(game.walker.feet(), feet);
    game.walk(100, DVec3::NAN, false);
    let [feet, eye] =
        [game.walker.feet(), game.walker.eye()].map(|it| game.world.datum().height(it));
    assert!(
        feet.abs() < 0.05 && (eye - 1.55).abs() < 0.05 && game.walker.is_on_ground(),
        "{feet}, {eye}"
    );
}

#[test]
fn it_takes_a_step_of_one_block_and_not_of_two() {
    for (blocks, climbed) in [(1.0, 1.0), (2.0, 0.0)] {
        let mut game =
            Game::among(&[platform([13.0, 0.0, 0.0], [20.0, 2.0 * blocks, 20.0])], Style::Blocky);
        let feet = game.walk(120, DVec3::X * 4.0, false);
        assert!((feet.y - climbed).abs() < 0.05 && (feet.x > 6.0) == (climbed > 0.0), "{feet}");
    }
}

#[test]
fn it_climbs_a_slope_of_40_degrees_and_not_one_of_75() {
    for (degrees, climbs) in [(40_f64, true), (75.0, false)] {
        let tilt = DQuat::from_rotation_z(degrees.to_radians());
        let ramp = Shape::cuboid(
            DVec3::X * 3.0 - tilt * DVec3::Y * 10.0,
            DVec3::new(60.0, 20.0, 20.0),
            tilt,
        );
        let feet = Game::among(&[ramp], Style::Smooth).walk(300, DVec3::X * 4.0, false);
        assert!(if climbs { feet.y > 5.0 } else { feet.y < 1.5 }, "{degrees}°: {feet}");
    }
}

#[test]
fn a_jump_is_as_high_as_its_speed_gives_and_ends_at_a_ceiling() {
    for (roofs, peak, most_steps) in [
        (&[][..], 5.5 * 5.5 / 2.0 / 9.81, 72),
        (&[platform([0.0, 3.0, 0.0], [9.0, 2.0, 9.0])], 0.3, 24),
    ] {
        let mut game = Game::among(roofs, Style::Blocky);
        game.walk(30, DVec3::ZERO, false);
        game.walk(1, DVec3::ZERO, true);
        let heights: Vec<_> = (0..most_steps).map(|_| game.walk(1, DVec3::ZERO, false).y).collect();
        let highest = heights.iter().copied().fold(0.0, f64::max);
        assert!((highest - peak).abs() < 0.1 && game.walker.is_on_ground(), "{heights:.2?}");
    }
}

#[test]
fn a_gait_that_is_out_of_range_is_refused_and_a_removed_walker_does_nothing() {
    let Game { world, mut rapier, mut ground, mut walker } = Game::among(&[], Style::Smooth);
    let mut gait = Gait::default();
    gait.height = f32::NAN;
    let error = Walker::with_gait(gait, DVec3::ZERO, &world, &mut ground, &mut rapier).unwrap_err();
    assert_eq!(error.to_string(), "a walker's height must be from 0.7 to 100, not NaN");

    ground.settle(&world, &mut rapier).unwrap();
    rapier.remove_body(walker.body());
    walker.walk(DVec3::X, true, &world, &ground, &mut rapier);
    assert_eq!(walker.feet(), DVec3::new(0.5, 0.0, 0.5));
}
