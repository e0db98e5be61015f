//! Bodies neither fall through the ground nor catch on it, in either style.

use glam::{DQuat, DVec3, Vec3};
use terrella::physics::TerrainColliders;
use terrella::physics::rapier3d::control::KinematicCharacterController;
use terrella::physics::rapier3d::prelude::{
    CoefficientCombineRule, ColliderBuilder, PhysicsWorld, Pose, QueryFilter, RigidBodyBuilder,
    RigidBodyHandle,
};
use terrella::sdf::{Level, Plane};
use terrella::{Datum, Edit, LatLon, Shape, Style, Terrain, TerrainOptions, World};

const STYLES: [Style; 2] = [Style::Smooth, Style::Blocky];

struct Game {
    world: World,
    rapier: PhysicsWorld,
    ground: TerrainColliders,
}

impl Game {
    fn new(world: World, origin: DVec3) -> Self {
        Self { ground: TerrainColliders::new(&world, origin), rapier: PhysicsWorld::new(), world }
    }

    fn flat(style: Style) -> Self {
        Self::new(World::preset("flat").unwrap().with_style(style), DVec3::ZERO)
    }

    fn throw(
        &mut self,
        collider: ColliderBuilder,
        from: DVec3,
        velocity: DVec3,
    ) -> RigidBodyHandle {
        let body = RigidBodyBuilder::dynamic()
            .translation(self.ground.to_local(from))
            .linvel(velocity.as_vec3());
        let (handle, _) = self.rapier.insert(body, collider);
        self.ground.register(handle);
        handle
    }

    fn run(&mut self, steps: u32) {
        for _ in 0..steps {
            self.ground.settle(&self.world, &mut self.rapier).unwrap();
            self.rapier.step();
        }
    }

    fn position(&self, body: RigidBodyHandle) -> DVec3 {
        self.ground.to_world(self.rapier.bodies[body].translation())
    }

    fn is_in_ground(&self, body: RigidBodyHandle) -> bool {
        self.world.material(self.position(body)).is_some()
    }

    /// Whether the body's centre is at least `metres` from the nearest terrain triangle, on the air
    /// side.
    fn is_clear_of_the_mesh(&self, body: RigidBodyHandle, metres: f32) -> bool {
        let middle = self.rapier.bodies[body].translation();
        let colliders = self.ground.colliders().map(|handle| &self.rapier.colliders[handle]);
        let nearest = colliders
            .map(|collider| collider.shape().project_point(collider.position(), middle, false))
            .min_by_key(|nearest| nearest.point.distance(middle).to_bits());
        nearest.is_some_and(|nearest| {
            !nearest.is_inside && (metres..1.0).contains(&nearest.point.distance(middle))
        })
    }
}

fn cube() -> ColliderBuilder {
    ColliderBuilder::cuboid(0.5, 0.5, 0.5)
}

#[test]
fn a_body_waits_for_its_ground_on_the_first_frame_and_after_a_teleport() {
    for style in STYLES {
        let mut game = Game::flat(style);
        let body = game.throw(cube(), DVec3::Y * 0.6, DVec3::NEG_Y * 50.0);
        for place in [Vec3::new(0.0, 0.6, 0.0), Vec3::new(90_000.0, 0.6, 0.0)] {
            game.rapier.bodies[body].set_translation(place, true);
            game.ground.update(&game.world, &mut game.rapier).unwrap();
            assert!(!game.ground.is_ready(body));
            for _ in 0..300 {
                game.rapier.step();
            }
            assert!((game.position(body).y - 0.6).abs() < 1e-6, "it moved with no ground under it");
            game.run(200);
            assert!(
                game.ground.is_ready(body) && game.rapier.bodies[body].linvel().length() < 0.01
            );
            assert!(
                (game.position(body).y - 0.5).abs() < 0.03,
                "{style:?}: {}",
                game.position(body)
            );
        }
        assert!(game.ground.colliders().count() <= 4, "the first place still has colliders");
        game.rapier.remove_body(body);
        game.run(70);
        assert_eq!(game.rapier.colliders.len(), 0);
    }
}

