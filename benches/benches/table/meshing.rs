//! Surface nets beside `fast-surface-nets`, on the same chunks, with both reusing their buffers.

use std::hint::black_box;

use fast_surface_nets::ndshape::ConstShape3u32;
use fast_surface_nets::{SurfaceNetsBuffer, surface_nets};
use glam::{DVec3, Vec3};
use terrella_benches::{Scene, best_times};
use terrella_meshing::{Mesher, SurfaceNets};
use terrella_sdf::{Brick, Lattice, Volume};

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

/// Microseconds per chunk for the peer, for our plain surface nets, and for our whole chunk with
/// its rings and morph targets.
fn times(scene: Scene) -> [f64; 3] {
    let (mut nets, mut mesher, mut peer) =
        (SurfaceNets::default(), Mesher::default(), SurfaceNetsBuffer::default());
    // Occlusion evaluates the field at a few points outside the brick. That cost belongs to
    // sampling and not to meshing, so the field here is a constant.
    let volume = Volume::new(0.0, Lattice::new(1.0, 1024.0).expect("a small lattice"));
    let chunks: Vec<_> =
        scene.keys().map(|key| (key, scene.brick(key), scene.brick(key.parent()))).collect();
    let floats: Vec<_> = chunks.iter().map(|(_, brick, _)| as_floats(brick)).collect();
    for ((_, brick, _), samples) in chunks.iter().zip(&floats) {
        nets.mesh(brick);
        peer_mesh(samples, &mut peer);
        check_same(&nets, &peer);
    }
    best_times(
        200,
        [
            &mut || floats.iter().for_each(|samples| peer_mesh(samples, black_box(&mut peer))),
            &mut || chunks.iter().for_each(|(_, brick, _)| black_box(&mut nets).mesh(brick)),
            &mut || {
                chunks.iter().for_each(|(key, brick, parent)| {
                    drop(black_box(mesher.mesh(&volume, *key, brick, parent)))
                })
            },
        ],
    )
    .map(|time| time.as_secs_f64() * 1e6 / chunks.len() as f64)
}

pub(crate) fn rows() -> Vec<Row> {
    Row::of_scenes(times, [("surface_nets_ratio", 5.0), ("full_chunk_ratio", 2.0)])
}
