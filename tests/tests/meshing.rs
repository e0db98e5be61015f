//! Surface nets, against every small case and a published table.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec3, IVec3};
use terrella_meshing::SurfaceNets;
use terrella_sdf::{Brick, ChunkKey, Level, Sample};
use terrella_tests::open_edges;

#[test]
fn all_256_sign_patterns_are_closed_with_unit_normals_and_no_flat_triangle() {
    let mut nets = SurfaceNets::default();
    for (solid, air) in [
        (-1.0, 1.0),
        (-1.0, 0.0),
        (-1.0, -0.0),
        (-1.0, 1e-7),
        (-1e-7, 1.0),
        (-1e-7, 1e-7),
        (-1e-7, 0.0),
    ] {
        // Each pattern has a block of 4³ samples to itself, with its cell in the middle.
        nets.mesh(&Brick::from_fn(|local| {
            let (pattern, corner) = ((local >> 2_i32).dot(IVec3::new(1, 8, 64)), (local & 3) - 1);
            let in_cell = corner.cmpge(IVec3::ZERO).all() && corner.cmple(IVec3::ONE).all();
            let is_solid =
                in_cell && pattern < 256 && pattern >> corner.dot(IVec3::new(1, 2, 4)) & 1 == 1;
            Sample::from_cells(if is_solid { solid } else { air })
        }));
        let corner = |index: u16| nets.vertices()[usize::from(index)].position();
        let triangles: Vec<[DVec3; 3]> =
            nets.indices().as_chunks().0.iter().map(|triangle| triangle.map(corner)).collect();
        // 1024 solid samples have 6 edges each, less both ends of the 768 edges between two of
        // them.
        assert_eq!(triangles.len(), 2 * (6 * 1024 - 2 * 768), "{solid} and {air}");
        assert_eq!(open_edges(triangles.iter().copied()).len(), 0, "{solid} and {air}");
        for &[a, b, c] in &triangles {
            assert!((b - a).cross(c - a).length() > 0.0, "{solid} and {air}: no area at {a}");
        }
        assert!(
            triangles.iter().map(|[a, b, c]| a.dot(b.cross(*c))).sum::<f64>() > 0.0,
            "inside out"
        );
        assert!(nets.vertices().iter().all(|vertex| vertex.normal().is_normalized()));
    }
}

/// The table is from Mikola Lysenko's comparison of meshers on 0fps.net.
#[test]
fn quad_counts_match_the_published_table() {
    let mut nets = SurfaceNets::default();
    for (n, published) in [(1, 7569), (3, 22695), (5, 37749), (7, 52755), (9, 67665)] {
        let mut quads = 0;
        for key in ChunkKey::new(Level(1), IVec3::ZERO).children() {
            // Samples −1 to 63 stand for the published table's 65 samples, which span −1 to 1 on
            // each axis.
            nets.mesh(&Brick::from_fn(|local| {
                let point = (key.first_sample() + local + 1).as_dvec3() / 32.0 - 1.0;
                Sample::from_cells((point * f64::from(n) * FRAC_PI_2).map(f64::sin).element_sum())
            }));
            let in_grid = |&index: &u16| {
                (key.first_sample() + nets.vertices()[usize::from(index)].cell()).max_element()
                    <= 63
            };
            quads += nets.indices().chunks(6).filter(|quad| quad.iter().all(in_grid)).count();
        }
        assert_eq!(quads, published, "n = {n}");
    }
}
