//! Brushes, materials and undo.

use std::time::Duration;

use glam::{DQuat, DVec3};
use terrella::sdf::Level;
use terrella::{Edit, EditError, LatLon, Shape, Terrain, TerrainOptions, Threads, World};
use terrella_tests::{Fingerprint, ShuffledJobs, mesh_hash, random_edit, rough_moon, triangles};

const FRAME: Duration = Duration::from_millis(16);

fn flat() -> World {
    World::preset("flat").unwrap()
}

fn ground(world: &World, x: f64, z: f64) -> f64 {
    world.raycast(DVec3::new(x, 1e3, z), DVec3::NEG_Y, f64::INFINITY).unwrap().position.y
}

fn material(world: &World, point: DVec3) -> &str {
    world.material(point).map_or("air", |material| &material.name)
}

/// The hash of the meshes drawn from `viewer`, after evicting them so that all are built anew.
fn view_from(terrain: &mut Terrain, viewer: DVec3) -> u64 {
    terrella_tests::evict_everything(terrain, viewer);
    terrain.settle(viewer);
    mesh_hash(terrain)
}

fn terrain(world: World, threads: usize) -> Terrain {
    Terrain::new(
        world,
        TerrainOptions::default().with_shell_radius(1.1).with_threads(Threads::Count(threads)),
    )
    .unwrap()
}

#[test]
fn every_shape_digs_its_inside_and_survives_json_and_a_binary_format() {
    let at = |x, y, z| DVec3::new(x, y - 50.0, z);
    let (center, turn) = (at(0.0, 0.0, 0.0), DQuat::from_rotation_y(std::f64::consts::FRAC_PI_2));
    let (ball, other) =
        (|| Shape::sphere(center, 10.0), || Shape::sphere(at(12.0, 0.0, 0.0), 10.0));
    for (shape, inside, outside) in [
        (ball(), at(9.0, 0.0, 0.0), at(8.0, 8.0, 0.0)),
        (
            Shape::cuboid(center, DVec3::new(20.0, 4.0, 2.0), turn),
            at(0.0, 1.9, 9.0),
            at(2.0, 0.0, 0.0),
        ),
        (Shape::capsule(center, at(30.0, 0.0, 0.0), 2.0), at(31.0, 0.0, 1.0), at(15.0, 0.0, 2.5)),
        (Shape::torus(center, 8.0, 2.0), at(0.0, 1.0, 8.0), center),
        (ball().union(other(), 4.0), at(6.0, 8.5, 0.0), at(6.0, 11.0, 0.0)),
        (
            ball().intersection(Shape::plane(center, DVec3::X), 0.0),
            at(-5.0, 0.0, 0.0),
            at(5.0, 0.0, 0.0),
        ),
        (ball().difference(other(), 0.0), center, at(5.0, 0.0, 0.0)),
        (
            Shape::sphere(DVec3::X, 1.0).transform(5.0, turn, center),
            at(0.0, 0.0, -9.0),
            at(0.0, 0.0, 1.0),
        ),
        (ball().displace(5.0, 1.0, 2, 7), at(8.0, 0.0, 0.0), at(12.0, 0.0, 0.0)),
        (ball().warp(9.0, 1.0, 7), at(8.0, 0.0, 0.0), at(12.0, 0.0, 0.0)),
        (ball().caves(9.0, 1.0, 2.0, 7), center, at(12.0, 0.0, 0.0)),
    ] {
        let (edit, mut world) = (Edit::dig(shape), flat());
        world.edit(&edit).unwrap();
        assert!(world.distance(inside) > 0.0 && world.distance(outside) < 0.0, "{edit}");

        let bytes = postcard::to_allocvec(&edit).unwrap();
        assert!(bytes.len() < 300, "{edit}");
        assert_eq!(postcard::from_bytes::<Edit>(&bytes).unwrap(), edit);
        assert_eq!(
            serde_json::from_str::<Edit>(&serde_json::to_string(&edit).unwrap()).unwrap(),
            edit
        );
    }
}

#[test]
fn flatten_cuts_and_fills_and_smooth_rounds_a_corner_off_and_leaves_level_ground() {
    let mut world = flat();
    world
        .edit(&Edit::add(Shape::cuboid(
            DVec3::X * 4.0,
            DVec3::new(8.0, 7.0, 40.0),
            DQuat::IDENTITY,
        )))
        .unwrap();
    let mut flattened = world.clone();
    flattened
        .edit(
            &r#"{"op":"flatten","shape":"sphere","center":[0,1.5,0],"radius":6}"#.parse().unwrap(),
        )
        .unwrap();
    for (x, expected) in [(-3.0, 1.5), (3.0, 1.5), (-7.0, 0.0), (7.0, 3.5)] {
        assert!((ground(&flattened, x, 0.0) - expected).abs() < 1e-6, "at {x}");
    }

    let mut top = ground(&world, 0.6, 0.0);
    for _ in 0..4 {
        world.edit(&Edit::smooth(Shape::sphere(DVec3::Y * 2.0, 7.0), 1.0)).unwrap();
        assert!(std::mem::replace(&mut top, ground(&world, 0.6, 0.0)) > top + 0.05);
    }
    assert!(ground(&world, -0.5, 0.0) > 0.3 && (ground(&world, 0.6, 9.0) - 3.5).abs() < 1e-6);
    world.edit(&Edit::smooth(Shape::sphere(DVec3::X * -500.0, 90.0), 1.0)).unwrap();
    assert!(ground(&world, -480.0, 7.0).abs() < 0.01);
}