#[test]
fn a_body_that_hits_earth_at_300_m_a_second_stops() {
    for style in STYLES {
        let world = World::from_toml("radius = 6371000", "").unwrap().with_style(style);
        let site = world.ground(LatLon::new(3.0, 92.0).unwrap()).unwrap();
        let mut game = Game::new(world, site + site.normalize() * 2500.0);
        let body = game.throw(cube(), game.ground.origin(), site.normalize() * -300.0);
        // It lands on a corner, and tumbles for a good while.
        for _ in 0..3000 {
            game.run(1);
            assert!(!game.is_in_ground(body), "{style:?}");
        }
        assert!(game.ground.origin().distance(site) < 1100.0, "the origin did not follow");
        assert!(
            game.rapier.bodies[body].linvel().length() < 0.1
                && game.world.datum().height(game.position(body)) < 2.5,
            "{style:?}"
        );
    }
}

#[test]
fn gravity_points_to_the_centre_from_every_side() {
    let mut game = Game::new(World::from_toml("radius = 20", "").unwrap(), DVec3::Y * 25.0);
    let ways = [DVec3::X, DVec3::NEG_Y, DVec3::NEG_Z];
    let bodies = ways.map(|way| game.throw(ColliderBuilder::ball(0.5), way * 40.0, DVec3::ZERO));
    game.run(60);
    for (body, way) in bodies.into_iter().zip(ways) {
        assert!(
            game.position(body).distance(way * (40.0 - 9.81 / 2.0)) < 0.2,
            "{}",
            game.position(body)
        );
    }
}

/// Calls `step` until `body`, moving at `speed`, should have gone 1,920 m along X and 1,440 m along
/// Z, across 105 chunk borders. Checks that it got there, and that its height never changed by
/// `play` metres or more.
fn assert_level_and_even(
    game: &mut Game,
    body: RigidBodyHandle,
    speed: f32,
    play: f64,
    mut step: impl FnMut(&mut Game),
) {
    let (style, start) = (game.world.style(), game.position(body));
    for number in 0..(2400.0 / speed * 60.0) as u32 {
        step(game);
        assert!(
            (game.position(body).y - start.y).abs() < play,
            "{style:?}, step {number}: it hops or dips to {}",
            game.position(body)
        );
    }
    let gone = game.position(body) - start;
    assert!(
        gone.distance(DVec3::new(1920.0, 0.0, 1440.0)) < 5.0,
        "{style:?}: it snagged, and went {gone}"
    );
}

#[test]
fn a_box_slides_over_100_chunk_borders() {
    for style in STYLES {
        let mut game = Game::flat(style);
        let slippery = cube().friction(0.0).friction_combine_rule(CoefficientCombineRule::Min);
        let body = game.throw(slippery, DVec3::new(0.0, 0.5, -9.3), DVec3::ZERO);
        game.run(60);
        game.rapier.bodies[body].set_linvel(Vec3::new(16.0, 0.0, 12.0), true);
        assert_level_and_even(&mut game, body, 20.0, 0.005, |game| game.run(1));
    }
}

#[test]
fn a_capsule_walks_over_100_chunk_borders() {
    for style in STYLES {
        let mut game = Game::flat(style);
        let (walker, capsule) = game.rapier.insert(
            RigidBodyBuilder::kinematic_position_based().translation(Vec3::Y),
            ColliderBuilder::capsule_y(0.5, 0.4),
        );
        game.ground.register(walker);
        let walk = |game: &mut Game, velocity: Vec3| {
            game.run(1);
            let (pose, shape) =
                (*game.rapier.bodies[walker].position(), game.rapier.colliders[capsule].shape());
            let queries = game.rapier.query_pipeline_with_filter(QueryFilter::only_fixed());
            let moved = KinematicCharacterController::default().move_shape(
                1.0 / 60.0,
                &queries,
                shape,
                &pose,
                velocity / 60.0,
                |_| (),
            );
            game.rapier.bodies[walker]
                .set_next_kinematic_translation(pose.translation + moved.translation);
        };
        (0..60).for_each(|_| walk(&mut game, Vec3::NEG_Y));
        // The controller keeps a gap of 18 mm above the ground, and its height varies within that
        // gap.
        assert_level_and_even(&mut game, walker, 5.0, 0.018, |game| {
            walk(game, Vec3::new(4.0, 0.0, 3.0))
        });
    }
}

