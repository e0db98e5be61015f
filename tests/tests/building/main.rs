//! What players build: its shape from near and far, its light and water, and pieces that come loose.

mod light;
mod loose;
mod shapes;
mod stamps;
mod water;

use glam::{DQuat, DVec3};
use terrella::meshing::VertexLight;
use terrella::{Chunk, Edit, Shape, Style, Terrain, TerrainOptions, World};

const STYLES: [Style; 2] = [Style::Smooth, Style::Blocky];

fn cuboid(center: [f64; 3], size: [f64; 3]) -> Shape {
    Shape::cuboid(center.into(), size.into(), DQuat::IDENTITY)
}

/// A flat world with these `keys` and `edits`.
fn flat(keys: &str, style: Style, edits: &[Edit]) -> World {
    let text = format!("shape = 'flat'\n{keys}");
    let mut world = World::from_toml(&text, "").unwrap().with_style(style);
    edits.iter().for_each(|edit| drop(world.edit(edit).unwrap()));
    world
}

fn settled(world: World, viewer: DVec3) -> Terrain {
    let mut terrain =
        Terrain::new(world, TerrainOptions::default().with_shell_radius(1.3)).unwrap();
    terrain.settle(viewer);
    terrain
}

/// Each vertex of `chunk`, or corner of a quad, where it is before it morphs, with its light. Voxels are 1 m.
fn lit_points(chunk: &Chunk<'_>) -> Vec<(DVec3, VertexLight)> {
    let (mesh, first) = (chunk.mesh(), chunk.key().first_sample());
    let vertices = mesh
        .smooth()
        .into_iter()
        .flat_map(|mesh| mesh.vertices())
        .map(|it| it.position(first, 0.0));
    let corners =
        mesh.blocky().into_iter().flat_map(|mesh| mesh.quads()).flat_map(|quad| quad.corners());
    let points = vertices.chain(corners.map(|corner| (first + corner).as_dvec3()));
    let cell_size = chunk.key().level.voxels_per_cell();
    points.enumerate().map(|(index, point)| (point * cell_size, mesh.light().at(index))).collect()
}

/// The light at the drawn vertex that is nearest to `point`.
fn light_at(terrain: &Terrain, point: [f64; 3]) -> VertexLight {
    let near = terrain.chunks().filter(|chunk| chunk.bounds().gap_to(point.into()).length() < 40.0);
    let points = near.flat_map(|chunk| lit_points(&chunk));
    points.min_by_key(|(at, _)| at.distance(point.into()).to_bits()).unwrap().1
}
