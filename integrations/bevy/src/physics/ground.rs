//! The ground's colliders.

use std::sync::Arc;

use avian3d::prelude::*;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use terrella::ColliderMesh;
use terrella::sdf::ChunkKey;

use super::Stage;
use crate::Planet;
use crate::space::Convert;

/// Keeps a static body for each collider of the stage's planet.
pub(super) fn lay(
    mut commands: Commands,
    mut laid: Local<HashMap<ChunkKey, (Arc<ColliderMesh>, Entity)>>,
    stage: Res<Stage>,
    planets: Query<&Planet>,
    mut positions: Query<&mut Position>,
) {
    let terrain = stage.planet.and_then(|it| planets.get(it).ok()).map(Planet::terrain);
    let place = |mesh: &ColliderMesh| Position((mesh.origin.convert() - stage.origin).as_vec3());
    laid.retain(|&key, (mesh, entity)| {
        let is_current =
            terrain.and_then(|it| it.collider(key)).is_some_and(|it| Arc::ptr_eq(it, mesh));
        if !is_current {
            commands.entity(*entity).try_despawn();
        } else if let Ok(mut position) = positions.get_mut(*entity) {
            position.set_if_neq(place(mesh));
        }
        is_current
    });
    for mesh in terrain.iter().flat_map(|it| it.colliders()) {
        laid.entry(mesh.key).or_insert_with(|| {
            let vertices = mesh.vertices.iter().map(|it| it.to_array().into()).collect();
            // Without this flag, a sliding body catches on the edges between triangles.
            let shape = Collider::try_trimesh_with_config(
                vertices,
                mesh.triangles.clone(),
                TrimeshFlags::FIX_INTERNAL_EDGES,
            );
            let mut body = commands.spawn((RigidBody::Static, place(mesh), Rotation::IDENTITY));
            if let Ok(shape) = shape {
                body.insert(shape);
            }
            (mesh.clone(), body.id())
        });
    }
}
