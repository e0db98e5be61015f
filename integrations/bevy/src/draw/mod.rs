//! Draws chunks with Bevy's renderer.
//!
//! Each chunk is a child entity of its planet, whose `mesh` is uploaded once. What changes from frame to frame is in one
//! buffer of `records` for each planet, which the `material`'s vertex shader reads to hide rings and to morph.

mod material;
mod mesh;
mod records;

use bevy::asset::RenderAssetUsages;
use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::NoAutoAabb;
use bevy::mesh::MeshTag;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::storage::ShaderBuffer;
use big_space::prelude::Grid;
use terrella::MeshTracker;
use terrella::sdf::ChunkKey;

use crate::space::Convert;
use crate::{Planet, TerrellaSystems, messages};
use material::GroundMaterial;
use records::{Record, Records};

/// An app with no renderer, such as a server, gets nothing.
pub(crate) fn plugin(app: &mut App) {
    if app.get_sub_app(RenderApp).is_some() {
        material::plugin(app);
        records::plugin(app);
        app.add_systems(
            PostUpdate,
            (equip, show).chain().after(messages::update).in_set(TerrellaSystems),
        );
        app.add_observer(unequip);
    }
}

/// A planet's chunks, as they are drawn.
#[derive(Component)]
struct Drawn {
    tracker: MeshTracker,
    /// The entity of each, and its place among the records.
    chunks: HashMap<ChunkKey, (Entity, u32)>,
    material: Handle<GroundMaterial>,
}

fn equip(
    mut commands: Commands,
    planets: Query<Entity, (With<Planet>, Without<Drawn>)>,
    mut buffers: ResMut<Assets<ShaderBuffer>>,
    mut materials: ResMut<Assets<GroundMaterial>>,
) {
    for planet in &planets {
        let buffer =
            buffers.add(ShaderBuffer::with_size(Records::BYTES, RenderAssetUsages::default()));
        let material = materials.add(GroundMaterial { records: buffer.clone() });
        commands.entity(planet).insert((
            Records::new(buffer),
            Drawn { tracker: default(), chunks: default(), material },
        ));
    }
}

fn unequip(removal: On<Remove, Planet>, mut commands: Commands, planets: Query<&Drawn>) {
    for &(chunk, _) in planets.get(removal.entity).iter().flat_map(|drawn| drawn.chunks.values()) {
        commands.entity(chunk).try_despawn();
    }
    commands.entity(removal.entity).try_remove::<(Drawn, Records)>();
}

/// Spawns and despawns chunks, and writes their records. All of it takes effect on one frame, so the surface stays closed.
fn show(
    mut commands: Commands,
    mut planets: Query<(Entity, &Planet, &Grid, &mut Drawn, &mut Records), Changed<Planet>>,
    mut meshes: ResMut<Assets<Mesh>>,
) {
    for (entity, Planet { terrain, .. }, grid, mut drawn, mut records) in &mut planets {
        let changes = drawn.tracker.changes(terrain);
        for (chunk, slot) in changes.removed.iter().filter_map(|key| drawn.chunks.remove(key)) {
            commands.entity(chunk).try_despawn();
            records.free(slot);
        }
        for chunk in &changes.added {
            let Some((mesh, slot)) =
                mesh::of(terrain, chunk).and_then(|mesh| Some((mesh, records.reserve()?)))
            else {
                continue;
            };
            // The shader places the vertices. The transform and the box serve only for culling.
            let (cell, middle) = grid.translation_to_grid(chunk.bounds().center().convert());
            let half_extents = chunk.bounds().half_size().convert().as_vec3a();
            let place = (
                ChildOf(entity),
                cell,
                Transform::from_translation(middle),
                Aabb { center: Vec3A::ZERO, half_extents },
                NoAutoAabb,
            );
            let look =
                (Mesh3d(meshes.add(mesh)), MeshMaterial3d(drawn.material.clone()), MeshTag(slot));
            drawn.chunks.insert(chunk.key(), (commands.spawn((place, look)).id(), slot));
        }
        for chunk in terrain.chunks() {
            if let Some(&(_, slot)) = drawn.chunks.get(&chunk.key()) {
                records.set(slot, Record::of(&chunk));
            }
        }
    }
}
