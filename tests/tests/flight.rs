//! Flights on which jobs finish late and in any order.

use std::time::Duration;

use glam::DVec3;
use hashbrown::HashSet;
use terrella::sdf::{Aabb, ChunkKey, Field, Interval, Level, Sphere};
use terrella::{Datum, Downsampling, Edit, Shape, Style, Terrain, TerrainOptions, Threads, World};
use terrella_tests::{Fingerprint, ShuffledJobs, flight_path, rough_moon};

const FRAME: Duration = Duration::from_millis(70);

fn drawn(terrain: &Terrain) -> HashSet<ChunkKey> {
    terrain.chunks().map(|chunk| chunk.key()).collect()
}

#[test]
fn every_frame_is_closed_and_no_split_or_merge_changes_the_surface() {
    for (seed, shell_radius, style) in
        [(1, 1.3, Style::Smooth), (2, 2.0, Style::Smooth), (3, 1.3, Style::Blocky)]
    {
        let (mut terrain, mut jobs) =
            ShuffledJobs::new(rough_moon().with_style(style), shell_radius, seed);
        terrain.settle(flight_path(1).next().unwrap());
        let (mut splits, mut merges, mut frames_that_need_rings) = (0, 0, 0);
        let mut surface = Fingerprint::new(terrain.chunks());
        for (frame, viewer) in flight_path(160).enumerate() {
            jobs.work(&mut terrain, 0.4);
            // With no time passing, blends stand still and only the cut can change.
            loop {
                let before = drawn(&terrain);
                terrain.update(viewer, Duration::ZERO);
                let after = drawn(&terrain);
                if after == before {
                    break;
                }
                splits += before
                    .difference(&after)
                    .filter(|key| key.children().any(|child| after.contains(&child)))
                    .count();
                merges += after
                    .difference(&before)
                    .filter(|key| key.children().any(|child| before.contains(&child)))
                    .count();
                assert_eq!(
                    Fingerprint::new(terrain.chunks()),
                    surface,
                    "a pop on frame {frame} of seed {seed}"
                );
            }
            terrain.update(viewer, FRAME);
            surface = Fingerprint::new(terrain.chunks());
            assert!(surface.is_closed(), "a crack on frame {frame} of seed {seed}");
            if frame % 16 == 8 {
                frames_that_need_rings +=
                    u32::from(!Fingerprint::without_rings(terrain.chunks()).is_closed());
            }
        }
        assert!(splits > 100 && merges > 100, "{splits} splits and {merges} merges");
        assert!(frames_that_need_rings >= 7, "{frames_that_need_rings}");
    }
}

#[test]
fn a_teleport_does_change_the_surface_and_does_not_wait_for_morphing() {
    let (mut terrain, mut jobs) = ShuffledJobs::new(rough_moon(), 1.3, 3);
    terrain.settle(DVec3::Y * 262.0);
    let before = Fingerprint::new(terrain.chunks());
    let viewer = DVec3::NEG_Y * 262.0;
    for _ in 0..12 {
        terrain.update(viewer, Duration::ZERO);
        jobs.work(&mut terrain, 1.0);
    }
    let near = |chunk: &terrella::Chunk| chunk.bounds().gap_to(viewer).length() < 30.0;
    assert_eq!(
        terrain.chunks().filter(near).map(|chunk| chunk.key().level <= Level(1)).min(),
        Some(true)
    );
    assert_ne!(Fingerprint::new(terrain.chunks()), before);
}

#[test]
fn edits_in_flight_keep_every_frame_closed_and_end_as_if_made_first() {
    edit_in_flight(rough_moon());
}

#[test]
fn so_they_do_with_downsampled_blocks() {
    edit_in_flight(
        rough_moon().with_style(Style::Blocky).with_downsampling(Downsampling::MostVisible),
    );
}

