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
/// origin. A dynamic one is disabled meanwhile, and keeps its velocity. Do not move a kinematic one.
#[derive(Component, Clone, Copy, Debug)]
pub struct Held {
    /// Whether it is the plugin that has disabled the body, and not the game.
    is_disabled: bool,
}

#[derive(QueryData)]
pub(super) struct Body {
    entity: Entity,
    kind: &'static RigidBody,
    parent: &'static ChildOf,
    cell: Option<&'static CellCoord>,
    transform: &'static Transform,
    velocity: &'static LinearVelocity,
    extent: Option<&'static ColliderAabb>,
    held: Option<&'static Held>,
    is_disabled: Has<RigidBodyDisabled>,
}

impl BodyItem<'_, '_> {
    fn position(&self) -> DVec3 {
        Planet::position(&self.cell.copied().unwrap_or_default(), self.transform)
    }

    fn is_on(&self, stage: &Stage) -> bool {
        Some(self.parent.parent()) == stage.planet
            && self.position().convert().distance(stage.origin) < MAX_SPREAD
    }

    /// How many metres from its position it can touch within `seconds`.
    fn reach(&self, seconds: f64) -> f64 {
        let radius =
            self.extent.map(|it| it.size().max_element() / 2.0).filter(|it| it.is_finite());
        f64::from(radius.unwrap_or(1.0).max(0.0)) + f64::from(self.velocity.length()) * seconds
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
    time: Res<Time>,
) {
    for body in &bodies {
        let Ok(planet) = planets.get(body.parent.parent()) else { continue };
        let most = (REACH[1] - 0.5) * planet.world().lattice().chunk_size(Level::FINEST);
        let region = Aabb::around(
            body.position(),
            DVec3::splat(body.reach(2.0 * time.delta_secs_f64()).min(most)),
        );
        let may_move =
            body.kind.is_static() || (body.is_on(&stage) && planet.terrain.has_colliders(region));
        let mut entity = commands.entity(body.entity);
        if body.cell.is_none() {
            entity.insert(CellCoord::default());
        }
        match (may_move, body.held) {
            (false, None) if body.kind.is_dynamic() && !body.is_disabled => {
                entity.insert((Held { is_disabled: true }, RigidBodyDisabled))
            }
            (false, None) => entity.insert(Held { is_disabled: false }),
            (true, Some(Held { is_disabled: true })) => {
                let lift = way_out(body.position(), body.reach(0.0), planet.world());
                let translation = body.transform.translation + lift.convert().as_vec3();
                entity
                    .remove::<(Held, RigidBodyDisabled, Sleeping)>()
                    .insert(body.transform.with_translation(translation))
            }
            (true, Some(_)) => entity.remove::<Held>(),
            _ => continue,
        };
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
