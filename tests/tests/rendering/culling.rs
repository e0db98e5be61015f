//! What is left out of a frame, and what it costs to draw the rest.

use std::time::Duration;

use glam::DVec3;
use terrella::render::{DrawOptions, Renderer, View};
use terrella::{Camera, Edit, Shape, Terrain, TerrainOptions, World};
use terrella_tests::{ShuffledJobs, flight_path, rough_moon};

use crate::{MAGENTA, NOTHING, count, draw, validated};

#[test]
fn the_far_side_is_culled_until_a_shaft_or_a_tower_shows_it() {
    let mut terrain =
        Terrain::new(World::from_toml("radius = 2000", "").unwrap(), TerrainOptions::default())
            .unwrap();
    let camera = Camera::new(DVec3::Z * 2600.0, DVec3::NEG_Z, DVec3::Y);
    let messages = validated([128, 128], |renderer| {
        let mut wide = camera;
        wide.field_of_view = 130.0;
        terrain.settle(camera.eye);
        let stats = renderer.draw(&terrain, &wide, &DrawOptions::default()).unwrap().unwrap();
        let all = terrain.chunks().filter(|chunk| !chunk.mesh().is_empty()).count();
        assert!(stats.chunks < all * 4 / 5 && stats.draws < 8, "{stats:?} of {all}");
        let bare = count(&draw(renderer, &terrain, &wide, View::Cracks, true), [255; 3]);

        terrain
            .edit(&Edit::add(Shape::capsule(DVec3::X * 2000.0, DVec3::X * 3800.0, 200.0)))
            .unwrap();
        terrain.settle(camera.eye);
        assert!(count(&draw(renderer, &terrain, &wide, View::Cracks, true), [255; 3]) > bare + 10);

        terrain
            .edit(&Edit::dig(Shape::capsule(DVec3::Z * 2000.0, DVec3::NEG_Z * 1200.0, 300.0)))
            .unwrap();
        terrain.settle(camera.eye);
        assert_eq!(count(&draw(renderer, &terrain, &camera, View::Cracks, true), MAGENTA), 0);
    });
    assert_eq!(messages, NOTHING);
}

#[test]
fn a_fast_low_flight_makes_and_frees_no_gpu_buffer_for_its_chunks() {
    let (mut terrain, mut jobs) = ShuffledJobs::new(rough_moon(), 1.3, 1);
    let messages = validated([32, 32], |renderer| {
        let allocations = |renderer: &Renderer| {
            renderer.gpu().allocator().lock().unwrap().generate_report().allocations.len()
        };
        let mut options = DrawOptions::default();
        options.view = View::Cracks;
        let mut counts = Vec::new();
        for viewer in flight_path(100) {
            jobs.work(&mut terrain, 1.0);
            terrain.update(viewer, Duration::from_millis(200));
            renderer.draw(&terrain, &Camera::new(viewer, -viewer, DVec3::Y), &options).unwrap();
            counts.push(allocations(renderer));
        }
        assert!(terrain.progress().jobs_done > 100);
        // The first frames in flight still hold the staging of the textures.
        assert!(counts[100] <= counts[2] + 1 && counts[2..].is_sorted(), "{counts:?}");
    });
    assert_eq!(messages, NOTHING);
}
