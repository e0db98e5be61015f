//! The physics bodies in the window: the walking character, thrown boxes and balls, and pieces that have been cut free.

use std::collections::VecDeque;
use std::time::Duration;

use glam::{DVec3, Vec3};
use terrella::physics::rapier3d::prelude::*;
use terrella::physics::{TerrainColliders, Walker};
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
const WALK_SPEED: f64 = 5.0;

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
        let at = camera.eye + camera.forward() * 1.5;
        self.start_near(at, world);
        let (body, _) = self.rapier.insert(body.translation(self.ground.to_local(at)), collider);
        self.ground.register(body);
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

    /// Stops walking, or starts on the ground that is below `eye`. If there is none, it starts at `eye`.
    pub(crate) fn toggle_walking(&mut self, eye: DVec3, world: &World) {
        if let Some(walker) = self.walker.take() {
            self.rapier.remove_body(walker.body());
            return;
        }
        let feet = world
            .raycast(eye, -world.datum().up(eye), f64::INFINITY)
            .map_or(eye, |hit| hit.position);
        self.remove_old_and_distant(feet);
        self.start_near(feet, world);
        self.walker = Some(Walker::new(feet, world, &mut self.ground, &mut self.rapier));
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
            if let Some(walker) = &mut self.walker {
                walker.walk(heading * WALK_SPEED, jump, world, &self.ground, &mut self.rapier);
            }
            self.rapier.step();
        }
        self.walker.as_ref().map(Walker::eye)
    }
}
