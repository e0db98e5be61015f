//! Several viewers on one terrain, and the events that tell a game what has changed.

use std::time::Duration;

use glam::DVec3;
use hashbrown::{HashMap, HashSet};
use terrella::sdf::{ChunkKey, Level};
use terrella::{
    Chunk, Edit, Job, Needs, Shape, Terrain, TerrainError, TerrainEvent, Viewer, ViewerId, World,
};
use terrella_tests::{Fingerprint, ShuffledJobs, open_edges, random_edit, rough_moon};

const FRAME: Duration = Duration::from_millis(70);

/// A planet wide enough for viewers to be far apart, and a place on it for each angle.
fn planet() -> World {
    World::from_toml("radius = 4000\nnoise = [{ wavelength = 90, amplitude = 9 }]", "").unwrap()
}

fn on_planet(angle: f64) -> DVec3 {
    DVec3::new(angle.cos(), 0.1, angle.sin()).normalize() * 4000.0
}

fn near(terrain: &Terrain, place: DVec3, reach: f64) -> impl Iterator<Item = Chunk<'_>> {
    terrain.chunks().filter(move |chunk| chunk.bounds().gap_to(place).length() <= reach)
}

fn level_at(terrain: &Terrain, place: DVec3) -> Level {
    near(terrain, place, 12.0).map(|chunk| chunk.key().level).max().unwrap()
}

#[test]
fn three_viewers_that_cross_come_go_and_dig_keep_every_frame_closed() {
    for seed in 0..3 {
        let (mut terrain, mut jobs) = ShuffledJobs::new(rough_moon(), 1.3, seed);
        let mut random = fastrand::Rng::with_seed(seed);
        // Three great circles, all of which pass over the pole at frame 45.
        let place = |viewer: usize, frame: u32| {
            let (sine, cosine) = ((f64::from(frame) - 45.0) / 30.0).sin_cos();
            ([DVec3::X, DVec3::Z, DVec3::new(-0.6, 0.0, 0.8)][viewer] * sine + DVec3::Y * cosine)
                * 265.0
        };
        let viewer =
            |at: usize, frame| Viewer::new(place(at, frame)).with_shell_radius([1.1, 1.3, 1.8][at]);
        let mut ids = [0, 1, 2].map(|at| terrain.add_viewer(viewer(at, 0)).unwrap());
        for frame in 0..90 {
            for (at, id) in ids.iter_mut().enumerate() {
                if random.u8(..40) == 0 {
                    assert!(terrain.remove_viewer(*id));
                    *id = terrain.add_viewer(viewer(at, frame)).unwrap();
                }
                let away = if random.u8(..40) == 0 { -3.0 } else { 1.0 };
                terrain.move_viewer(*id, place(at, frame) * away).unwrap();
            }
            let size = 3.0 + random.f64().powi(4) * 90.0;
            let site = place(random.usize(..3), frame);
            terrain.edit(&random_edit(&mut random, site, 100.0, size)).unwrap();
            assert!(random.u8(..6) > 0 || terrain.undo());
            terrain.update_viewers(FRAME * 2);
            jobs.work(&mut terrain, 0.6);
            assert!(Fingerprint::new(terrain.chunks()).is_closed(), "seed {seed}, frame {frame}");
        }
        drop(jobs);
        terrain.settle_viewers();
        assert!(terrain.shows_all_edits() && Fingerprint::new(terrain.chunks()).is_closed());
    }
}

#[test]
fn each_viewer_gets_at_least_the_detail_that_it_would_get_alone() {
    let viewers = [Viewer::new(on_planet(0.0)), Viewer::new(on_planet(2.0)).with_shell_radius(2.0)];
    let finest = |viewers: &[Viewer]| -> HashSet<ChunkKey> {
        let (mut terrain, _) = ShuffledJobs::new(planet(), 1.1, 0);
        viewers.iter().for_each(|&viewer| _ = terrain.add_viewer(viewer).unwrap());
        terrain.settle_viewers();
        terrain.chunks().map(|chunk| chunk.key()).filter(|key| key.level == Level::FINEST).collect()
    };
    let [tight, wide] = viewers.map(|viewer| finest(&[viewer]));
    assert!(wide.len() > 2 * tight.len() && !tight.is_empty());
    assert_eq!(finest(&viewers), &tight | &wide);
}