#[test]
fn a_ball_rolls_down_a_ramp_as_it_does_on_a_plane() {
    let normal = DVec3::new(0.15, 1.0, 0.08).normalize();
    let mut game = Game::new(
        World::from_field(Plane::new(DVec3::ZERO, normal), Datum::Flat, 1.0).unwrap(),
        DVec3::ZERO,
    );
    let ball = game.throw(ColliderBuilder::ball(0.5), normal * 0.5, DVec3::ZERO);
    let mut ideal = PhysicsWorld::new();
    let slab = Pose::from_parts(
        (normal * -1.0).as_vec3(),
        DQuat::from_rotation_arc(DVec3::Y, normal).as_quat(),
    );
    ideal.insert(RigidBodyBuilder::fixed().pose(slab), ColliderBuilder::cuboid(200.0, 1.0, 200.0));
    let (twin, _) = ideal.insert(
        RigidBodyBuilder::dynamic().translation((normal * 0.5).as_vec3()),
        ColliderBuilder::ball(0.5),
    );
    for _ in 0..720 {
        game.run(1);
        ideal.step();
    }
    let expected = ideal.bodies[twin].translation().as_dvec3();
    assert!(
        expected.length() > 70.0
            && game.position(ball).distance(expected) < 0.01 * expected.length(),
        "{} and {expected}",
        game.position(ball)
    );
}

#[test]
fn balls_fired_at_the_joins_between_blocks_bounce_as_off_one_box() {
    for target in [
        DVec3::new(5.0, 0.0, 5.5),
        DVec3::new(5.0, 0.0, 5.0),
        DVec3::new(32.0, 0.0, 7.5),
        DVec3::ZERO,
    ] {
        for velocity in
            [DVec3::NEG_Y * 20.0, DVec3::new(12.0, -15.0, 5.0), DVec3::new(-30.0, -90.0, 0.0)]
        {
            let (mut game, start) =
                (Game::flat(Style::Blocky), target + DVec3::Y * 0.3 - velocity * 0.1);
            let ball = game.throw(ColliderBuilder::ball(0.3).restitution(1.0), start, velocity);
            let mut ideal = PhysicsWorld::new();
            ideal.insert(
                RigidBodyBuilder::fixed().translation(Vec3::NEG_Y * 5.0),
                ColliderBuilder::cuboid(99.0, 5.0, 99.0),
            );
            let twin = RigidBodyBuilder::dynamic()
                .translation(start.as_vec3())
                .linvel(velocity.as_vec3())
                .ccd_enabled(true);
            let (twin, _) = ideal.insert(twin, ColliderBuilder::ball(0.3).restitution(1.0));
            for _ in 0..15 {
                game.run(1);
                ideal.step();
                assert!(game.position(ball).y > 0.0, "inside, at {target}");
            }
            let (found, expected) =
                (game.rapier.bodies[ball].linvel(), ideal.bodies[twin].linvel());
            assert!(
                found.distance(expected) < 0.05 * velocity.length() as f32,
                "at {target}: {found} and {expected}"
            );
        }
    }
}

#[test]
fn an_edit_wakes_the_bodies_on_it_and_lifts_out_those_that_it_buries() {
    for style in STYLES {
        let mut game = Game::flat(style);
        let body = game.throw(cube(), DVec3::Y, DVec3::ZERO);
        game.run(300);
        assert!(game.rapier.bodies[body].is_sleeping());
        game.world
            .edit(&Edit::dig(Shape::cuboid(DVec3::ZERO, DVec3::splat(9.0), DQuat::IDENTITY)))
            .unwrap();
        game.run(300);
        assert!((game.position(body).y + 3.75).abs() < 0.3, "{style:?}: {}", game.position(body));
        game.world
            .edit(&Edit::add(Shape::cuboid(DVec3::ZERO, DVec3::splat(21.0), DQuat::IDENTITY)))
            .unwrap();
        game.run(120);
        assert!((game.position(body).y - 11.25).abs() < 0.3, "{style:?}: {}", game.position(body));
    }
}

