//! Terrain colliders in a game's own rapier world.
//!
//! ```
//! use terrella::physics::{TerrainColliders, rapier3d::prelude::*};
//! use terrella::{LatLon, World};
//!
//! let world = World::from_toml("radius = 6371000", "")?;
//! let start = world.datum().position(LatLon::new(48.0, 2.0)?, 3.0);
//! let (mut rapier, mut ground) = (PhysicsWorld::new(), TerrainColliders::new(&world, start));
//! let body = RigidBodyBuilder::dynamic().translation(ground.to_local(start));
//! let (ball, _) = rapier.insert(body, ColliderBuilder::ball(0.5));
//! ground.register(ball);
//! for _ in 0..200 {
//!     ground.settle(&world, &mut rapier)?; // a game calls `update`, which never waits
//!     rapier.step();
//! }
//! let height = world.datum().height(ground.to_world(rapier.bodies[ball].translation()));
//! assert!((height - 0.5).abs() < 0.02);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Rapier works in `f32`, so its coordinates are counted from an origin that follows the bodies.
//! They must stay within [`TerrainColliders::MAX_SPREAD`] of it. Bodies that are farther apart than
//! that cannot touch: give each group its own rapier world and its own [`TerrainColliders`]. Those
//! are cheap, and all share one pool of workers.

// Colliders for registered bodies, built from the world and not from what is drawn.
// May use `base`, `import`, `world` and `terrain`.

mod body;
mod chunks;
mod path;
mod piece;
mod pool;
mod props;
mod shape;
mod walker;

use glam::{DVec3, Vec3};
pub use rapier3d;
use rapier3d::prelude::{
    ColliderHandle, ColliderSet, IntegrationParameters, IslandManager, PhysicsWorld,
    RigidBodyHandle, RigidBodySet, SoftBodySet,
};

pub use body::PhysicsError;
use body::Tracked;
use chunks::ColliderChunks;
pub use walker::{Gait, GaitError, Walker};

use crate::world::World;

/// The origin moves when the middle of the bodies is this many metres from it.
const REBASE_DISTANCE: f64 = 1000.0;

/// The parts of a rapier world that terrain needs. A `&mut PhysicsWorld` converts into it.
///
/// Rapier slows any body to 400 m/s by default. The conversion lifts that limit, unless the game has set another. A game
/// that fills this in itself sets `IntegrationParameters::normalized_max_linear_velocity`.
pub struct Rapier<'a> {
    /// The bodies.
    pub bodies: &'a mut RigidBodySet,
    /// The colliders. Those of the terrain are added to this set.
    pub colliders: &'a mut ColliderSet,
    /// Rapier needs this and `soft_bodies` to remove a collider.
    pub islands: &'a mut IslandManager,
    /// The soft bodies. They do not move with the origin.
    pub soft_bodies: &'a mut SoftBodySet,
    /// The gravity that the next step will use. It is turned to point down, and keeps its strength.
    pub gravity: &'a mut Vec3,
    /// The seconds in the next step.
    pub step: f32,
}

impl<'a> From<&'a mut PhysicsWorld> for Rapier<'a> {
    fn from(world: &'a mut PhysicsWorld) -> Self {
        let PhysicsWorld {
            bodies,
            colliders,
            islands,
            soft_bodies,
            gravity,
            integration_parameters,
            ..
        } = world;
        let limit = &mut integration_parameters.normalized_max_linear_velocity;
        if *limit == IntegrationParameters::default().normalized_max_linear_velocity {
            *limit = f32::MAX;
        }
        Self { bodies, colliders, islands, soft_bodies, gravity, step: integration_parameters.dt }
    }
}

/// Keeps colliders, at full detail, round some bodies and ahead of them, wherever the camera is.
#[derive(Debug)]
pub struct TerrainColliders {
    origin: DVec3,
    tracked: Vec<Tracked>,
    chunks: ColliderChunks,
}

impl TerrainColliders {
    /// How far a body may be from the origin, in metres. An `f32` has steps of 2 mm there.
    pub const MAX_SPREAD: f64 = 20_000.0;

    /// Starts with no bodies, and with rapier's origin at `origin`.
    pub fn new(world: &World, origin: DVec3) -> Self {
        Self { origin, tracked: Vec::new(), chunks: ColliderChunks::new(world) }
    }

    /// Gives the trunks and rocks of the world file colliders too. Call it before the first update.
    #[must_use]
    pub fn with_props(mut self) -> Self {
        self.chunks.add_props();
        self
    }

    /// Keeps ground round this body until it is removed from rapier or unregistered.
    pub fn register(&mut self, body: RigidBodyHandle) {
        if self.tracked.iter().all(|tracked| tracked.handle != body) {
            self.tracked.push(Tracked::new(body));
        }
    }

    /// Stops keeping ground round this body, and lets it go if it was held.
    pub fn unregister(&mut self, body: RigidBodyHandle, bodies: &mut RigidBodySet) {
        for mut tracked in self.tracked.extract_if(.., |tracked| tracked.handle == body) {
            if let Some(body) = bodies.get_mut(body) {
                tracked.hold(body, false);
            }
        }
    }

    /// The point of the world that is rapier's origin. An update may move it, and everything with it.
    pub fn origin(&self) -> DVec3 {
        self.origin
    }