fn edit_in_flight(world: World) {
    let (mut terrain, mut jobs) = ShuffledJobs::new(world, 1.3, 4);
    let mut random = fastrand::Rng::with_seed(4);
    let path: Vec<_> = flight_path(160).skip(50).take(70).collect();
    for (frame, &viewer) in path.iter().enumerate() {
        // Many of these land in empty air or solid rock, beside nodes of other levels.
        let offset = (DVec3::new(random.f64(), random.f64(), random.f64()) - 0.5) * 160.0;
        let ball = Shape::sphere(viewer + offset, 2.0 + random.f64().powi(3) * 70.0);
        terrain.edit(&if random.bool() { Edit::add(ball) } else { Edit::dig(ball) }).unwrap();
        jobs.work(&mut terrain, 0.6);
        terrain.update(viewer, FRAME * 2);
        assert!(Fingerprint::new(terrain.chunks()).is_closed(), "a tear on frame {frame}");
    }
    drop(jobs);
    terrain.settle(path[69]);

    // Hysteresis leaves some chunks finer than a fresh start has them; the rest must be the same.
    let (mut fresh, _) = ShuffledJobs::new(terrain.world().clone(), 1.3, 0);
    fresh.settle(path[69]);
    let meshes: hashbrown::HashMap<_, _> =
        terrain.chunks().map(|chunk| (chunk.key(), chunk.mesh())).collect();
    let same = fresh
        .chunks()
        .filter_map(|chunk| Some(chunk.mesh() == *meshes.get(&chunk.key())?))
        .collect::<Vec<_>>();
    assert!(same.len() > 100 && !same.contains(&false));
}

#[test]
fn adding_in_empty_air_beside_fine_chunks_brings_in_what_balance_needs() {
    let (mut terrain, mut jobs) =
        ShuffledJobs::new(World::from_toml("radius = 1000", "").unwrap(), 1.1, 5);
    let viewer = DVec3::Y * 1001.0;
    terrain.settle(viewer);
    // The node above Y = 1024 is 1024 m tall and empty, and the finest chunks touch it.
    terrain.edit(&Edit::add(Shape::sphere(DVec3::new(3.0, 1020.0, 2.0), 25.0))).unwrap();
    terrain.update(viewer, Duration::ZERO);
    jobs.work(&mut terrain, 1.0);
    terrain.update(viewer, Duration::ZERO);
    let top = terrella_tests::triangles(terrain.chunks())
        .map(|[corner, ..]| corner.y)
        .fold(0.0, f64::max);
    assert!((top - 1045.0).abs() < 1.0, "{top}");
    assert!(Fingerprint::new(terrain.chunks()).is_closed());
}

#[test]
fn the_nearest_job_comes_first_and_a_settled_viewer_starts_none() {
    let (mut terrain, _) = ShuffledJobs::new(rough_moon(), 2.0, 0);
    let viewer = DVec3::new(150.0, 150.0, 150.0);
    terrain.update(viewer, FRAME);
    terrain.take_job().unwrap().run();
    terrain.update(viewer, FRAME);
    let finer: Vec<_> = drawn(&terrain)
        .into_iter()
        .filter(|key| key.level < terrain.world().lattice().root_level())
        .collect();
    assert_eq!(finer.iter().map(|key| key.parent().index).collect::<Vec<_>>(), [glam::IVec3::ZERO]);

    terrain.settle(viewer);
    for wobble in [0.0, 1e-3, -1e-3, f64::NAN] {
        assert_eq!(terrain.update(viewer + wobble, FRAME).jobs_left, 0);
    }
    terrain.update(viewer + 1.0, FRAME);
    terrain.settle(DVec3::NAN);
}

#[test]
#[should_panic(expected = "a faulty field")]
fn a_panic_in_a_field_reaches_the_caller_instead_of_hanging_it() {
    struct Faulty(Sphere);

    impl Field for Faulty {
        fn distance(&self, point: DVec3) -> f64 {
            assert!(point != DVec3::Y * 99.0, "a faulty field");
            self.0.distance(point)
        }

        fn bounds(&self, region: Aabb) -> Interval {
            self.0.bounds(region)
        }
    }

    let world = World::from_field(
        Faulty(Sphere::new(DVec3::ZERO, 100.0)),
        Datum::Sphere { radius: 100.0 },
        1.0,
    )
    .unwrap();
    Terrain::new(world, TerrainOptions::default().with_threads(Threads::Count(1)))
        .unwrap()
        .settle(DVec3::Y * 100.0);
}
