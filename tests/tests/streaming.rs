//! Budgets, the cache, and which jobs run.

use std::time::Duration;

use glam::DVec3;
use terrella::sdf::Level;
use terrella::{Budget, Job, MeshTracker, Style, Terrain, World};
use terrella_tests::{Fingerprint, ShuffledJobs, flight_path, rough_moon};

const FRAME: Duration = Duration::from_millis(70);

fn change_budget(terrain: &mut Terrain, change: impl FnOnce(&mut Budget)) {
    let mut budget = terrain.options().budget();
    change(&mut budget);
    terrain.set_budget(budget);
}

fn finest(terrain: &Terrain) -> Level {
    terrain.chunks().map(|chunk| chunk.key().level).min().unwrap()
}

fn plain() -> (Terrain, ShuffledJobs) {
    ShuffledJobs::new(World::preset("flat").unwrap(), 1.5, 0)
}

#[test]
fn with_far_too_little_memory_a_flight_stays_within_it_and_closed() {
    for (style, share) in [(Style::Smooth, 4), (Style::Smooth, 25), (Style::Blocky, 8)] {
        let (mut terrain, mut jobs) = ShuffledJobs::new(rough_moon().with_style(style), 2.0, 1);
        let low = flight_path(2).nth(1).unwrap();
        terrain.settle(low);
        let limit = terrain.progress().mesh_bytes / share;
        change_budget(&mut terrain, |budget| budget.mesh_bytes = limit);
        terrain.settle(flight_path(1).next().unwrap());

        let (mut most, mut short) = (0, 0);
        for (frame, viewer) in flight_path(120).enumerate() {
            jobs.work(&mut terrain, 0.6);
            let progress = terrain.update(viewer, FRAME);
            let drawn: usize = terrain.chunks().map(|chunk| chunk.mesh().size()).sum();
            assert!(
                drawn <= progress.mesh_bytes && progress.mesh_bytes <= limit,
                "frame {frame}: {progress:?}"
            );
            assert!(Fingerprint::new(terrain.chunks()).is_closed(), "a crack on frame {frame}");
            (most, short) = (most.max(drawn), short + u32::from(progress.short_of_memory));
        }
        assert!(most > limit / 3 && short > 20, "{most} of {limit} bytes, short on {short} frames");

        drop(jobs);
        terrain.settle(low);
        change_budget(&mut terrain, |budget| budget.mesh_bytes = usize::MAX);
        terrain.settle(low);
        assert_eq!((finest(&terrain), terrain.progress().short_of_memory), (Level::FINEST, false));
    }
}

#[test]
fn no_update_brings_more_meshes_than_may_be_uploaded() {
    let most_at_once = |limit| {
        let ((mut terrain, mut jobs), mut tracker) = (plain(), MeshTracker::default());
        change_budget(&mut terrain, |budget| budget.upload_bytes = limit);
        tracker.changes(&terrain);
        let mut most = 0;
        while !terrain.update(DVec3::ONE, FRAME).settled {
            jobs.work(&mut terrain, 1.0);
            most = most
                .max(tracker.changes(&terrain).added.iter().map(|chunk| chunk.mesh().size()).sum());
        }
        assert_eq!(finest(&terrain), Level::FINEST);
        most
    };
    assert!(most_at_once(400_000) <= 400_000 && most_at_once(usize::MAX) > 1_000_000);
}

#[test]
fn with_no_time_each_update_still_takes_one_step() {
    let (mut terrain, mut jobs) = plain();
    change_budget(&mut terrain, |budget| budget.time = Duration::ZERO);
    let mut chunks = terrain.chunks().count();
    while !terrain.update(DVec3::ONE, FRAME).settled {
        jobs.work(&mut terrain, 1.0);
        assert!(
            terrain.chunks().count()
                <= std::mem::replace(&mut chunks, terrain.chunks().count()) + 7
        );
    }
    assert_eq!(finest(&terrain), Level::FINEST);
}