#[test]
fn of_1000_bodies_dropped_on_the_giant_while_it_is_dug_none_ends_up_under_the_ground() {
    let (giant, mut random) = (World::preset("giant").unwrap(), fastrand::Rng::with_seed(1));
    let mut landed = 0;
    for group in 0..40 {
        let mut world = giant.clone().with_style(STYLES[group % 2]);
        let site = world
            .ground(LatLon::new(random.f64() * 180.0 - 90.0, random.f64() * 360.0).unwrap())
            .unwrap();
        let mut game = Game::new(world.clone(), site);
        let mut offset = || DVec3::new(random.f64(), random.f64(), random.f64()) * 2.0 - 1.0;
        let bodies = [0; 25].map(|_| {
            let collider = if offset().x > 0.0 { cube() } else { ColliderBuilder::ball(0.4) };
            let up = site.normalize();
            game.throw(
                collider,
                site + up * 30.0 + offset() * 12.0,
                offset() * 3.0 - up * (10.0 + 290.0 * offset().x.abs().powi(2)),
            )
        });
        for step in 0..200_u32 {
            if step % 20 == 10 {
                world
                    .edit(&Edit::dig(Shape::sphere(game.position(bodies[step as usize / 20]), 3.0)))
                    .unwrap();
                game.world = world.clone();
            }
            // Only every eighth step waits for colliders. On the others they may be missing, or
            // lack the latest edits.
            if step % 8 == 0 {
                game.run(1);
            } else {
                game.ground.update(&game.world, &mut game.rapier).unwrap();
                game.rapier.step();
            }
        }
        game.run(1);
        for body in bodies {
            // The mesh rounds off the sharp rim of a dig, so a ball that rolls over one can be
            // inside the field while it is outside the mesh.
            assert!(
                !game.is_in_ground(body) || game.is_clear_of_the_mesh(body, 0.3),
                "group {group}: {} m",
                game.world.distance(game.position(body))
            );
        }
        landed +=
            bodies.iter().filter(|&&body| game.world.distance(game.position(body)) < 2.0).count();
    }
    assert!(landed > 500, "only {landed} got to the ground");
}

#[test]
fn a_nan_position_or_an_absurd_speed_is_an_error_and_builds_nothing() {
    for (from, velocity, quantity) in [
        (DVec3::NAN, DVec3::ZERO, "position"),
        (DVec3::Y, DVec3::X * 1e12, "speed"),
        (DVec3::Y, DVec3::NAN, "speed"),
    ] {
        let mut game = Game::flat(Style::Smooth);
        let body = game.throw(cube(), from, velocity);
        for _ in 0..20 {
            let error = game.ground.settle(&game.world, &mut game.rapier).unwrap_err();
            assert!(error.body == body && error.to_string().contains(quantity), "{error}");
        }
        assert_eq!(game.ground.colliders().count(), 0);
    }
}

fn flat_with_voxels_of(size: f64, style: Style) -> Game {
    let world = World::from_toml(&format!("shape = 'flat'\nvoxel_size = {size}"), "").unwrap();
    Game::new(world.with_style(style), DVec3::ZERO)
}

#[test]
fn a_cube_rests_on_voxels_of_any_size_or_is_refused_as_too_small() {
    for (style, largest) in [(Style::Smooth, 40.0), (Style::Blocky, 4000.0)] {
        for size in [0.1, 7.0, 40.0, 100.0, 1000.0, 4000.0, 1e5, 1e6] {
            let mut game = flat_with_voxels_of(size, style);
            let body = game.throw(cube(), DVec3::new(-3.3, 3.0, 7.1), DVec3::ZERO);
            if size <= largest {
                game.run(200);
                let height = game.position(body).y;
                assert!((height - 0.5).abs() < 0.05, "{style:?}, {size} m: {height}");
            } else {
                let error = game.ground.settle(&game.world, &mut game.rapier).unwrap_err();
                assert!(error.to_string().contains("too small"), "{error}");
            }
        }
    }
}

