//! The physics bodies in the window: the walking character, thrown boxes and balls, and pieces that have been cut free.

use std::collections::VecDeque;
use std::time::Duration;

use glam::{DVec3, Quat, Vec3};
use terrella::physics::TerrainColliders;
use terrella::physics::rapier3d::control::{
    CharacterAutostep, CharacterLength, KinematicCharacterController,
};
use terrella::physics::rapier3d::prelude::*;
use terrella::render::{Object, ObjectMesh};
use terrella::{Camera, Piece, Terrain, TerrainEvent, World};

const MAX_THINGS: usize = 100;
/// Half the width of a thrown box or ball, in metres.
const THROWN_RADIUS: f32 = 0.4;
/// A piece of fewer voxels than this turns to dust.
const LEAST_PIECE: f64 = 0.05;
/// Things are removed when they are this many metres from the viewer.
const DESPAWN_DISTANCE: f64 = 2000.0;
/// In metres a second.
const THROW_SPEED: f32 = 14.0;
const WALK_SPEED: f32 = 5.0;
const JUMP_SPEED: f32 = 5.5;
const MAX_FALL_SPEED: f32 = 80.0;
/// From the walker's middle to its eye, in metres.
const EYE_HEIGHT: f64 = 0.7;

#[derive(Clone, Copy)]
pub(crate) enum Throw {
    Box,
    Ball,
}

/// A body that is drawn.
struct Thing {
    body: RigidBodyHandle,
    mesh: ObjectMesh,
    /// For a piece, its number.
    piece: Option<u64>,
    /// A piece is hidden while the terrain still shows it.
    is_shown: bool,
}

struct Walker {
    body: RigidBodyHandle,
    /// In metres a second, upwards.
    vertical_speed: f32,
    grounded: bool,
}

pub(crate) struct Bodies {
    pub(crate) rapier: PhysicsWorld,
    pub(crate) ground: TerrainColliders,
    /// Oldest first.
    things: VecDeque<Thing>,
    walker: Option<Walker>,
    /// Seconds that have passed and are not yet simulated, because they are less than one step.
    accumulator: f32,
}

impl Bodies {
    pub(crate) fn new(world: &World) -> Self {
        Self {
            rapier: PhysicsWorld::new(),
            ground: TerrainColliders::new(world, DVec3::ZERO).with_props(),
            things: VecDeque::new(),
            walker: None,
            accumulator: 0.0,
        }
    }

    pub(crate) fn is_walking(&self) -> bool {
        self.walker.is_some()
    }

    /// With no bodies to move, starts again with the physics origin `at` a place, so that `f32` is precise there.
    fn start_near(&mut self, at: DVec3, world: &World) {
        if self.rapier.bodies.is_empty() {
            *self =
                Self { ground: TerrainColliders::new(world, at).with_props(), ..Self::new(world) };
        }
    }

    fn add(
        &mut self,
        body: RigidBodyBuilder,
        collider: ColliderBuilder,
        at: DVec3,
        world: &World,
    ) -> RigidBodyHandle {
        self.start_near(at, world);
        let (handle, _) = self.rapier.insert(body.translation(self.ground.to_local(at)), collider);
        self.ground.register(handle);
        handle
    }

    pub(crate) fn throw(&mut self, thing: Throw, camera: &Camera, world: &World) {
        let (collider, mesh) = match thing {
            Throw::Box => (
                ColliderBuilder::cuboid(THROWN_RADIUS, THROWN_RADIUS, THROWN_RADIUS),
                ObjectMesh::cuboid(Vec3::splat(THROWN_RADIUS), [230, 170, 70]),
            ),
            Throw::Ball => (
                ColliderBuilder::ball(THROWN_RADIUS),
                ObjectMesh::ball(THROWN_RADIUS, [210, 70, 60]),
            ),
        };
        let body = RigidBodyBuilder::dynamic()
            .linvel(camera.forward().as_vec3() * THROW_SPEED)
            .angular_damping(0.3);
        let collider = collider.restitution(0.3).density(500.0);
        let body = self.add(body, collider, camera.eye + camera.forward() * 1.5, world);
        self.things.push_back(Thing { body, mesh, piece: None, is_shown: true });
    }

    /// Adds the pieces that the terrain's last update told of, and removes those that an undo has put back.
    pub(crate) fn follow(&mut self, terrain: &Terrain) {
        let world = terrain.world();
        let is_dust =
            |piece: &Piece| piece.volume < LEAST_PIECE * world.lattice().voxel_size().powi(3);
        for event in terrain.events() {
            match *event {
                TerrainEvent::Loose { number, .. } => {
                    let Some(piece) = Piece::new(world, number).filter(|it| !is_dust(it)) else {
                        continue;
                    };
                    log::info!("a piece of {:.0} kg is loose", piece.mass);
                    self.start_near(piece.origin, world);
                    let (body, mesh) = (
                        self.ground.insert_piece(&piece, &mut self.rapier),
                        ObjectMesh::of_piece(&piece, world),
                    );
                    self.things.push_back(Thing {
                        body,
                        mesh,
                        piece: Some(number),
                        is_shown: false,
                    });
                }
                TerrainEvent::Restored { number, .. } => {
                    self.things.retain(|it| {
                        it.piece != Some(number) || self.rapier.remove_body(it.body).is_none()
                    });
                }
                TerrainEvent::Ready { number, .. } => {
                    self.things.iter_mut().for_each(|it| it.is_shown |= it.piece <= Some(number));
                }
                _ => {}
            }
        }
    }