#[test]
fn a_teleport_catches_up_at_once_and_pops_nothing_for_another_viewer() {
    let (mut terrain, mut jobs) = ShuffledJobs::new(planet(), 1.3, 1);
    let other = terrain.add_viewer(Viewer::new(on_planet(2.0))).unwrap();
    terrain.settle(on_planet(0.0));
    // The main viewer moves a little, so that it has blends under way when the other arrives.
    let here = on_planet(0.02);
    terrain.update(here, FRAME / 4);
    terrain.move_viewer(other, on_planet(4.0)).unwrap();
    // These are whole nodes, so no split or merge takes a chunk in or out of them.
    let whole = |terrain: &Terrain| {
        Fingerprint::new(terrain.chunks().filter(|chunk| {
            let node = terrain.world().lattice().chunk_at(Level(4), chunk.bounds().center());
            terrain.world().lattice().chunk_bounds(node).gap_to(here).max_element() < 500.0
        }))
    };
    let before = whole(&terrain);
    for _ in 0..14 {
        terrain.update(here, Duration::ZERO);
        jobs.work(&mut terrain, 1.0);
    }
    assert_eq!(whole(&terrain), before);

    let frames = (0..100).position(|_| {
        terrain.update(here, FRAME);
        jobs.work(&mut terrain, 1.0);
        terrain.is_ready(other)
    });
    assert!(frames.unwrap() < 20 && level_at(&terrain, on_planet(4.0)) <= Level(1), "{frames:?}");
    assert!(whole(&terrain) != before, "the main viewer had no blends under way");
}

#[test]
fn an_edit_whose_job_never_ends_does_not_stop_another_viewer() {
    let (mut terrain, mut jobs) = ShuffledJobs::new(planet(), 1.3, 1);
    terrain.add_viewer(Viewer::new(on_planet(3.0))).unwrap();
    terrain.settle(on_planet(0.3));
    terrain.edit(&Edit::dig(Shape::sphere(on_planet(3.0), 30.0))).unwrap();
    terrain.update(on_planet(0.3), FRAME);
    let held: Job = terrain.take_job().unwrap();

    assert!(level_at(&terrain, on_planet(0.45)) > Level(2));
    for frame in 0..80 {
        terrain.update(on_planet(0.3 + 0.15 * (f64::from(frame) / 50.0).min(1.0)), FRAME);
        jobs.work(&mut terrain, 1.0);
    }
    assert!(!terrain.shows_all_edits());
    assert_eq!(level_at(&terrain, on_planet(0.45)), Level::FINEST);
    assert!(level_at(&terrain, on_planet(0.3)) > Level(1), "what it left behind has not merged");
    held.run();
    terrain.update(on_planet(0.45), FRAME);
    assert!(terrain.shows_all_edits() && Fingerprint::new(terrain.chunks()).is_closed());
}

#[test]
fn a_servers_player_gets_colliders_and_events_and_no_meshes() {
    let (mut terrain, mut jobs) =
        ShuffledJobs::new(World::from_toml("radius = 20", "").unwrap(), 2.0, 1);
    let player = terrain.add_viewer(Viewer::new(DVec3::ZERO).with_needs(Needs::Colliders)).unwrap();
    let (mut random, mut mirror) = (fastrand::Rng::with_seed(1), HashMap::new());
    let (mut made, mut changed, mut ready) = (Vec::new(), Vec::new(), Vec::new());
    assert!(!terrain.is_ready(player));
    for frame in 0..70 {
        if frame < 40 {
            let edit = if frame % 7_u32 == 6 {
                Edit::undo()
            } else {
                random_edit(&mut random, DVec3::ZERO, 18.0, 7.0)
            };
            let receipt = terrain.edit(&edit).unwrap();
            made.push((receipt.number(), receipt.bounds().unwrap()));
        }
        terrain.update_viewers(FRAME);
        for &event in terrain.events() {
            match event {
                TerrainEvent::Changed { number, bounds, .. } => changed.push((number, bounds)),
                TerrainEvent::Ready { number, bounds, .. } => ready.push((number, bounds)),
                TerrainEvent::Collider(key) => {
                    _ = mirror.insert(key, terrain.collider(key).cloned())
                }
                _ => {}
            }
        }
        jobs.work(&mut terrain, 0.6);
        assert!(changed == made && made.starts_with(&ready), "frame {frame}");
        assert_eq!(mirror.values().flatten().count(), terrain.colliders().count());
        let triangles = mirror.values().flatten().flat_map(|mesh| {
            let corner =
                |at: u32| ((mesh.origin + mesh.vertices[at as usize].as_dvec3()) * 1024.0).round();
            mesh.triangles.iter().map(move |triangle| triangle.map(corner))
        });
        assert!(!terrain.is_ready(player) || open_edges(triangles).is_empty(), "frame {frame}");
        assert!(frame != 35 || terrain.is_ready(player), "steady digging starved the colliders");
    }
    assert!(ready == made && terrain.progress().settled && terrain.chunks().count() <= 8);

    let (mut fresh, _) = ShuffledJobs::new(terrain.world().clone(), 2.0, 1);
    fresh.add_viewer(terrain.viewer(player).unwrap()).unwrap();
    fresh.settle_viewers();
    assert!(fresh.colliders().count() >= 8);
    assert!(fresh.colliders().all(|mesh| mirror[&mesh.key].as_ref() == Some(mesh)));

    assert!(terrain.remove_viewer(player) && terrain.colliders().count() == 0);
    let error = terrain.move_viewer(player, DVec3::ZERO).unwrap_err();
    assert!(
        matches!(error, TerrainError::UnknownViewer(_)) && terrain.viewer(ViewerId::MAIN).is_none()
    );
    assert!(matches!(terrain.add_viewer(Viewer::new(DVec3::NAN)), Err(TerrainError::Position(_))));
}
