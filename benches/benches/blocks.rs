//! Greedy blocks beside `binary-greedy-meshing`, and what a view of blocks takes.

use std::collections::BTreeSet;
use std::hint::black_box;

use glam::{DVec3, IVec3};
use terrella::{Terrain, TerrainOptions, World};
use terrella_benches::{SCENES, best_times, geometric_mean};
use terrella_meshing::{BlockMesher, BlockOptions, Blocks};
use terrella_sdf::{Level, indices_between};

type Peer = binary_greedy_meshing::Mesher<32>;

fn peer_mesh(peer: &mut Peer, voxels: &[u16]) {
    peer.clear();
    peer.mesh(voxels, &BTreeSet::new());
}

/// Both must cover the same area. A face on a chunk's border belongs to the chunk of its block for
/// the peer, and to the higher chunk here, so only faces inside the chunk are compared.
fn check_same(ours: &terrella_meshing::BlockMesh, peer: &Peer) {
    let is_inside = |plane: u64| (1..32).contains(&plane);
    let our_area = ours
        .quads()
        .iter()
        .filter(|quad| is_inside(quad.corners()[0].dot(quad.normal().abs()) as u64))
        .map(|quad| {
            (quad.corners()[2] - quad.corners()[0] + quad.normal().abs()).element_product() as u64
        });
    let their_area = peer.quads.iter().zip([1, 1, 0, 0, 2, 2]).flat_map(|(quads, axis)| {
        quads
            .iter()
            .filter(move |quad| is_inside(quad.xyz()[axis]))
            .map(|quad| quad.width() * quad.height())
    });
    assert_eq!(our_area.sum::<u64>(), their_area.sum::<u64>());
}

fn meshing() {
    let (mut plain_mesher, mut full_mesher, mut peer) =
        (BlockMesher::default(), BlockMesher::default(), Peer::new());
    let mut plain = BlockOptions::default();
    (plain.occlusion, plain.pop_order) = (false, false);
    let (mut plain_ratios, mut full_ratios) = (Vec::new(), Vec::new());
    println!("µs per chunk   peer   merged   with occlusion and POP order");
    for scene in SCENES {
        let chunks: Vec<_> = scene.keys().map(|key| Blocks::unnamed(&scene.brick(key))).collect();
        // The peer stores Z fastest, then X, then Y.
        let in_peer_order = |blocks: &Blocks| {
            let indices = indices_between(IVec3::NEG_ONE, IVec3::splat(32));
            indices
                .map(|at| u16::from(blocks.at(IVec3::new(at.y, at.z, at.x)).is_solid()))
                .collect()
        };
        let voxels: Vec<Vec<u16>> = chunks.iter().map(in_peer_order).collect();
        for (blocks, voxels) in chunks.iter().zip(&voxels) {
            peer_mesh(&mut peer, voxels);
            check_same(&plain_mesher.mesh_alone(blocks, plain), &peer);
        }
        let [theirs, bare, full] = best_times(
            200,
            [
                &mut || voxels.iter().for_each(|voxels| peer_mesh(black_box(&mut peer), voxels)),
                &mut || {
                    chunks
                        .iter()
                        .for_each(|blocks| drop(black_box(plain_mesher.mesh_alone(blocks, plain))))
                },
                &mut || {
                    chunks.iter().for_each(|blocks| {
                        drop(black_box(full_mesher.mesh_alone(blocks, BlockOptions::default())))
                    })
                },
            ],
        )
        .map(|time| time.as_secs_f64() * 1e6 / chunks.len() as f64);
        println!(
            "{:<12} {theirs:6.1} {bare:6.1} ({:.1}×) {full:7.1} ({:.1}×)",
            scene.name,
            theirs / bare,
            theirs / full
        );
        plain_ratios.push(theirs / bare);
        full_ratios.push(theirs / full);
    }
    println!(
        "geometric mean: {:.1}× and {:.1}×",
        geometric_mean(&plain_ratios),
        geometric_mean(&full_ratios)
    );
}

fn view() {
    let mut terrain =
        Terrain::new(World::preset("blocks").expect("it is a preset"), TerrainOptions::default())
            .expect("the options are valid");
    // Off the grid, as a viewer nearly always is: at the origin, no chunk is ever fully morphed.
    let viewer = DVec3::new(12_345.0, 20.0, -54_321.0);
    terrain.settle(viewer);
    let in_sight =
        |chunk: &terrella::Chunk<'_>| chunk.bounds().gap_to(viewer).max_element() < 16_384.0;
    let megabytes = |all: bool| {
        terrain
            .chunks()
            .filter(|chunk| all || in_sight(chunk))
            .map(|chunk| chunk.mesh().bytes()[0].len())
            .sum::<usize>() as f64
            / 1e6
    };
    println!(
        "`blocks` takes {:.1} MB of meshes out to 16,384 blocks, and {:.1} MB out to its rim",
        megabytes(false),
        megabytes(true)
    );
    for level in (0..=5).map(Level) {
        let (mut whole, mut drawn) = (0, 0);
        for chunk in terrain.chunks_at_level(level).filter(in_sight) {
            let mesh = chunk.mesh().blocky().expect("the style is blocky");
            whole += mesh.prefixes(&chunk.stitch(), 0).map(|range| range.len()).sum::<usize>();
            drawn += mesh.ranges(&chunk.stitch()).map(|range| range.len()).sum::<usize>();
        }
        println!(
            "forced level {level}: prefixes draw {drawn} of {whole} quads, which saves {:.0}%",
            100.0 - 100.0 * drawn as f64 / whole as f64
        );
    }
}

fn main() {
    meshing();
    view();
}