#[test]
fn a_long_fall_onto_small_voxels_lands_and_needs_colliders_only_at_the_ground() {
    for style in STYLES {
        let mut game = flat_with_voxels_of(0.01, style);
        let small = || ColliderBuilder::ball(0.1);
        let body = game.throw(small(), DVec3::Y * 500.0, DVec3::NEG_Y * 300.0);
        for _ in 0..200 {
            game.run(1);
            assert!(game.position(body).y > 0.0 && game.ground.colliders().count() <= 8);
        }
        assert!((game.position(body).y - 0.1).abs() < 0.01, "{}", game.position(body));

        game.rapier.bodies[body].set_linvel(Vec3::X * 9000.0, true);
        let error = game.ground.settle(&game.world, &mut game.rapier).unwrap_err();
        assert!(error.to_string().contains("along the ground"), "{error}");
    }
}

#[test]
fn rays_aimed_at_mesh_vertices_and_edges_all_hit() {
    for style in STYLES {
        let world = World::from_toml("radius = 24.4", "").unwrap().with_style(style);
        let mut terrain = Terrain::new(world.clone(), TerrainOptions::default()).unwrap();
        terrain.settle(DVec3::ZERO);
        let chunks = terrain.chunks().filter(|chunk| chunk.key().level == Level::FINEST);
        let targets: Vec<_> = terrella_tests::triangles(chunks)
            .step_by(7)
            .flat_map(|[a, b, _]| [a, a.midpoint(b)])
            .collect();
        assert!(targets.len() > 2000);
        for target in targets {
            let hit = world
                .raycast(target * 3.0, -target, f64::INFINITY)
                .unwrap_or_else(|| panic!("{style:?}: missed {target}"));
            assert!(
                hit.position.distance(target) < if style == Style::Smooth { 0.05 } else { 1.8 },
                "{style:?}: {target}, {hit:?}"
            );
        }
    }
}

#[test]
fn a_game_s_bullet_hits_a_registered_body_and_stays_a_bullet() {
    let mut game = Game::flat(Style::Smooth);
    let target =
        game.throw(ColliderBuilder::cuboid(0.1, 1.0, 1.0), DVec3::new(0.0, 1.0, 0.0), DVec3::ZERO);
    let bullet =
        game.throw(ColliderBuilder::ball(0.05), DVec3::new(-12.0, 1.0, 0.0), DVec3::X * 300.0);
    game.rapier.bodies[bullet].enable_ccd(true);
    game.run(6);
    assert!(
        game.position(bullet).x < game.position(target).x,
        "it is at {}",
        game.position(bullet)
    );
    assert_eq!([target, bullet].map(|it| game.rapier.bodies[it].is_ccd_enabled()), [false, true]);
}

#[test]
fn a_body_keeps_a_speed_over_rapier_s_default_limit_and_still_lands_unless_the_game_sets_a_limit() {
    for (limit, expected) in [(None, 3000.0), (Some(50.0), 50.0)] {
        let mut game = Game::flat(Style::Smooth);
        let parameters = &mut game.rapier.integration_parameters;
        parameters.normalized_max_linear_velocity =
            limit.unwrap_or(parameters.normalized_max_linear_velocity);
        let body = game.throw(ColliderBuilder::ball(0.5), DVec3::Y * 120.0, DVec3::NEG_Y * 3000.0);
        game.run(1);
        assert!(
            (game.rapier.bodies[body].linvel().length() - expected).abs() < 1.0,
            "{}",
            game.rapier.bodies[body].linvel()
        );
        game.run(200);
        assert!((0.4..0.6).contains(&game.position(body).y), "{}", game.position(body));
    }
}
