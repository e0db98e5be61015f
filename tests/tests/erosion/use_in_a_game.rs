//! Digging, saves, colliders and export work on eroded land as on any other.

use glam::DVec3;
use terrella::export::Mesh;
use terrella::physics::TerrainColliders;
use terrella::physics::rapier3d::prelude::{ColliderBuilder, PhysicsWorld, RigidBodyBuilder};
use terrella::sdf::{Aabb, Level};
use terrella::{Edit, Save, Shape, Style, Terrain, TerrainOptions, World};
use terrella_tests::{Fingerprint, WET_ISLE, find_on_land, random_edit};

use crate::{place, world};

#[test]
fn edits_of_every_size_on_gaia_stay_closed_and_come_back_from_a_save() {
    let mut gaia = World::preset("gaia").unwrap();
    let (ground, mut random) =
        (gaia.ground(place(34.0, 148.0)).unwrap(), fastrand::Rng::with_seed(1));
    for size in [4.0, 20.0, 300.0, 8000.0, 2e5] {
        for _ in 0..3 {
            gaia.edit(&random_edit(&mut random, ground + size * 2.5, size, size)).unwrap();
        }
    }
    gaia.edit(&Edit::dig(Shape::sphere(ground, 6.0))).unwrap();
    // Edits as large as a country do not build the true ground under them.
    assert!(
        gaia.land().unwrap().cache_usage().1 < 4000,
        "{:?}",
        gaia.land().unwrap().cache_usage()
    );

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("gaia.terrella");
    Save::create(&path, &gaia).unwrap();
    let opened = World::open(&path).unwrap();
    assert!(opened.distance(ground) > 5.9);
    let [before, after] = [gaia, opened].map(|world| {
        let mut terrain =
            Terrain::new(world, TerrainOptions::default().with_shell_radius(1.1)).unwrap();
        terrain.settle(ground);
        Fingerprint::new(terrain.chunks())
    });
    assert!(before.is_closed() && before == after);
}

#[test]
fn a_box_lands_on_the_ground_and_a_piece_of_that_exports_in_both_styles() {
    for style in [Style::Smooth, Style::Blocky] {
        let isle = world(WET_ISLE).with_style(style);
        let ground =
            find_on_land(&isle, |cover| (20.0..60.0).contains(&cover.height)).next().unwrap();
        let up = isle.datum().up(ground);
        let (mut colliders, mut rapier) =
            (TerrainColliders::new(&isle, ground), PhysicsWorld::new());
        let body = RigidBodyBuilder::dynamic().translation(colliders.to_local(ground + up * 6.0));
        let (body, _) = rapier.insert(body, ColliderBuilder::cuboid(0.5, 0.5, 0.5));
        colliders.register(body);
        for _ in 0..240 {
            colliders.settle(&isle, &mut rapier).unwrap();
            rapier.step();
        }
        let height = isle.distance(colliders.to_world(rapier.bodies[body].translation()));
        assert!((-0.5..2.5).contains(&height), "{height} in {style:?}");

        for (level, half) in [(0, 20.0), (5, 1500.0)] {
            let mesh = Mesh::of_box(&isle, Aabb::around(ground, DVec3::splat(half)), Level(level))
                .unwrap();
            assert!(mesh.triangle_count() > 1000);
        }
    }
}
