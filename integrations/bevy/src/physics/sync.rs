//! Copies the places of a planet's children between their `CellCoord` and `Transform` and avian's `Position`.

use avian3d::prelude::*;
use bevy::ecs::query::QueryData;
use bevy::math::DVec3;
use bevy::prelude::*;
use big_space::prelude::{CellCoord, Grid};

use super::Stage;
use crate::Planet;
use crate::space::Hierarchy;

/// The place that was last copied, either way. If the `Transform` says another, the game has moved the body.
#[derive(Component, Clone, Copy, PartialEq)]
pub(super) struct Copied {
    position: DVec3,
    rotation: Quat,
}

impl Copied {
    fn of(grid: &Grid, cell: &CellCoord, transform: &Transform) -> Self {
        Self { position: grid.grid_position_double(cell, transform), rotation: transform.rotation }
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Placed {
    entity: Entity,
    parent: &'static ChildOf,
    cell: &'static CellCoord,
    transform: &'static mut Transform,
    position: &'static mut Position,
    rotation: &'static mut Rotation,
    copied: Option<&'static mut Copied>,
}

pub(super) fn to_physics(
    mut commands: Commands,
    stage: Res<Stage>,
    grids: Query<&Grid, With<Planet>>,
    mut bodies: Query<Placed>,
) {
    for mut body in &mut bodies {
        let Ok(grid) = grids.get(body.parent.parent()) else { continue };
        let place = Copied::of(grid, body.cell, &body.transform);
        if body.copied.as_deref() != Some(&place) || stage.is_changed() {
            (body.position.0, body.rotation.0) =
                ((place.position - stage.origin).as_vec3(), place.rotation.normalize());
            commands.entity(body.entity).insert(place);
        }
    }
}

pub(super) fn from_physics(
    stage: Res<Stage>,
    grids: Query<&Grid>,
    mut bodies: Query<Placed, With<RigidBody>>,
) {
    let Some(grid) = stage.planet.and_then(|it| grids.get(it).ok()) else { return };
    for mut body in bodies.iter_mut().filter(|it| Some(it.parent.parent()) == stage.planet) {
        let Some(copied) = &mut body.copied else { continue };
        // What avian has not moved keeps its own precision, which is finer far from the stage.
        if (copied.position - stage.origin).as_vec3() != body.position.0 {
            body.transform.translation =
                (stage.origin - grid.cell_to_float(body.cell) + body.position.as_dvec3()).as_vec3();
        }
        if copied.rotation != body.rotation.0 {
            body.transform.rotation = body.rotation.0;
        }
        **copied = Copied::of(grid, body.cell, &body.transform);
    }
}

/// Avian does this only for hierarchies whose root has a `Transform`, which a `BigSpace` does not.
pub(super) fn place_child_colliders(
    mut colliders: Query<(Entity, &ColliderOf, &mut ColliderTransform), Without<RigidBody>>,
    hierarchy: Hierarchy,
) {
    for (entity, &ColliderOf { body }, mut place) in &mut colliders {
        let (scale, rotation, translation) =
            hierarchy.relative(entity, body).as_affine3a().to_scale_rotation_translation();
        place.set_if_neq(ColliderTransform { translation, rotation: Rotation(rotation), scale });
    }
}