    /// The things, to be drawn.
    pub(crate) fn objects(&self) -> impl Iterator<Item = Object> {
        self.things.iter().filter(|thing| thing.is_shown).map(|thing| {
            let pose = self.rapier.bodies[thing.body].position();
            Object::new(&thing.mesh, self.ground.to_world(pose.translation), pose.rotation)
        })
    }

    /// Stops walking, or starts with the eye 2 m above the ground that is below `eye`. If there is
    /// no ground below, it starts at `eye`.
    pub(crate) fn toggle_walking(&mut self, eye: DVec3, world: &World) {
        if let Some(walker) = self.walker.take() {
            self.rapier.remove_body(walker.body);
            return;
        }
        let up = world.datum().up(eye);
        let drop = world.raycast(eye, -up, f64::INFINITY).map_or(0.0, |hit| hit.distance - 2.0);
        let at = eye - up * (EYE_HEIGHT + drop);
        self.remove_old_and_distant(at);
        let body = self.add(
            RigidBodyBuilder::kinematic_position_based(),
            ColliderBuilder::capsule_y(0.5, 0.35),
            at,
            world,
        );
        self.walker = Some(Walker { body, vertical_speed: 0.0, grounded: false });
    }

    /// Removes the oldest things beyond `MAX_THINGS`, and those far from `viewer`.
    fn remove_old_and_distant(&mut self, viewer: DVec3) {
        let mut surplus = self.things.len().saturating_sub(MAX_THINGS);
        self.things.retain(|&Thing { body: handle, .. }| {
            let is_near =
                self.ground.to_world(self.rapier.bodies[handle].translation()).distance(viewer)
                    < DESPAWN_DISTANCE;
            let stays = is_near && surplus == 0;
            surplus = surplus.saturating_sub(1);
            stays || self.rapier.remove_body(handle).is_none()
        });
    }

    /// Runs the steps that fit in `elapsed`. Returns the walker's eye, if it is walking.
    pub(crate) fn update(
        &mut self,
        world: &World,
        viewer: DVec3,
        heading: DVec3,
        jump: bool,
        elapsed: Duration,
    ) -> Option<DVec3> {
        self.remove_old_and_distant(viewer);
        self.accumulator += elapsed.as_secs_f32();
        while self.accumulator >= self.rapier.integration_parameters.dt {
            self.accumulator -= self.rapier.integration_parameters.dt;
            if let Err(error) = self.ground.update(world, &mut self.rapier) {
                log::warn!("{error}");
            }
            self.rapier.step();
            self.walk(world, heading.as_vec3(), jump);
        }
        let middle =
            self.ground.to_world(self.rapier.bodies[self.walker.as_ref()?.body].translation());
        Some(middle + world.datum().up(middle) * EYE_HEIGHT)
    }

    fn walk(&mut self, world: &World, heading: Vec3, jump: bool) {
        let Some(walker) = self.walker.as_mut().filter(|walker| self.ground.is_ready(walker.body))
        else {
            return;
        };
        let (body, step) =
            (&self.rapier.bodies[walker.body], self.rapier.integration_parameters.dt);
        let up = world.datum().up(self.ground.to_world(body.translation())).as_vec3();
        // No gravity on the ground: pushing the controller into it makes it stutter, and it snaps
        // to the ground by itself.
        walker.vertical_speed = match (walker.grounded, jump) {
            (true, true) => JUMP_SPEED,
            (true, false) => 0.0,
            (false, _) => {
                (walker.vertical_speed - self.rapier.gravity.length() * step).max(-MAX_FALL_SPEED)
            }
        };

        let controller = KinematicCharacterController {
            up,
            max_slope_climb_angle: 58_f32.to_radians(),
            min_slope_slide_angle: 58_f32.to_radians(),
            autostep: Some(CharacterAutostep {
                max_height: CharacterLength::Absolute(1.05),
                ..Default::default()
            }),
            ..Default::default()
        };
        let mut pose = Pose::from_parts(body.translation(), Quat::from_rotation_arc(Vec3::Y, up));
        let queries = self
            .rapier
            .query_pipeline_with_filter(QueryFilter::default().exclude_rigid_body(walker.body));
        let shape = self.rapier.colliders[body.colliders()[0]].shape();
        let moved = controller.move_shape(
            step,
            &queries,
            shape,
            &pose,
            (heading * WALK_SPEED + up * walker.vertical_speed) * step,
            |_| (),
        );
        walker.grounded = moved.grounded && walker.vertical_speed <= 0.0;
        pose.translation += moved.translation;
        self.rapier.bodies[walker.body].set_next_kinematic_position(pose);
    }
}
