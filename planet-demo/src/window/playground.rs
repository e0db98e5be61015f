//! Physics in the window: walking, and things to throw.

use std::collections::VecDeque;
use std::time::Duration;

use glam::{DVec3, Quat, Vec3};
use terrella::physics::TerrainColliders;
use terrella::physics::rapier3d::control::{
    CharacterAutostep, CharacterLength, KinematicCharacterController,
};
use terrella::physics::rapier3d::prelude::*;
use terrella::{Camera, World};

const MOST_TOYS: usize = 100;
/// Toys that are left this many metres behind are put away.
const LEFT_BEHIND: f64 = 2000.0;
/// In metres a second.
const THROW_SPEED: f32 = 14.0;
const WALK_SPEED: f32 = 5.0;
const JUMP_SPEED: f32 = 5.5;
const FASTEST_FALL: f32 = 80.0;
/// From the walker's middle to its eye, in metres.
const EYE: f64 = 0.7;

struct Walker {
    body: RigidBodyHandle,
    /// In metres a second.
    climb: f32,
    grounded: bool,
}

pub(crate) struct Playground {
    pub(crate) rapier: PhysicsWorld,
    pub(crate) ground: TerrainColliders,
    pub(crate) toys: VecDeque<RigidBodyHandle>,
    walker: Option<Walker>,
    /// Time that has passed and is too short for a step.
    unspent: f32,
}

impl Playground {
    pub(super) fn new(world: &World) -> Self {
        Self {
            rapier: PhysicsWorld::new(),
            ground: TerrainColliders::new(world, DVec3::ZERO),
            toys: VecDeque::new(),
            walker: None,
            unspent: 0.0,
        }
    }

    pub(super) fn is_walking(&self) -> bool {
        self.walker.is_some()
    }

    fn add(
        &mut self,
        body: RigidBodyBuilder,
        collider: ColliderBuilder,
        at: DVec3,
        world: &World,
    ) -> RigidBodyHandle {
        if self.rapier.bodies.is_empty() {
            *self = Self { ground: TerrainColliders::new(world, at), ..Self::new(world) };
        }
        let (handle, _) = self.rapier.insert(body.translation(self.ground.to_local(at)), collider);
        self.ground.register(handle);
        handle
    }

    pub(super) fn throw(&mut self, collider: ColliderBuilder, camera: &Camera, world: &World) {
        let body = RigidBodyBuilder::dynamic()
            .linvel(camera.forward().as_vec3() * THROW_SPEED)
            .angular_damping(0.3);
        let toy =
            self.add(body, collider.restitution(0.3), camera.eye + camera.forward() * 1.5, world);
        self.toys.push_back(toy);
    }

    /// Starts to walk from `eye`, or from the ground below it if that is far down. Or stops.
    pub(super) fn toggle_walking(&mut self, eye: DVec3, world: &World) {
        if let Some(walker) = self.walker.take() {
            self.rapier.remove_body(walker.body);
            return;
        }
        let up = world.datum().up(eye);
        let drop = world.raycast(eye, -up, f64::INFINITY).map_or(0.0, |hit| hit.distance - 2.0);
        let at = eye - up * (EYE + drop);
        self.put_away_toys(at);
        let body = self.add(
            RigidBodyBuilder::kinematic_position_based(),
            ColliderBuilder::capsule_y(0.5, 0.35),
            at,
            world,
        );
        self.walker = Some(Walker { body, climb: 0.0, grounded: false });
    }

    fn put_away_toys(&mut self, viewer: DVec3) {
        let mut surplus = self.toys.len().saturating_sub(MOST_TOYS);
        self.toys.retain(|&toy| {
            let is_near =
                self.ground.to_world(self.rapier.bodies[toy].translation()).distance(viewer)
                    < LEFT_BEHIND;
            let stays = is_near && surplus == 0;
            surplus = surplus.saturating_sub(1);
            stays || self.rapier.remove_body(toy).is_none()
        });
    }

    /// Runs the steps that fit in `elapsed`. Returns the walker's eye, if it is walking.
    pub(super) fn update(
        &mut self,
        world: &World,
        viewer: DVec3,
        heading: DVec3,
        jump: bool,
        elapsed: Duration,
    ) -> Option<DVec3> {
        self.put_away_toys(viewer);
        self.unspent += elapsed.as_secs_f32();
        while self.unspent >= self.rapier.integration_parameters.dt {
            self.unspent -= self.rapier.integration_parameters.dt;
            if let Err(error) = self.ground.update(world, &mut self.rapier) {
                log::warn!("{error}");
            }
            self.rapier.step();
            self.walk(world, heading.as_vec3(), jump);
        }
        let middle =
            self.ground.to_world(self.rapier.bodies[self.walker.as_ref()?.body].translation());
        Some(middle + world.datum().up(middle) * EYE)
    }

    fn walk(&mut self, world: &World, heading: Vec3, jump: bool) {
        let Some(walker) = self.walker.as_mut().filter(|walker| self.ground.is_ready(walker.body))
        else {
            return;
        };
        let (body, step) =
            (&self.rapier.bodies[walker.body], self.rapier.integration_parameters.dt);
        let up = world.datum().up(self.ground.to_world(body.translation())).as_vec3();
        // Pressed into the ground, the controller would stutter. It snaps to the ground instead.
        walker.climb = match (walker.grounded, jump) {
            (true, true) => JUMP_SPEED,
            (true, false) => 0.0,
            (false, _) => (walker.climb - self.rapier.gravity.length() * step).max(-FASTEST_FALL),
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
            (heading * WALK_SPEED + up * walker.climb) * step,
            |_| (),
        );
        walker.grounded = moved.grounded && walker.climb <= 0.0;
        pose.translation += moved.translation;
        self.rapier.bodies[walker.body].set_next_kinematic_position(pose);
    }
}
