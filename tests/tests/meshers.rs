//! The meshers of solids, against every small case, white noise and a published table.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec3, IVec3};
use terrella_meshing::solid::{Method, Samples, Solid};
use terrella_sdf::indices_between;
use terrella_tests::{euler_of_manifold, volume_of};

fn mesh(method: Method, samples: &impl Samples, patches: &[[IVec3; 2]]) -> Vec<[DVec3; 3]> {
    let solid = Solid::join(patches.iter().map(|&cells| method.mesh(samples, cells)));
    solid.triangles.iter().map(|corners| corners.map(|at| solid.positions[at as usize])).collect()
}

/// Meshes the `values` of a cube with air round it, in eight patches, with every mesher.
fn check(side: i32, values: &[f64], name: &str) {
    let samples = |at: IVec3| match at.min_element() >= 0 && at.max_element() < side {
        true => values[at.dot(IVec3::new(1, side, side * side)) as usize],
        false => 1.0,
    };
    let half = side / 2 + 1;
    let patches: Vec<_> = indices_between(IVec3::ZERO, IVec3::ONE)
        .map(|it| [it * half, (it + 1) * half - 1])
        .collect();
    let area = |triangles: &[[DVec3; 3]]| {
        triangles.iter().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum::<f64>()
    };
    let solids = values.iter().filter(|&&value| value < 0.0).count();
    let is_open =
        |at: IVec3| IVec3::AXES.map(|step| (samples(at) < 0.0) != (samples(at - step) < 0.0));
    let faces =
        indices_between(IVec3::ZERO, IVec3::splat(side)).flat_map(is_open).filter(|&it| it).count();
    for &method in Method::ALL {
        let triangles = mesh(method, &samples, &patches);
        assert_eq!(triangles.is_empty(), solids == 0, "{method:?}, {name}");
        if solids > 0 && method.is_manifold() {
            assert!(
                euler_of_manifold(&triangles).is_some() && volume_of(&triangles) > 0.0,
                "{method:?}, {name}"
            );
        } else if solids > 0 {
            // Merged faces meet in T-junctions, so they are held to the blocks' exact area and volume.
            assert!((area(&triangles) - faces as f64).abs() < 1e-6, "{method:?}, {name}");
            assert!((volume_of(&triangles) - solids as f64).abs() < 1e-6, "{method:?}, {name}");
        }
    }
}

#[test]
fn all_256_sign_patterns_are_closed_and_manifold_with_every_mesher() {
    for (solid, air) in [(-1.0, 1.0), (-1.0, 0.0), (-0.1, 1.0)] {
        for pattern in 0..256 {
            let values: Vec<_> =
                (0..8).map(|bit| if pattern >> bit & 1 == 1 { solid } else { air }).collect();
            check(2, &values, &format!("pattern {pattern} of {solid} and {air}"));
        }
    }
}

#[test]
fn white_noise_is_closed_and_manifold_with_every_mesher() {
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        // A third of the seeds have only −1, 0 and 1.
        let value =
            |_| if seed % 3 == 0 { f64::from(random.i8(-1..=1)) } else { 2.0 * random.f64() - 1.0 };
        check(12, &(0..12 * 12 * 12).map(value).collect::<Vec<_>>(), &format!("seed {seed}"));
    }
}

/// The table is from Mikola Lysenko's comparisons of meshers on 0fps.net.
/// Monotone polygons have 2 to 4% fewer triangles here, because those with no area are left out.
#[test]
fn marching_cubes_and_monotone_polygons_have_the_published_counts() {
    let published = [
        (1, 15520, 11034),
        (3, 46548, 32778),
        (5, 77504, 54033),
        (7, 108484, 75273),
        (9, 139440, 96081),
    ];
    for (n, cubes, monotone) in published {
        let samples = |at: IVec3| match at.min_element() >= 0 && at.max_element() <= 64 {
            true => ((at.as_dvec3() / 32.0 - 1.0) * f64::from(n) * FRAC_PI_2)
                .map(f64::sin)
                .element_sum(),
            false => 1.0,
        };
        let count =
            |method, cells: [i32; 2]| mesh(method, &samples, &[cells.map(IVec3::splat)]).len();
        assert_eq!(count(Method::Cubes, [1, 64]), cubes, "n = {n}");
        let found = count(Method::Monotone, [0, 65]);
        assert!((monotone * 95 / 100..=monotone).contains(&found), "n = {n}: {found}");
    }
}
