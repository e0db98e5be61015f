//! Runs `avian3d` on a planet.
//!
//! Avian has one space, in `f32`. Here it is the `Stage`: one planet's coordinates, counted from a cell of its grid. `ground`
//! fills it with colliders, `holding` keeps bodies still until those are there, and `sync` takes the place of avian's own
//! copying between `Transform` and `Position`, which knows nothing of grids.

mod ground;
mod holding;
mod sync;

use avian3d::physics_transform::{PhysicsTransformConfig, PhysicsTransformSystems};
use avian3d::prelude::*;
use avian3d::schedule::PhysicsSchedulePlugin;
use bevy::math::DVec3;
use bevy::prelude::*;
use big_space::prelude::{CellCoord, FloatingOrigin, Grid};

use crate::space::Convert;
use crate::{Planet, TerrellaSystems, messages};
pub use holding::Held;

pub(crate) fn plugin(app: &mut App) {
    if !app.is_plugin_added::<PhysicsSchedulePlugin>() {
        app.add_plugins(PhysicsPlugins::default());
    }
    let mut config = app.world_mut().get_resource_or_init::<PhysicsTransformConfig>();
    (config.propagate_before_physics, config.transform_to_position, config.position_to_transform) =
        (false, false, false);
    let before_the_step = (
        (set_stage, sync::place_child_colliders, holding::measure, holding::hold, holding::release)
            .chain(),
        (ground::lay, sync::to_physics, holding::note_before_the_step, attract).chain(),
    );
    let after_the_step = (holding::undo_the_step, sync::from_physics).chain();
    // An edit can be made and shown between two steps, and the bodies near it must still be looked at.
    let after_edits = (holding::hold, holding::ask_for_colliders)
        .chain()
        .after(messages::edit)
        .before(messages::update);
    app.init_resource::<Stage>()
        .add_systems(FixedPostUpdate, before_the_step.chain().before(PhysicsSystems::First))
        .add_systems(
            FixedPostUpdate,
            after_the_step.in_set(PhysicsTransformSystems::PositionToTransform),
        )
        .add_systems(PostUpdate, after_edits.in_set(TerrellaSystems));
}

#[derive(Resource, Clone, Copy, Default, PartialEq)]
struct Stage {
    planet: Option<Entity>,
    /// Where avian's origin is, in that planet's coordinates.
    origin: DVec3,
}

/// Puts the stage at the floating origin's cell if that is on a planet, so that `Position` and `GlobalTransform` agree. If
/// not, it is at a body's.
fn set_stage(
    mut stage: ResMut<Stage>,
    origins: Query<(&ChildOf, &CellCoord), With<FloatingOrigin>>,
    bodies: Query<(&ChildOf, &CellCoord), With<RigidBody>>,
    grids: Query<&Grid, With<Planet>>,
) {
    let at = |(&ChildOf(planet), cell): (&ChildOf, &CellCoord)| {
        Some(Stage { planet: Some(planet), origin: grids.get(planet).ok()?.cell_to_float(cell) })
    };
    let of_bodies = || bodies.iter().filter_map(at);
    let wanted = origins
        .iter()
        .find_map(at)
        .or_else(|| of_bodies().find(|it| *it == *stage))
        .or_else(|| of_bodies().next());
    stage.set_if_neq(wanted.unwrap_or_default());
}

type Moving = (Without<RigidBodyDisabled>, Without<Sleeping>);

/// Turns avian's `Gravity`, which keeps its strength, to point down where each body is.
fn attract(
    stage: Res<Stage>,
    gravity: Res<Gravity>,
    planets: Query<&Planet>,
    mut bodies: Query<(Forces, &RigidBody, Option<&GravityScale>), Moving>,
) {
    let Some(planet) = stage.planet.and_then(|it| planets.get(it).ok()) else { return };
    for (mut forces, _, scale) in bodies.iter_mut().filter(|it| it.1.is_dynamic()) {
        let down = -planet.up((stage.origin + forces.position().0.as_dvec3()).convert());
        let correction = (down * gravity.0.length() - gravity.0) * scale.map_or(1.0, |it| it.0);
        forces.non_waking().apply_linear_acceleration(correction);
    }
}
