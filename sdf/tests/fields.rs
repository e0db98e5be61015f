//! The same checks, run on every built-in field: its bounds hold, and its values are deterministic.

use glam::{DQuat, DVec3, IVec3};
use terrella_sdf::*;

const EARTH: f64 = 6_371_000.0;

fn signed_unit(random: &mut fastrand::Rng) -> DVec3 {
    DVec3::new(random.f64(), random.f64(), random.f64()) * 2.0 - 1.0
}

fn rough_map(size: [u32; 2]) -> Globe {
    Globe::new(rough_heights(size), 33.0)
}

fn rough_heights(size: [u32; 2]) -> HeightMap {
    let mut random = fastrand::Rng::with_seed(3);
    let heights = (0..size[0] * size[1]).map(|_| random.f32() * 20.0).collect();
    HeightMap::new(size, heights).unwrap()
}

fn monotone(size: [u32; 2]) -> HeightMap {
    rough_heights(size).without_overshoot()
}

fn part(size: [u32; 2], corner: [f64; 2], step: f64) -> Box<dyn Field> {
    Box::new(Globe::covering(monotone(size), corner.into(), [step; 2].into()))
}

fn every_field() -> Vec<(&'static str, Box<dyn Field>)> {
    let ball = Sphere::new(DVec3::new(3.0, -2.0, 1.0), 40.0);
    let cuboid = Cuboid::new(DVec3::X * 30.0, DVec3::new(20.0, 5.0, 45.0));
    let hills = Noise::fbm(60.0, 9.0, 5).unwrap();
    let warp = [0, 1, 2].map(|axis| hills.clone().fork(axis));
    let turn = DQuat::from_xyzw(0.1, 0.5, -0.3, 0.8);
    vec![
        ("sphere", Box::new(ball)),
        ("plane", Box::new(Plane::new(DVec3::ONE, DVec3::new(1.0, -2.0, 0.5)))),
        ("box", Box::new(cuboid)),
        ("capsule", Box::new(Capsule::new(DVec3::NEG_ONE * 20.0, DVec3::X * 25.0, 8.0))),
        ("point capsule", Box::new(Capsule::new(DVec3::ONE, DVec3::ONE, 8.0))),
        ("torus", Box::new(Torus::new(DVec3::Y, 30.0, 7.0))),
        ("union", Box::new(ball.union(cuboid))),
        ("intersection", Box::new(ball.intersection(cuboid))),
        ("difference", Box::new(ball.difference(cuboid))),
        ("smooth union", Box::new(ball.union(cuboid).smooth(9.0))),
        ("smooth intersection", Box::new(ball.intersection(cuboid).smooth(9.0))),
        ("smooth difference", Box::new(ball.difference(cuboid).smooth(9.0))),
        ("transforms", Box::new(cuboid.scale(0.7).rotate(turn).translate(DVec3::Z * 9.0))),
        ("fbm", Box::new(hills.clone())),
        ("gentle", Box::new(Noise::fbm(3000.0, 4.0, 6).unwrap())),
        ("gentle ridges", Box::new(Noise::ridged(400.0, 3.0, 1).unwrap())),
        ("32 octaves", Box::new(Noise::fbm(1e5, 900.0, 32).unwrap())),
        ("ridged", Box::new(Noise::ridged(80.0, -12.0, 6).unwrap().with_gain(0.6).unwrap())),
        ("warped", Box::new(ball.warp(warp))),
        ("craters", Box::new(Craters::new(70.0, 9.0, 4, 0.5, 2).unwrap())),
        (
            "arches",
            Box::new(Arches::new(ball.displace(hills.clone()), Some(40.0), 32.0, 4.0, 1).unwrap()),
        ),
        ("flat arches", Box::new(Arches::new(Plane::GROUND, None, 80.0, 10.0, 1).unwrap())),
        ("layered", Box::new(hills.clone().layer(hills.clone().fork(3)).between(2.0, -1.0))),
        ("masked", Box::new(hills.clone().mask(hills.clone().fork(9)))),
        ("caves", Box::new(Caves::new(ball.displace(hills), 30.0, 3.0, 15.0, 4).unwrap())),
        ("elevation", Box::new(ball.displace(rough_map([37, 19])))),
        ("tile", Box::new(Tile::new(&rough_heights([37, 19]), [1.5, 2.5].into()))),
        ("monotone globe", Box::new(Globe::new(monotone([37, 19]), 33.0))),
        ("monotone tile", Box::new(Tile::new(&monotone([37, 19]), [1.5, 2.5].into()))),
        ("band", part([36, 9], [-180.0, 50.0], 10.0)),
        ("most of a globe", part([30, 18], [10.0, 90.0], 10.0)),
        ("grid nodes", part([36, 19], [-185.0, 95.0], 10.0)),
        ("part of a globe", part([40, 30], [150.0, 90.0], 3.0)),
        ("fine elevation", Box::new(rough_map([500, 300]))),
        ("one-row elevation", Box::new(rough_map([3, 1]))),
    ]
}

