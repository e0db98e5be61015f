//! A cold view: the time from an empty terrain to a settled view from the ground.

use std::hint::black_box;

use fast_surface_nets::SurfaceNetsBuffer;
use glam::{DVec3, IVec3};
use rayon::prelude::*;
use terrella::{LatLon, Terrain, TerrainOptions, Threads, World};
use terrella_benches::{best_times, in_the_mountains};
use terrella_meshing::SurfaceNets;
use terrella_sdf::{Brick, ChunkKey, Sample};

use crate::Row;
use crate::meshing::{as_floats, peer_mesh};
use crate::noise::simdnoise;

const THREADS: usize = 2;

fn cold_view(world: &World, viewer: DVec3, threads: usize) -> Terrain {
    let mut terrain = Terrain::new(
        world.clone(),
        TerrainOptions::default().with_threads(Threads::Count(threads)),
    )
    .expect("the options are valid");
    terrain.settle(viewer);
    terrain
}

/// The samples of a chunk, for the peer to mesh. Its own noise, in `f32`, cannot make this planet.
fn samples(world: &World, key: ChunkKey) -> Brick {
    let cell_size = world.lattice().cell_size(key.level);
    Brick::from_fn(|local| {
        Sample::from_cells(
            world.distance((key.first_sample() + local).as_dvec3() * cell_size) / cell_size,
        )
    })
}

fn octaves(world: &World) -> u8 {
    let lines = world.settings().expect("it is from a file").lines();
    lines.filter_map(|line| line.strip_prefix("octaves = ")?.parse::<u8>().ok()).sum()
}

/// A cold view of `gaia` against one of `giant`, both in wooded mountains. Each has a new world, so that
/// the root and every tile of eroded land are built in the time.
pub(crate) fn gaia_rows() -> Vec<Row> {
    let preset = |name| World::preset(name).expect("it is a preset");
    let (gaia, place) = (preset("gaia"), LatLon::new(43.538, 145.84).expect("it is in range"));
    let ground = gaia.ground(place).expect("there is ground");
    let (on_gaia, on_giant) =
        (ground + gaia.datum().up(ground) * 2.0, in_the_mountains(&preset("giant")));
    drop(gaia);
    // Each view is kept, so that freeing it is not timed.
    let [mut eroded, mut plain] = [(); 2].map(|()| Vec::new());
    let [gaia, giant] = best_times(
        4,
        [&mut || eroded.push(cold_view(&preset("gaia"), on_gaia, THREADS)), &mut || {
            plain.push(cold_view(&preset("giant"), on_giant, THREADS))
        }],
    )
    .map(|time| time.as_secs_f64() * 1e3);
    let (_, tiles) = eroded[0].world().land().expect("it is eroded").cache_usage();
    let note = format!("{gaia:.0}/{giant:.0} ms, {tiles} tiles");
    vec![Row::at_most("gaia_view_cost", 2.0, gaia / giant, note)]
}

pub(crate) fn rows() -> Vec<Row> {
    let giant = World::preset("giant").expect("it is a preset");
    let settings =
        giant.settings().expect("it is from a file").replace("radius = 6371000", "radius = 637100");
    let small = giant.with_settings(&settings).expect("the settings are valid");
    assert_eq!(small.datum().radius(), Some(637_100.0));
    let [viewer, small_viewer] = [&giant, &small].map(in_the_mountains);

    // The peer builds only the chunks that are drawn and have surface, and none of their ancestors.
    let view = cold_view(&giant, viewer, THREADS);
    let keys: Vec<_> =
        view.chunks().filter(|chunk| !chunk.mesh().is_empty()).map(|chunk| chunk.key()).collect();
    drop(view);
    // Only one chunk in 32 is sampled. The peer meshes it in place of the next 31 in the list too.
    let floats: Vec<_> = keys
        .par_iter()
        .step_by(32)
        .map(|&key| {
            let (brick, mut ours, mut peer) =
                (samples(&giant, key), SurfaceNets::default(), SurfaceNetsBuffer::default());
            ours.mesh(&brick);
            peer_mesh(&as_floats(&brick), &mut peer);
            assert_eq!(ours.indices().len(), peer.indices.len());
            as_floats(&brick)
        })
        .collect();
    let (octaves, pool) = (
        octaves(&giant),
        rayon::ThreadPoolBuilder::new().num_threads(THREADS).build().expect("threads start"),
    );
    let peer_chunk = |buffer: &mut SurfaceNetsBuffer, number: usize| {
        // As many samples as a brick has, to within 0.4%, in rows that fill whole vectors.
        black_box(simdnoise(IVec3::X * 32 * number as i32, [32, 34, 36], octaves));
        peer_mesh(&floats[number / 32], black_box(buffer));
    };

    // Each view is kept, so that freeing it is not timed.
    let mut views = [(); 3].map(|()| Vec::new());
    let [two, one, tenth] = &mut views;
    let [peer, two, one, tenth] = best_times(
        3,
        [
            &mut || {
                pool.install(|| {
                    (0..keys.len())
                        .into_par_iter()
                        .for_each_init(SurfaceNetsBuffer::default, peer_chunk)
                })
            },
            &mut || two.push(cold_view(&giant, viewer, THREADS)),
            &mut || one.push(cold_view(&giant, viewer, 1)),
            &mut || tenth.push(cold_view(&small, small_viewer, THREADS)),
        ],
    )
    .map(|time| time.as_secs_f64() * 1e3);
    vec![
        Row::at_least(
            "cold_view_ratio",
            6.0,
            peer / two,
            format!("{peer:.0}/{two:.0} ms, {} chunks, {octaves} octaves", keys.len()),
        ),
        Row::at_least("two_thread_speedup", 1.8, one / two, format!("{one:.0}/{two:.0} ms")),
        Row::at_most("tenfold_radius_cost", 1.5, two / tenth, format!("{two:.0}/{tenth:.0} ms")),
    ]
}