#[test]
fn digging_shows_strata_and_says_how_much_of_each_it_took() {
    let mut world = flat();
    assert!(world.materials().len() >= 16);
    world.edit(&Edit::add_material(Shape::sphere(DVec3::NEG_Y * 11.0, 3.0), "gold")).unwrap();
    let column = [0.2, 1.0, 4.0, 7.0, 11.0, 20.0, 3000.0]
        .map(|depth| material(&world, DVec3::NEG_Y * depth));
    assert_eq!(column, ["grass", "soil", "gravel", "sandstone", "gold", "limestone", "basalt"]);

    let receipt = world
        .edit(&Edit::dig(Shape::cuboid(DVec3::ZERO, DVec3::new(20.0, 31.0, 20.0), DQuat::IDENTITY)))
        .unwrap();
    assert_eq!(world.edit(&Edit::dig(Shape::sphere(DVec3::ZERO, 5.0))).unwrap().removed(), []);
    let removed = receipt.removed();
    assert!(
        (removed.iter().map(|(_, volume)| volume).sum::<f64>() / (400.0 * 15.5) - 1.0).abs() < 0.02
    );
    let exact = [
        ("grass", 400.0 * 0.6),
        ("soil", 400.0 * 1.9),
        ("gravel", 400.0 * 3.5),
        ("sandstone", 400.0 * 9.5 - 113.1),
        ("gold", 113.1),
    ];
    assert_eq!(removed.len(), exact.len());
    for ((material, found), (name, volume)) in removed.into_iter().zip(exact) {
        // A layer's border may be out by half a cell, over the 400 m² of the pit.
        assert!(
            material.name == name && (found - volume).abs() < (volume * 0.25).min(250.0),
            "{found} m³ of {name}"
        );
    }

    let mut terrain = terrain(world, 2);
    terrain.settle(DVec3::ZERO);
    for chunk in terrain.chunks().filter(|chunk| chunk.key().level == Level::FINEST) {
        for &vertex in chunk.mesh().smooth().unwrap().vertices() {
            let depth = -chunk.key().first_sample().y as f32 - vertex.own().position().y as f32;
            assert!(
                (vertex.own().depth() - depth).abs() <= 0.5 + 0.03 * depth,
                "{} at {depth}",
                vertex.own().depth()
            );
        }
    }
}

#[test]
fn bad_edits_change_nothing() {
    let mut world = flat();
    let ball = |radius| Shape::sphere(DVec3::ZERO, radius);
    for edit in [
        Edit::dig(ball(f64::NAN)),
        Edit::dig(ball(0.0)),
        Edit::dig(ball(1e30)),
        Edit::dig(Shape::sphere(DVec3::NAN, 1.0)),
        Edit::dig(Shape::cuboid(DVec3::ZERO, DVec3::ONE, DQuat::from_xyzw(0.0, 0.0, 0.0, 0.0))),
        Edit::dig((0..100).fold(ball(1.0), |shape, _| shape.union(ball(1.0), 0.0))),
        Edit::smooth(ball(1.0), f64::NAN),
        Edit::flatten(ball(1.0), DVec3::ZERO, DVec3::ZERO),
    ] {
        assert!(matches!(world.edit(&edit), Err(EditError::Invalid(_))), "{edit}");
    }
    assert!(matches!(
        world.edit(&Edit::dig(Shape::plane(DVec3::ZERO, DVec3::Y))),
        Err(EditError::OutsideWorld { .. })
    ));
    assert!(matches!(
        world.edit(&Edit::paint(ball(1.0), "cheese")),
        Err(EditError::UnknownMaterial { .. })
    ));
    assert!(world.edit_count() == 0 && !world.undo());
}