#[test]
fn places_stay_in_memory_until_room_is_needed_and_the_one_left_longest_ago_goes_first() {
    let (mut terrain, _) = plain();
    let [first, second, third] =
        [1.0, 2.0, 3.0].map(|number| DVec3::new(4096.0 * number + 9.0, 2.0, 9.0));
    let jobs_to_reach = |terrain: &mut Terrain, place| {
        let before = terrain.progress().jobs_done;
        terrain.settle(place);
        terrain.progress().jobs_done - before
    };
    jobs_to_reach(&mut terrain, first);
    jobs_to_reach(&mut terrain, second);
    assert_eq!([first, second].map(|place| jobs_to_reach(&mut terrain, place)), [0, 0]);

    let two_places = terrain.progress().total_bytes;
    change_budget(&mut terrain, |budget| budget.mesh_bytes = two_places / 20 * 21);
    assert!(jobs_to_reach(&mut terrain, third) > 50);
    assert_eq!(jobs_to_reach(&mut terrain, second), 0);
    assert!(jobs_to_reach(&mut terrain, first) > 20);
}

#[test]
fn wobbling_on_the_boundary_of_a_shell_starts_no_job_once_settled() {
    let (mut terrain, mut jobs) = plain();
    // Nodes of 64 m split within 96 m, so those from X = 128 on do when the viewer passes 32.
    let mut wobble = |terrain: &mut Terrain| {
        let before = terrain.progress().jobs_done;
        for frame in 0..60 {
            terrain.update(DVec3::new(32.0 + 3.0 * f64::from(frame).sin(), 2.0, 9.0), FRAME);
            jobs.work(terrain, 1.0);
        }
        terrain.progress().jobs_done - before
    };
    terrain.settle(DVec3::new(29.0, 2.0, 9.0));
    assert!(wobble(&mut terrain) > 0, "this is no boundary");
    assert_eq!(wobble(&mut terrain), 0);
}

#[test]
fn jobs_for_a_place_that_the_viewer_has_left_are_cancelled() {
    let (mut terrain, _) = plain();
    terrain.settle(DVec3::ONE);
    terrain.update(DVec3::X * 300.0, Duration::ZERO);
    let (taken, before) =
        (std::iter::from_fn(|| terrain.take_job()).take(3).collect::<Vec<_>>(), terrain.progress());
    assert!(before.jobs_left > 3);
    assert_eq!(terrain.update(DVec3::ONE, Duration::ZERO).jobs_left, 3);
    taken.into_iter().for_each(Job::run);
    let after = terrain.update(DVec3::ONE, Duration::ZERO);
    assert_eq!((after.jobs_cancelled, after.jobs_done, after.jobs_left), (3, before.jobs_done, 0));
}

#[test]
fn terrain_is_fetched_ahead_of_a_moving_viewer_and_not_to_its_side() {
    let jobs_to_go_on = |metres: f64| {
        let (mut terrain, mut jobs) = plain();
        terrain.settle(DVec3::Y);
        for frame in 1..=40 {
            terrain.update(DVec3::new(21.0 * f64::from(frame), 1.0, 0.0), FRAME);
            jobs.work(&mut terrain, 1.0);
        }
        terrain.update(DVec3::new(840.0, 1.0, 0.0), FRAME);
        terrain
            .update(DVec3::new(840.0 + metres.max(0.0), 1.0, metres.min(0.0)), Duration::ZERO)
            .jobs_left
    };
    assert_eq!(jobs_to_go_on(100.0), 0);
    assert!(jobs_to_go_on(-100.0) > 3);
}

#[test]
fn a_smooth_chunk_that_has_morphed_all_the_way_draws_a_prefix_with_all_its_area() {
    let (mut terrain, _) = ShuffledJobs::new(rough_moon(), 1.3, 0);
    terrain.settle(DVec3::Y * 270.0);
    let (mut whole, mut prefix) = (0, 0);
    for chunk in terrain.chunks() {
        let (mesh, morphed) = (chunk.mesh().smooth().unwrap(), chunk.stitch().coarsened(1));
        let has_area = |triangle: &[u16; 3]| {
            let [a, b, c] =
                triangle.map(|corner| mesh.vertices()[usize::from(corner)].parent().cell());
            a != b && b != c && c != a
        };
        let lasting: Vec<_> = mesh.triangles(&chunk.stitch()).filter(has_area).collect();
        assert_eq!(mesh.triangles(&morphed).collect::<Vec<_>>(), lasting);
        (whole, prefix) = (whole + mesh.triangles(&chunk.stitch()).count(), prefix + lasting.len());
    }
    assert!(prefix < whole / 2, "{prefix} of {whole}");
}
