//! Surface nets beside `fast-surface-nets`, on the same chunks, with both reusing their buffers.

use std::hint::black_box;

use fast_surface_nets::ndshape::ConstShape3u32;
use fast_surface_nets::{SurfaceNetsBuffer, surface_nets};
use glam::{DVec3, Vec3};
use terrella_benches::{SCENES, best_times, geometric_mean};
use terrella_meshing::{Mesher, SurfaceNets};
use terrella_sdf::{Brick, Lattice, Plane, Volume};

fn peer_mesh(samples: &[f32], buffer: &mut SurfaceNetsBuffer) {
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

fn main() {
    let (mut nets, mut mesher, mut peer) =
        (SurfaceNets::default(), Mesher::default(), SurfaceNetsBuffer::default());
    let volume = Volume::new(Plane::GROUND, Lattice::new(1.0, 1024.0).expect("a small lattice"));
    let (mut bare_ratios, mut full_ratios) = (Vec::new(), Vec::new());
    println!("µs per chunk   peer   surface nets   with rings and morph targets");
    for scene in SCENES {
        let chunks: Vec<_> =
            scene.keys().map(|key| (key, scene.brick(key), scene.brick(key.parent()))).collect();
        let as_floats =
            |brick: &Brick| brick.samples().iter().map(|sample| sample.cells() as f32).collect();
        let floats: Vec<Vec<f32>> = chunks.iter().map(|(_, brick, _)| as_floats(brick)).collect();
        for ((_, brick, _), samples) in chunks.iter().zip(&floats) {
            nets.mesh(brick);
            peer_mesh(samples, &mut peer);
            check_same(&nets, &peer);
        }

        let [theirs, bare, full] = best_times(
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
        .map(|time| time.as_secs_f64() * 1e6 / chunks.len() as f64);
        println!(
            "{:<12} {theirs:6.1} {bare:6.1} ({:.1}×) {full:7.1} ({:.1}×)",
            scene.name,
            theirs / bare,
            theirs / full
        );
        bare_ratios.push(theirs / bare);
        full_ratios.push(theirs / full);
    }
    println!(
        "geometric mean: {:.1}× and {:.1}×",
        geometric_mean(&bare_ratios),
        geometric_mean(&full_ratios)
    );
}