#[test]
fn undo_and_redo_are_exact_by_stroke_120_deep() {
    let (mut terrain, mut random) =
        (terrain(World::from_toml("radius = 40", "").unwrap(), 2), fastrand::Rng::with_seed(1));
    let viewer = DVec3::Y * 40.0;
    let hash = |terrain: &mut Terrain| {
        terrain.settle(viewer);
        mesh_hash(terrain)
    };
    let mut hashes = vec![hash(&mut terrain)];
    for _ in 0..120 {
        terrain.edit(&random_edit(&mut random, viewer, 9.0, 6.0)).unwrap();
        terrain.extend_stroke(&random_edit(&mut random, viewer, 9.0, 6.0)).unwrap();
        hashes.push(hash(&mut terrain));
    }
    for &expected in hashes.iter().rev().skip(1) {
        assert!(terrain.undo() && hash(&mut terrain) == expected);
    }
    assert!(!terrain.undo());
    for &expected in &hashes[1..] {
        assert!(terrain.redo() && hash(&mut terrain) == expected);
    }
    assert!(
        terrain.undo()
            && terrain.edit(&Edit::dig(Shape::sphere(viewer, 1.0))).is_ok()
            && !terrain.redo()
    );
}

#[test]
fn the_same_edits_give_one_hash_wherever_the_viewer_was_and_however_many_threads_ran() {
    let world = World::from_toml(
        "radius = 8000\n[[noise]]\nwavelength = 200\namplitude = 30\noctaves = 3",
        "",
    )
    .unwrap();
    let site = world.ground(LatLon::default()).unwrap();
    let ten_km_away = world.ground(LatLon::new(0.0, 78.0).unwrap()).unwrap();
    let hashes = [(site, 1), (site, 5), (ten_km_away, 2)].map(|(viewer, threads)| {
        let (mut terrain, mut random) =
            (terrain(world.clone(), threads), fastrand::Rng::with_seed(2));
        terrain.settle(viewer);
        for _ in 0..150 {
            terrain.edit(&random_edit(&mut random, site, 15.0, 9.0)).unwrap();
            terrain.update(viewer, FRAME);
        }
        terrain.settle(viewer);
        // If the viewer was at the site, its meshes were updated in place. They must equal the ones
        // that are rebuilt after eviction.
        let in_place = (viewer == site).then(|| mesh_hash(&terrain));
        let returned = view_from(&mut terrain, site);
        assert!(in_place.is_none_or(|hash| hash == returned));
        returned
    });
    assert_eq!(hashes, [hashes[0]; 3]);
    assert_ne!(hashes[0], view_from(&mut terrain(world, 2), site));
}

#[test]
fn digging_on_a_corner_of_eight_chunks_during_the_first_load_goes_first_and_never_tears() {
    let (mut terrain, _) = ShuffledJobs::new(rough_moon(), 1.1, 0);
    let corner = DVec3::new(0.0, 256.0, 0.0);
    let mut slow_jobs = std::collections::VecDeque::new();
    for frame in 0..60 {
        terrain.edit(&Edit::dig(Shape::sphere(corner, 2.0 + f64::from(frame) * 0.1))).unwrap();
        terrain.update(corner, FRAME);
        // On each frame the most urgent job runs at once. The rest finish two frames late, so newer
        // edits make them stale.
        terrain.take_job().unwrap().run();
        slow_jobs.push_back(std::iter::from_fn(|| terrain.take_job()).collect::<Vec<_>>());
        slow_jobs.drain(..slow_jobs.len().saturating_sub(2)).flatten().for_each(terrella::Job::run);
        assert!(Fingerprint::new(terrain.chunks()).is_closed(), "a tear on frame {frame}");
    }
    terrain.update(corner, FRAME);
    assert!(terrain.shows_all_edits(), "strokes wait behind streaming");
    let at_corner = terrain.chunks().filter(|chunk| chunk.bounds().contains(corner));
    assert_eq!(
        at_corner.map(|chunk| chunk.key().level).min(),
        Some(Level::FINEST),
        "digging starved streaming"
    );
    drop(slow_jobs);
    terrain.settle(corner);
    assert_eq!(mesh_hash(&terrain), view_from(&mut terrain, corner));
    assert_eq!(terrain.world().edit_count(), 60);
}

#[test]
fn a_50_m_crater_shows_at_every_level_whose_cells_are_smaller() {
    let (mut world, center) = (flat(), DVec3::new(13.0, 0.0, -7.0));
    world.edit(&Edit::dig(Shape::sphere(center, 50.0))).unwrap();
    let mut terrain = terrain(world, 2);
    let mut levels = Vec::new();
    for height in [-45.0, 30.0, 100.0, 200.0, 400.0, 800.0, 1600.0] {
        terrain.settle(center + DVec3::Y * height);
        let over =
            || terrain.chunks().filter(|chunk| chunk.bounds().contains(center - DVec3::Y * 45.0));
        levels.extend(over().map(|chunk| chunk.key().level.0));
        let lowest = triangles(terrain.chunks().filter(|chunk| chunk.key().level <= Level(5)))
            .map(|[corner, ..]| corner.y)
            .fold(0.0, f64::min);
        assert!((-50.1..-25.0).contains(&lowest), "{lowest} m from {height} m");
    }
    assert!((0..=5).all(|level| levels.contains(&level)), "{levels:?}");
}
