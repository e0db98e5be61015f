//! Asks for colliders round each body, and holds the body until they are there.

use avian3d::prelude::*;
use bevy::ecs::entity::EntityHashMap;
use bevy::ecs::query::QueryData;
use bevy::prelude::*;
use big_space::prelude::CellCoord;
use terrella::glam::DVec3;
use terrella::sdf::{Aabb, Level};
use terrella::{Needs, World};

use super::Stage;
use crate::Planet;
use crate::space::Convert;
use crate::viewers::Roster;

/// Farther from avian's origin than this many metres, `f32` is too coarse for contacts.
const MAX_SPREAD: f64 = 20_000.0;
/// Colliders are built this many seconds of a body's travel round it.
const LOOK_AHEAD: f64 = 0.75;
/// The least and the most that they reach, in chunks.
const REACH: [f64; 2] = [1.01, 6.0];
/// A body that an edit has buried is lifted by at most this many voxels.
const MAX_LIFT: u32 = 256;

/// A body has this while the ground round it has no colliders, or they lack an edit, or it is too far from the floating
/// origin. It stays where it is meanwhile, and keeps its velocity.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct Held {
    /// How it was before the step, which is then undone. Avian's `RigidBodyDisabled` cannot serve: its islands go wrong
    /// when a body that touches another is enabled again.
    before: (Position, Rotation, LinearVelocity, AngularVelocity),
}

/// How far a body's colliders reach from its position, in metres.
#[derive(Component, Clone, Copy, PartialEq)]
pub(super) struct Radius(f32);

#[derive(QueryData)]
pub(super) struct Body {
    entity: Entity,
    kind: &'static RigidBody,
    parent: &'static ChildOf,
    cell: Option<&'static CellCoord>,
    transform: &'static Transform,
    velocity: &'static LinearVelocity,
    radius: Option<&'static Radius>,
    is_held: Has<Held>,
}

impl BodyItem<'_, '_> {
    fn position(&self) -> DVec3 {
        Planet::position(&self.cell.copied().unwrap_or_default(), self.transform)
    }

    fn is_on(&self, stage: &Stage) -> bool {
        Some(self.parent.parent()) == stage.planet
            && self.position().convert().distance(stage.origin) < MAX_SPREAD
    }

    fn may_move(&self, planet: &Planet, stage: &Stage, time: &Time<Fixed>) -> bool {
        let most = (REACH[1] - 0.5) * planet.world().lattice().chunk_size(Level::FINEST);
        let reach = self.reach(2.0 * time.timestep().as_secs_f64()).min(most);
        self.kind.is_static()
            || (self.is_on(stage)
                && planet.terrain.has_colliders(Aabb::around(self.position(), DVec3::splat(reach))))
    }

    /// How many metres from its position it can touch within `seconds`.
    fn reach(&self, seconds: f64) -> f64 {
        f64::from(self.radius.map_or(0.0, |it| it.0)) + f64::from(self.velocity.length()) * seconds
    }
}

pub(super) fn measure(
    mut commands: Commands,
    bodies: Query<(Entity, &RigidBody, &RigidBodyColliders, Option<&Radius>)>,
    colliders: Query<(&Collider, &ColliderTransform)>,
) {
    for (body, _, parts, known) in bodies.iter().filter(|it| !it.1.is_static()) {
        let reach = |(shape, place): (&Collider, &ColliderTransform)| {
            let ball = shape.shape_scaled().compute_local_bounding_sphere();
            place.translation.length() + ball.center.length() + ball.radius
        };
        let radius = Radius(colliders.iter_many(parts.iter()).map(reach).fold(0.0, f32::max));
        if known != Some(&radius) {
            commands.entity(body).insert(radius);
        }
    }
}

pub(super) fn ask_for_colliders(
    mut rosters: Local<EntityHashMap<Roster>>,
    mut planets: Query<(Entity, &mut Planet)>,
    bodies: Query<Body>,
    stage: Res<Stage>,
) {
    rosters.retain(|&planet, _| planets.contains(planet));
    for (entity, mut planet) in &mut planets {
        let chunk_size = planet.world().lattice().chunk_size(Level::FINEST);
        let moving = bodies
            .iter()
            .filter(|it| !it.kind.is_static() && it.parent.parent() == entity && it.is_on(&stage));
        let wanted = moving.map(|body| {
            let reach = (0.5 + body.reach(LOOK_AHEAD) / chunk_size).clamp(REACH[0], REACH[1]);
            (
                body.entity,
                terrella::Viewer::new(body.position())
                    .with_needs(Needs::Colliders)
                    .with_shell_radius(reach),
            )
        });
        rosters
            .entry(entity)
            .or_default()
            .keep(&mut planet.bypass_change_detection().terrain, wanted);
    }
}

pub(super) fn hold(
    mut commands: Commands,
    bodies: Query<Body>,
    planets: Query<&Planet>,
    stage: Res<Stage>,
    time: Res<Time<Fixed>>,
) {
    for body in bodies.iter().filter(|it| !it.is_held) {
        let Ok(planet) = planets.get(body.parent.parent()) else { continue };
        if body.cell.is_none() {
            commands.entity(body.entity).insert(CellCoord::default());
        }
        if !body.may_move(planet, &stage, &time) {
            commands.entity(body.entity).insert(Held::default());
        }
    }
}

pub(super) fn release(
    mut commands: Commands,
    bodies: Query<Body, With<Held>>,
    planets: Query<&Planet>,
    stage: Res<Stage>,
    time: Res<Time<Fixed>>,
) {
    for body in &bodies {
        let planet = planets.get(body.parent.parent()).ok();
        if planet.is_none_or(|planet| body.may_move(planet, &stage, &time)) {
            let buried_in = planet.filter(|_| body.kind.is_dynamic()).map(Planet::world);
            let lift = buried_in
                .map_or(DVec3::ZERO, |world| way_out(body.position(), body.reach(0.0), world));
            let lifted = body
                .transform
                .with_translation(body.transform.translation + lift.convert().as_vec3());
            commands.entity(body.entity).remove::<Held>().insert(lifted);
        }
    }
}

pub(super) fn note_before_the_step(
    mut bodies: Query<(&mut Held, &Position, &Rotation, &LinearVelocity, &AngularVelocity)>,
) {
    for (mut held, &position, &rotation, &linear, &angular) in &mut bodies {
        held.before = (position, rotation, linear, angular);
    }
}

/// Writing these also wakes the body, so none falls asleep in the air.
pub(super) fn undo_the_step(
    mut bodies: Query<(
        &Held,
        &mut Position,
        &mut Rotation,
        &mut LinearVelocity,
        &mut AngularVelocity,
    )>,
) {
    for (held, mut position, mut rotation, mut linear, mut angular) in &mut bodies {
        (*position, *rotation, *linear, *angular) = held.before;
    }
}

/// The step straight up that takes a body out of the ground, if its middle is in it.
fn way_out(position: DVec3, radius: f64, world: &World) -> DVec3 {
    let (up, voxel_size) = (world.datum().up(position), world.lattice().voxel_size());
    if world.distance(position) > -0.25 * voxel_size {
        return DVec3::ZERO;
    }
    let mut steps = (1..=4 * MAX_LIFT).map(|count| up * f64::from(count) * voxel_size / 4.0);
    steps
        .find(|&step| world.distance(position + step) > 0.0)
        .map_or(DVec3::ZERO, |step| step + up * radius)
}
