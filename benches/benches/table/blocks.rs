//! Greedy blocks beside `binary-greedy-meshing`, on the same blocks.

use std::collections::BTreeSet;
use std::hint::black_box;

use binary_greedy_meshing::{compute_opaque_mask, compute_transparent_mask};
use glam::{DVec3, IVec3};
use terrella_benches::{SCENES, Scene, best_times};
use terrella_meshing::{Block, BlockMesher, BlockOptions, Blocks};
use terrella_sdf::{Brick, ChunkKey, MaterialId, indices_between};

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

/// The scene's blocks in chunk `key`: soil over stone, under patches of grass, sand and gravel.
fn blocks_of(scene: Scene, key: ChunkKey) -> Blocks {
    let brick = scene.brick(key);
    let mut blocks = Blocks::unresolved(&brick);
    for local in Brick::indices(IVec3::NEG_ONE, IVec3::MAX).filter(|&it| brick.at(it).is_solid()) {
        let at = (key.first_sample() + local).as_dvec3();
        let patch = (at.x * 0.23 + (at.z * 0.31).sin()).sin() + (at.z * 0.17).sin();
        let material = match (0..3)
            .take_while(|&up| (scene.field)(at + DVec3::Y * f64::from(up + 1)) < 0.0)
            .count()
        {
            0 => usize::from(patch > 0.3) + usize::from(patch > 1.2),
            1 | 2 => 3,
            _ => 4,
        };
        blocks.set(local, Block::new(MaterialId::new(material).expect("it is in range"), true));
    }
    blocks
}

/// Microseconds per chunk: for the peer without its masks and with them, for our merged quads, and for those with
/// occlusion and POP order too.
fn times(scene: Scene) -> [f64; 4] {
    let (mut plain_mesher, mut full_mesher) = (BlockMesher::default(), BlockMesher::default());
    let (mut peer, mut fast_peer) = (Peer::new(), Peer::new());
    let mut plain = BlockOptions::default();
    (plain.occlusion, plain.pop_order) = (false, false);
    let chunks: Vec<_> = scene.keys().map(|key| blocks_of(scene, key)).collect();
    // The peer stores Z fastest, then X, then Y.
    let in_peer_order = |blocks: &Blocks| {
        let indices = indices_between(IVec3::NEG_ONE, IVec3::splat(32));
        indices
            .map(|at| {
                blocks
                    .at(IVec3::new(at.y, at.z, at.x))
                    .material()
                    .map_or(0, |it| it.index() as u16 + 1)
            })
            .collect()
    };
    let voxels: Vec<Vec<u16>> = chunks.iter().map(in_peer_order).collect();
    let masks_of = |voxels: &Vec<u16>| {
        [compute_opaque_mask::<32>, compute_transparent_mask::<32>]
            .map(|mask| mask(voxels, &BTreeSet::new()))
    };
    let masks: Vec<_> = voxels.iter().map(masks_of).collect();
    let fast_mesh = |peer: &mut Peer, at: usize| {
        peer.clear();
        peer.fast_mesh(&voxels[at], &masks[at][0], &masks[at][1]);
    };
    for (at, blocks) in chunks.iter().enumerate() {
        peer_mesh(&mut peer, &voxels[at]);
        fast_mesh(&mut fast_peer, at);
        [&peer, &fast_peer]
            .into_iter()
            .for_each(|peer| check_same(&plain_mesher.mesh_alone(blocks, plain), peer));
    }
    let mesh_all = |mesher: &mut BlockMesher, options| {
        chunks.iter().for_each(|blocks| drop(black_box(mesher.mesh_alone(blocks, options))))
    };
    best_times(
        200,
        [
            &mut || voxels.iter().for_each(|voxels| peer_mesh(black_box(&mut peer), voxels)),
            &mut || (0..chunks.len()).for_each(|at| fast_mesh(black_box(&mut fast_peer), at)),
            &mut || mesh_all(&mut plain_mesher, plain),
            &mut || mesh_all(&mut full_mesher, BlockOptions::default()),
        ],
    )
    .map(|time| time.as_secs_f64() * 1e6 / chunks.len() as f64)
}

pub(crate) fn rows() -> Vec<Row> {
    let times = SCENES.map(|scene| (scene.name, times(scene)));
    let row = |key, target, peer: usize, ours: usize| {
        Row::of_scenes(key, target, times.map(|(name, times)| (name, times[peer], times[ours])))
    };
    vec![
        row("greedy_ratio", 2.0, 0, 2),
        row("greedy_fast_ratio", 1.0, 1, 2),
        row("full_blocks_ratio", 1.0, 0, 3),
    ]
}