    /// A point of the world in rapier's coordinates.
    pub fn to_local(&self, point: DVec3) -> Vec3 {
        (point - self.origin).as_vec3()
    }

    /// A point in rapier's coordinates, in the world.
    pub fn to_world(&self, point: Vec3) -> DVec3 {
        self.origin + point.as_dvec3()
    }

    /// Whether all the ground that a registered body can reach in the next step has its collider.
    ///
    /// Until it has, a dynamic body is disabled and keeps its velocity. Do not move a kinematic one.
    pub fn is_ready(&self, body: RigidBodyHandle) -> bool {
        self.tracked.iter().any(|tracked| tracked.handle == body && tracked.ready)
    }

    /// The colliders of the terrain, and of any props.
    pub fn colliders(&self) -> impl Iterator<Item = ColliderHandle> {
        self.chunks.handles()
    }

    /// Call it before each step. It never waits.
    ///
    /// It takes in finished colliders, swaps all those of an edit together, wakes the bodies on them
    /// and lifts out the buried, starts what is needed next, and turns gravity towards the centre.
    ///
    /// # Errors
    /// If a body's place, speed or size is out of range. That body is disabled, and the others
    /// are updated as usual.
    pub fn update<'a>(
        &mut self,
        world: &World,
        rapier: impl Into<Rapier<'a>>,
    ) -> Result<(), PhysicsError> {
        let mut rapier = rapier.into();
        let result = self.upkeep(world, &mut rapier);
        self.apply_gravity(world, &mut rapier);
        result
    }

    /// [`TerrainColliders::update`], after waiting until every body is ready and every edit is in.
    /// A server that steps this way never has a body held.
    ///
    /// # Errors
    /// As for [`TerrainColliders::update`].
    pub fn settle<'a>(
        &mut self,
        world: &World,
        rapier: impl Into<Rapier<'a>>,
    ) -> Result<(), PhysicsError> {
        let mut rapier = rapier.into();
        let mut result = self.upkeep(world, &mut rapier);
        while self.chunks.wait() {
            result = self.upkeep(world, &mut rapier);
        }
        self.apply_gravity(world, &mut rapier);
        result
    }

    fn upkeep(&mut self, world: &World, rapier: &mut Rapier<'_>) -> Result<(), PhysicsError> {
        self.tracked.retain(|tracked| rapier.bodies.contains(tracked.handle));
        self.follow_bodies(rapier);
        let edited = self.chunks.receive(self.origin, rapier);
        let mut result = Ok(());
        for tracked in &mut self.tracked {
            let motion = tracked.prepare(self.origin, self.chunks.shown(), edited.as_ref(), rapier);
            let ready = motion.and_then(|motion| {
                let ready = self.chunks.want(&motion, rapier.step);
                ready.ok_or_else(|| tracked.too_fast_over_ground(&motion, world))
            });
            tracked.ready = match ready {
                Ok(ready) => ready && !tracked.is_attached(self.chunks.shown()),
                Err(error) => {
                    result = result.and(Err(error));
                    false
                }
            };
            if tracked.should_toggle_hold(&rapier.bodies[tracked.handle]) {
                tracked.hold(&mut rapier.bodies[tracked.handle], !tracked.ready);
            }
        }
        self.chunks.start_and_evict(world, rapier);
        result
    }

    /// Moves the origin to the middle of the bodies, if they have drifted from it.
    fn follow_bodies(&mut self, rapier: &mut Rapier<'_>) {
        let places = self
            .tracked
            .iter()
            .map(|tracked| rapier.bodies[tracked.handle].translation().as_dvec3());
        // The median is not dragged away by one body that is lost.
        let mut places: Vec<_> = places.filter(|place| place.is_finite()).collect();
        let middle = DVec3::from([0, 1, 2].map(|axis| {
            places.sort_unstable_by(|a, b| a[axis].total_cmp(&b[axis]));
            places.get(places.len() / 2).map_or(0.0, |place| place[axis])
        }));
        if middle.length() > REBASE_DISTANCE {
            let shift = middle.round().as_vec3();
            self.origin += shift.as_dvec3();
            for (_, body) in rapier.bodies.iter_mut() {
                let next = body.next_position().translation;
                body.set_translation(body.translation() - shift, false);
                body.set_next_kinematic_translation(next - shift);
            }
            for (_, collider) in
                rapier.colliders.iter_mut().filter(|(_, collider)| collider.parent().is_none())
            {
                collider.set_translation(collider.translation() - shift);
            }
            self.chunks.place(self.origin, rapier.colliders);
        }
    }

    /// Rapier has one gravity vector for all bodies. It is set to gravity at the origin, and each
    /// body's velocity is corrected by the difference at its own place.
    fn apply_gravity(&self, world: &World, rapier: &mut Rapier<'_>) {
        let strength = rapier.gravity.length();
        let gravity_at = |point| -world.datum().up(point).as_vec3() * strength;
        *rapier.gravity = gravity_at(self.origin);
        for tracked in self.tracked.iter().filter(|tracked| tracked.ready) {
            let body = &rapier.bodies[tracked.handle];
            if body.is_dynamic() && !body.is_sleeping() {
                let pull = (gravity_at(self.to_world(body.translation())) - *rapier.gravity)
                    * body.gravity_scale();
                let velocity = body.linvel() + pull * rapier.step;
                rapier.bodies[tracked.handle].set_linvel(velocity, false);
            }
        }
    }
}
