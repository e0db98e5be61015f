//! Greedy blocks beside `binary-greedy-meshing`, on the same blocks.

use std::collections::BTreeSet;
use std::hint::black_box;

use glam::IVec3;
use terrella_benches::{Scene, best_times};
use terrella_meshing::{BlockMesher, BlockOptions, Blocks};
use terrella_sdf::indices_between;

use crate::Row;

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

/// Microseconds per chunk for the peer, for our merged quads, and for those with occlusion and POP
/// order too.
fn times(scene: Scene) -> [f64; 3] {
    let (mut plain_mesher, mut full_mesher, mut peer) =
        (BlockMesher::default(), BlockMesher::default(), Peer::new());
    let mut plain = BlockOptions::default();
    (plain.occlusion, plain.pop_order) = (false, false);
    let chunks: Vec<_> = scene.keys().map(|key| Blocks::unresolved(&scene.brick(key))).collect();
    // The peer stores Z fastest, then X, then Y.
    let in_peer_order = |blocks: &Blocks| {
        let indices = indices_between(IVec3::NEG_ONE, IVec3::splat(32));
        indices.map(|at| u16::from(blocks.at(IVec3::new(at.y, at.z, at.x)).is_solid())).collect()
    };
    let voxels: Vec<Vec<u16>> = chunks.iter().map(in_peer_order).collect();
    for (blocks, voxels) in chunks.iter().zip(&voxels) {
        peer_mesh(&mut peer, voxels);
        check_same(&plain_mesher.mesh_alone(blocks, plain), &peer);
    }
    best_times(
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
    .map(|time| time.as_secs_f64() * 1e6 / chunks.len() as f64)
}

pub(crate) fn rows() -> Vec<Row> {
    Row::of_scenes(times, [("greedy_ratio", 2.0), ("full_blocks_ratio", 1.0)])
}
