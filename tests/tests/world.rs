//! Presets and rays, with no viewer.

use glam::DVec3;
use terrella::sdf::{Cuboid, FieldExt, Plane};
use terrella::{Datum, LatLon, World};

#[test]
fn every_preset_has_metre_voxels_and_ground_all_over() {
    for name in World::preset_names() {
        let world = World::preset(name).unwrap();
        assert_eq!(world.lattice().voxel_size(), 1.0);
        for (latitude, longitude) in [(90.0, 0.0), (0.0, 180.0), (-37.0, 12.0), (-90.0, 77.0)] {
            let ground = world.ground(LatLon::new(latitude, longitude).unwrap()).unwrap();
            let up = world.datum().up(ground);
            assert!(
                world.distance(ground).abs() < if name == "blocks" { 2.0 } else { 0.01 },
                "{name}"
            );
            assert!(
                world.material(ground - up * 0.05).is_some()
                    && world.material(ground + up * 0.05).is_none(),
                "{name}"
            );
        }
    }
}

#[test]
fn terra_has_mountains_and_air_under_its_ground() {
    let world = World::preset("terra").unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let grounds: Vec<_> = (0..1500)
        .map(|_| {
            world
                .ground(LatLon::new(random.f64() * 160.0 - 80.0, random.f64() * 360.0).unwrap())
                .unwrap()
        })
        .collect();
    let hollow = |ground: &&DVec3| {
        (1..40).any(|depth| world.distance(*ground * (1.0 - f64::from(depth) / 5e4)) > 0.0)
    };
    assert!(grounds.iter().any(|&ground| world.datum().height(ground) > 800.0));
    assert!(grounds.iter().filter(hollow).count() > 15);
}

#[test]
fn rays_find_the_first_surface_however_far_thin_or_shallow() {
    let wall = Cuboid::new(DVec3::X * 5000.0, DVec3::new(0.2, 50.0, 50.0));
    let world = World::from_field(Plane::GROUND.union(wall), Datum::Flat, 1.0).unwrap();
    let hit = world.raycast(DVec3::Y * 10.0, DVec3::X * 3.0, f64::INFINITY).unwrap();
    assert!((hit.distance - 4999.8).abs() < 1e-6);

    let hit = world.raycast(DVec3::Y, DVec3::new(0.0, -1e-4, 1.0), f64::INFINITY).unwrap();
    assert!(hit.position.abs_diff_eq(DVec3::Z * 1e4, 1e-3) && hit.normal == DVec3::Y, "{hit:?}");
    assert!(
        world.raycast(DVec3::Y * 1e12, DVec3::NEG_Y, f64::INFINITY).unwrap().position.length()
            < 1e-3
    );
    assert_eq!(world.raycast(DVec3::NEG_Y, DVec3::X, 1.0).unwrap().distance, 0.0);

    for (origin, direction, limit) in [
        (DVec3::Y * 10.0, DVec3::X, 4999.0),
        (DVec3::Y, DVec3::Y, f64::INFINITY),
        (DVec3::Y * 1e-9, DVec3::Z, f64::INFINITY),
        (DVec3::Y, DVec3::ZERO, 9.0),
        (DVec3::NAN, DVec3::NEG_Y, 9.0),
        (DVec3::Y, DVec3::NEG_Y, f64::NAN),
    ] {
        assert_eq!(
            world.raycast(origin, direction, limit),
            None,
            "from {origin} along {direction}"
        );
    }
}
