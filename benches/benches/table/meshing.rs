//! Surface nets beside `fast-surface-nets`, on the same chunks, with both reusing their buffers.

use std::hint::black_box;

use fast_surface_nets::ndshape::ConstShape3u32;
use fast_surface_nets::{SurfaceNetsBuffer, surface_nets};
use glam::{DVec3, Vec3};
use terrella::{Chunk, Edges, Edit, LatLon, Shape, Terrain, TerrainOptions, World};
use terrella_benches::{SCENES, Scene, best_times, in_the_mountains};
use terrella_meshing::{ChunkMesh, Mesher, SmoothSource, SurfaceNets};
use terrella_sdf::{Brick, ChunkKey};

use crate::Row;

pub(crate) fn as_floats(brick: &Brick) -> Vec<f32> {
    brick.samples().iter().map(|sample| sample.cells() as f32).collect()
}

pub(crate) fn peer_mesh(samples: &[f32], buffer: &mut SurfaceNetsBuffer) {
    surface_nets(samples, &ConstShape3u32::<34, 34, 34> {}, [0; 3], [33; 3], buffer);
}

/// Both must give the same vertices and normals, and as many triangles.
fn check_same(ours: &SurfaceNets, peer: &SurfaceNetsBuffer) {
    assert_eq!(ours.indices().len(), peer.indices.len());
    assert_eq!(ours.vertices().len(), peer.positions.len());
    for ((vertex, &position), &normal) in
        ours.vertices().iter().zip(&peer.positions).zip(&peer.normals)
    {
        assert!((vertex.position() + DVec3::ONE).abs_diff_eq(Vec3::from(position).into(), 0.002));
        assert!(vertex.normal().abs_diff_eq(Vec3::from(normal).normalize(), 0.002));
    }
}

/// The microseconds per chunk of the peer on `bricks`, and of `ours`, which meshes them all.
fn times<'a>(bricks: impl Iterator<Item = &'a Brick>, mut ours: impl FnMut()) -> (f64, f64) {
    let (mut nets, mut peer) = (SurfaceNets::default(), SurfaceNetsBuffer::default());
    let checked = bricks.map(|brick| {
        nets.mesh(brick);
        peer_mesh(&as_floats(brick), &mut peer);
        check_same(&nets, &peer);
        as_floats(brick)
    });
    let floats: Vec<_> = checked.collect();
    best_times(
        200,
        [
            &mut || floats.iter().for_each(|samples| peer_mesh(samples, black_box(&mut peer))),
            &mut ours,
        ],
    )
    .map(|time| time.as_secs_f64() * 1e6 / floats.len() as f64)
    .into()
}

fn plain_nets(scene: Scene) -> (&'static str, f64, f64) {
    let (mut nets, bricks) =
        (SurfaceNets::default(), Vec::from_iter(scene.keys().map(|key| scene.brick(key))));
    let (peer, ours) =
        times(bricks.iter(), || bricks.iter().for_each(|brick| black_box(&mut nets).mesh(brick)));
    (scene.name, peer, ours)
}

/// Times sixteen of the chunks that are drawn within `reach` of `viewer`, spread evenly by level.
fn full_chunks(
    name: &'static str,
    world: &World,
    viewer: DVec3,
    reach: f64,
) -> (&'static str, f64, f64) {
    let mut terrain =
        Terrain::new(world.clone(), TerrainOptions::default()).expect("the options are valid");
    terrain.settle(viewer);
    let is_chosen = |chunk: &Chunk<'_>| {
        !chunk.mesh().is_empty() && chunk.bounds().gap_to(viewer).length() < reach
    };
    let mut drawn: Vec<_> = terrain.chunks().filter(is_chosen).collect();
    drawn.sort_by_key(|chunk| (chunk.key().level, chunk.key().index.to_array()));
    let volume = world.volume();
    let with_bricks = |chunk: &Chunk<'_>| {
        (chunk.key(), [chunk.key(), chunk.key().parent()].map(|key| volume.brick(key)))
    };
    let drawn: Vec<_> = drawn.iter().step_by(drawn.len().div_ceil(16)).collect();
    let chunks: Vec<_> = drawn.iter().copied().map(with_bricks).collect();

    let (mut mesher, is_sharp) = (Mesher::default(), world.edges() == Edges::Sharp);
    let mut mesh = |(key, bricks): &(ChunkKey, [Brick; 2])| {
        let bricks = bricks.each_ref();
        mesher.mesh_from(
            volume,
            *key,
            SmoothSource { bricks, exact: bricks, is_sharp, is_glass: None, guesses_roofs: false },
        )
    };
    for (chunk, drawn) in chunks.iter().zip(drawn) {
        let (mesh, is_lit) = (ChunkMesh::Smooth(mesh(chunk)), !drawn.mesh().light().is_empty());
        assert!(mesh.bytes()[1] == drawn.mesh().bytes()[1] && (is_lit || mesh == **drawn.mesh()));
    }
    let (peer, ours) = times(chunks.iter().map(|(_, [brick, _])| brick), || {
        chunks.iter().for_each(|chunk| drop(black_box(mesh(chunk))))
    });
    (name, peer, ours)
}

/// The world after digs, bricks and paint on the ground round `viewer`.
fn worked(mut world: World, viewer: DVec3) -> World {
    let mut random = fastrand::Rng::with_seed(1);
    for number in 0..24_u32 {
        let near = viewer + (DVec3::new(random.f64(), random.f64(), random.f64()) - 0.5) * 80.0;
        let ball =
            Shape::sphere(world.ground(world.datum().place(near)).expect("there is ground"), 4.0);
        let edit = match number % 3 {
            0 => Edit::dig(ball),
            1 => Edit::add_material(ball, "brick"),
            _ => Edit::paint(ball, "gold"),
        };
        world.edit(&edit).expect("the edit is valid");
    }
    world
}

pub(crate) fn rows() -> Vec<Row> {
    let [giant, terra] =
        ["giant", "terra"].map(|name| World::preset(name).expect("it is a preset"));
    let ground =
        terra.ground(LatLon::new(20.0, 10.0).expect("it is in range")).expect("there is ground");
    let viewer = in_the_mountains(&giant);
    let full = [
        full_chunks("giant", &giant, viewer, f64::INFINITY),
        full_chunks("terra", &terra, ground + terra.datum().up(ground) * 2.0, f64::INFINITY),
        full_chunks("worked", &worked(giant, viewer), viewer, 40.0),
    ];
    vec![
        Row::of_scenes("surface_nets_ratio", 7.0, SCENES.map(plain_nets)),
        Row::of_scenes("full_chunk_ratio", 3.0, full),
    ]
}