#[test]
fn bounds_hold_every_value_in_the_box() {
    let mut random = fastrand::Rng::with_seed(1);
    for (name, field) in every_field() {
        for case in 0..150 {
            // A third of the boxes lie near the polar axis, where a globe's bounds are hardest to
            // get right.
            let squeeze = if case % 3 == 0 { DVec3::new(0.03, 1.0, 0.03) } else { DVec3::ONE };
            let half_size = signed_unit(&mut random).abs() * 2_f64.powi(random.i32(-6..7));
            let centers =
                (0..16).map(|_| signed_unit(&mut random) * 70.0 * squeeze).collect::<Vec<_>>();
            let batch =
                field.bounds_around(&Points::new(centers.clone(), Default::default()), half_size);
            for (center, in_batch) in centers.into_iter().zip(batch) {
                let alone = field.bounds(Aabb::around(center, half_size));
                let offsets = (0..16)
                    .map(|_| (signed_unit(&mut random) * 1.5).clamp(DVec3::NEG_ONE, DVec3::ONE));
                let points = Points::new(
                    offsets.map(|offset| center + offset * half_size),
                    Default::default(),
                );
                for &value in &field.distances(&points)[..16] {
                    for bounds in [alone, in_batch] {
                        let holds = (bounds + Interval::around(0.0, 1e-9)).contains(value);
                        assert!(
                            holds,
                            "{name}: {value} outside {bounds:?} at {center} ± {half_size}"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn a_value_depends_on_neither_the_batch_nor_the_instruction_set() {
    let mut random = fastrand::Rng::with_seed(2);
    for (name, field) in every_field() {
        for scale in [50.0, EARTH] {
            let points: Vec<_> = (0..53).map(|_| signed_unit(&mut random) * scale).collect();
            for instructions in InstructionSet::available() {
                let batch = field.distances(&Points::new(points.clone(), instructions));
                for (&point, value) in points.iter().zip(batch) {
                    assert_eq!(
                        value.to_bits(),
                        field.distance(point).to_bits(),
                        "{name}, {instructions:?}"
                    );
                }
            }
        }
    }
}

/// Points that lie close together share the cells of long octaves, which has a path of its own.
#[test]
fn noise_is_the_same_in_a_cluster_as_alone() {
    let mut random = fastrand::Rng::with_seed(4);
    for noise in [Noise::fbm(900.0, 9.0, 11).unwrap(), Noise::ridged(70.0, -30.0, 7).unwrap()] {
        for _ in 0..600 {
            let (middle, spread) =
                (signed_unit(&mut random) * EARTH, 2_f64.powi(random.i32(-8..8)));
            let count = random.usize(17..=BATCH);
            let points: Vec<_> =
                (0..count).map(|_| middle + signed_unit(&mut random) * spread).collect();
            let alone: Vec<_> =
                points.iter().map(|&point| noise.distance(point).to_bits()).collect();
            for instructions in InstructionSet::available() {
                let batch = noise.distances(&Points::new(points.clone(), instructions));
                assert_eq!(
                    batch.map(f64::to_bits)[..count],
                    alone,
                    "{instructions:?} at {middle} ± {spread}"
                );
            }
        }
    }
}

#[test]
fn skipping_far_blocks_changes_no_sample() {
    let lattice = Lattice::new(0.7, 200.0).unwrap();
    for (name, field) in every_field() {
        let volume = Volume::new(field, lattice);
        for key in
            [ChunkKey::new(Level(0), IVec3::new(1, -1, 0)), ChunkKey::new(Level(2), IVec3::NEG_X)]
        {
            let cell = lattice.cell_size(key.level);
            let plain = Brick::from_fn(|local| {
                Sample::from_cells(
                    volume.distance((key.first_sample() + local).as_dvec3() * cell) / cell,
                )
            });
            assert_eq!(volume.brick(key), plain, "{name}, {key:?}");
            assert_eq!(PackedBrick::new(&plain).unpack(), plain, "{name}, {key:?}");
        }
    }
}

#[test]
fn shapes_give_true_distances() {
    let at = DVec3::new;
    let cuboid = Cuboid::new(DVec3::ZERO, at(1.0, 2.0, 3.0));
    assert_eq!(Sphere::new(DVec3::X, 2.0).distance(at(4.0, 4.0, 0.0)), 3.0);
    assert_eq!(Plane::new(DVec3::Y, DVec3::Y * 5.0).distance(at(9.0, -2.0, 9.0)), -3.0);
    assert_eq!(cuboid.distance(at(4.0, 6.0, 0.0)), 5.0);
    assert_eq!(cuboid.distance(DVec3::ZERO), -1.0);
    assert_eq!(Capsule::new(DVec3::ZERO, DVec3::X, 1.0).distance(at(4.0, 4.0, 0.0)), 4.0);
    assert_eq!(Torus::new(DVec3::ZERO, 5.0, 1.0).distance(at(0.0, 4.0, 8.0)), 4.0);

    let quarter_turn = DQuat::from_rotation_z(std::f64::consts::FRAC_PI_2);
    let moved = cuboid.scale(2.0).rotate(quarter_turn).translate(DVec3::X * 10.0);
    assert!((moved.distance(DVec3::X * 20.0) - 6.0).abs() < 1e-12);
}

#[test]
fn operators_combine_and_round_off() {
    let value = |field: &dyn Field| field.distance(DVec3::ZERO);
    assert_eq!(value(&1.0.union(2.0)), 1.0);
    assert_eq!(value(&1.0.intersection(2.0)), 2.0);
    assert_eq!(value(&(-3.0).difference(-2.0)), 2.0);
    assert_eq!(value(&1.0.union(1.0).smooth(4.0)), 0.0);
    assert_eq!(value(&1.0.intersection(1.0).smooth(4.0)), 2.0);
    assert_eq!(value(&1.0.difference(-1.0).smooth(4.0)), 2.0);
    assert_eq!(value(&1.0.union(9.0).smooth(4.0)), 1.0);
}

#[test]
fn noise_is_as_smooth_at_earths_radius_as_at_the_origin() {
    // An f32 coordinate would move in steps of half a metre out there.
    let noise = Noise::fbm(4.0, 1.0, 1).unwrap();
    for start in [DVec3::ZERO, DVec3::new(0.6, 0.48, 0.64) * EARTH] {
        let values: Vec<_> =
            (0..4000).map(|mm| noise.distance(start + f64::from(mm) * 1e-3)).collect();
        let steps: Vec<_> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        assert!(steps.iter().map(|step| step.abs()).sum::<f64>() > 0.2, "the noise is flat");
        assert!(steps.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1e-5));
    }
}

#[test]
fn noise_is_centred_and_seeds_are_unrelated() {
    let mut random = fastrand::Rng::with_seed(5);
    let points: Vec<_> = (0..20_000).map(|_| signed_unit(&mut random) * 1e4).collect();
    let mean =
        |value: &dyn Fn(DVec3) -> f64| points.iter().map(|&at| value(at)).sum::<f64>() / 20_000.0;
    let (a, ridged) = (Noise::fbm(10.0, 1.0, 1).unwrap(), Noise::ridged(10.0, 1.0, 1).unwrap());
    let b = a.clone().with_seed(1);
    assert!(mean(&|at| a.distance(at)).abs() < 0.01);
    assert!(mean(&|at| ridged.distance(at)).abs() < 0.05);
    assert!((0.2..0.3).contains(&mean(&|at| a.distance(at).powi(2)).sqrt()));
    assert!(mean(&|at| a.distance(at) * b.distance(at)).abs() < 0.003);
}

#[test]
fn bad_noise_settings_are_named() {
    assert_eq!(Noise::fbm(f64::NAN, 1.0, 1).unwrap_err().setting, "wavelength");
    assert_eq!(Noise::fbm(1.0, f64::INFINITY, 1).unwrap_err().setting, "amplitude");
    assert_eq!(Noise::ridged(1.0, 1.0, 33).unwrap_err().setting, "octaves");
    assert_eq!(Caves::new(0.0, 9.0, -1.0, 9.0, 0).unwrap_err().setting, "radius");
}

#[test]
fn a_node_is_mixed_for_a_wall_that_every_sample_misses() {
    let wall = Cuboid::new(DVec3::new(100.0, 0.0, 0.0), DVec3::new(0.1, 500.0, 500.0));
    let volume = Volume::new(wall, Lattice::new(1.0, 1000.0).unwrap());
    let (through, beside) =
        (ChunkKey::new(Level(3), IVec3::ZERO), ChunkKey::new(Level(3), IVec3::X));
    assert!(volume.brick(through).samples().iter().all(|sample| !sample.is_solid()));

    let node = |key| (key, Node::new(volume.occupancy(key), || ()));
    let mut tree = Octree::new([node(through), node(beside)]);
    let children = || std::array::from_fn(|_| Node::Surface(()));
    assert!(tree.split(through, children()));
    assert!(!tree.split(beside, children()), "air must not split");
    tree.replace(through, Node::Air);
    assert!(!tree.has_children(through));
}
