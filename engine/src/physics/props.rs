//! The colliders of trunks and rocks.

use glam::{DVec3, Vec3};
use rapier3d::prelude::{Pose, SharedShape};
use terrella_sdf::ChunkKey;

use crate::import::art::PropMesh;
use crate::world::World;
use crate::world::generator::{PropKind, ScatterLayer};
use crate::world::props::PlacedProp;
use crate::world::props::shapes::{self, TRUNK_RADIUS};

/// A trunk's collider reaches up this share of the tree.
const TRUNK_HEIGHT: f32 = 0.7;

/// The layers that have colliders, with their numbers and how far from its foot a prop can reach.
fn solid_layers(world: &World) -> impl Iterator<Item = (usize, &ScatterLayer, f64)> {
    let layers = world.scenery().scatter.iter().enumerate();
    layers.filter(|(_, layer)| layer.kind != PropKind::Grass).map(|(number, layer)| {
        let shapes = shapes::of_layer(world.scenery(), number, world.style());
        let radius = shapes.iter().map(|mesh| mesh.radius()).fold(0.0, f32::max);
        (number, layer, layer.size[1] * (0.5 + 1.2 * f64::from(radius)))
    })
}

/// How far from a chunk an edit can take away a prop that reaches into it.
pub(super) fn reach(world: &World) -> f64 {
    solid_layers(world).map(|(_, layer, reach)| reach + layer.size[1]).fold(0.0, f64::max)
}

/// One shape for all the props that reach into chunk `key`, relative to its low corner.
pub(super) fn shape_in(world: &World, key: ChunkKey) -> Option<SharedShape> {
    let (volume, lattice, scatterer) = (world.volume(), world.lattice(), world.scatterer());
    let bounds = lattice.chunk_bounds(key);
    let own = rapier3d::prelude::Aabb::new(Vec3::ZERO, (bounds.max - bounds.min).as_vec3());
    let mut parts = Vec::new();
    for (number, layer, reach) in solid_layers(world) {
        let (near, level) = (bounds.grown(reach), layer.level(lattice));
        let shapes = shapes::of_layer(world.scenery(), number, world.style());
        // A prop may stand a little outside the node that holds it.
        for node in lattice
            .chunks_in(level, near.grown(lattice.cell_size(level) + 3.0 * lattice.voxel_size()))
        {
            let props =
                scatterer.place_layer(number, volume, node, &volume.cached_brick(node), near);
            parts.extend(props.iter().filter_map(|prop| {
                let mesh = &shapes[usize::from(prop.seed) % shapes.len()];
                let pose = Pose::from_translation((prop.position - bounds.min).as_vec3());
                let shape = shape_of(prop, layer, mesh, world.datum().up(prop.position))?;
                shape.compute_aabb(&pose).intersection(&own).map(|_| (pose, shape))
            }));
        }
    }
    (!parts.is_empty()).then(|| SharedShape::compound(parts))
}

/// The convex hull of a rock, or a capsule for a trunk, with its foot at the origin.
fn shape_of(
    prop: &PlacedProp,
    layer: &ScatterLayer,
    mesh: &PropMesh,
    up: DVec3,
) -> Option<SharedShape> {
    let axes = prop.axes(up, layer.model.is_none());
    let positions = mesh.vertices.iter().map(|vertex| vertex.position);
    if layer.kind == PropKind::Rock {
        return SharedShape::convex_hull(
            &positions.map(|position| axes * position).collect::<Vec<_>>(),
        );
    }
    let low = positions.filter(|position| (0.0..0.06).contains(&position.y));
    let radius = low.map(|position| position.with_y(0.0).length()).reduce(f32::max);
    let radius = radius.unwrap_or(1.3 * TRUNK_RADIUS).clamp(0.005, 0.15) * prop.size;
    Some(SharedShape::capsule(Vec3::ZERO, axes.y_axis * TRUNK_HEIGHT, radius))
}
