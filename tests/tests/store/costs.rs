//! What a save takes on disk and in memory, and how much of it is read.

use std::path::Path;
use std::time::Duration;

use glam::DVec3;
use terrella::sdf::Level;
use terrella::{Edit, Needs, Save, Shape, Viewer, World};
use terrella_tests::ShuffledJobs;

use crate::offset;

const RADIUS: f64 = 6_371_000.0;

/// Writes `edits` to the save at `path`, a thousand at a time, closes it, and returns its size.
fn add(path: &Path, edits: impl Iterator<Item = Edit>) -> u64 {
    let (mut save, mut world) = Save::open(path).unwrap();
    for (count, edit) in (1..).zip(edits) {
        world.edit(&edit).unwrap();
        if count % 1000_u32 == 0 {
            save.write(&world).and_then(|()| save.flush()).unwrap();
            let stats = world.store_stats();
            assert!(stats.edits_in_memory < 3000 && stats.cache_bytes <= stats.cache_limit);
        }
    }
    save.write(&world).unwrap();
    drop(save);
    path.metadata().unwrap().len()
}

fn new_save(path: &Path, preset: &str) -> u64 {
    Save::create(path, &World::preset(preset).unwrap()).unwrap();
    path.metadata().unwrap().len()
}

#[test]
fn a_crater_repeated_digs_and_scattered_digs_take_little_disk() {
    let folder = tempfile::tempdir().unwrap();
    let [crater, repeats, scattered] = ["a", "b", "c"].map(|name| folder.path().join(name));
    let empty = [&crater, &repeats, &scattered].map(|path| new_save(path, "giant"))[0];
    // This is on the corner of four chunks at every level.
    let dig = |radius| Edit::dig(Shape::sphere(DVec3::Y * RADIUS, radius));
    let added = add(&crater, [dig(10_000.0)].into_iter()) - empty;
    assert!(added < 100_000, "{added}");

    let few = add(&repeats, std::iter::repeat_n(dig(4.0), 1000));
    let many = add(&repeats, std::iter::repeat_n(dig(4.0), 49_000));
    assert!(few - empty < 400_000 && many - few < 200_000, "{empty}, {few}, {many}");

    let mut random = fastrand::Rng::with_seed(1);
    let anywhere = |_| Edit::dig(Shape::sphere(offset(&mut random, 1.0).normalize() * RADIUS, 4.0));
    let size = add(&scattered, (0..10_000).map(anywhere));
    assert!(size < 20_000_000, "{size}");
    println!("crater {added}, repeats {} and {}, scattered {size}", few - empty, many - few);
}

/// A flat world with 6,000 digs round the origin, and as many a long way off.
fn dug_save(path: &Path) {
    let mut random = fastrand::Rng::with_seed(1);
    let dig = |number: u32| {
        let around = DVec3::X * 20_000.0 * f64::from(number & 1);
        Edit::dig(Shape::sphere(around + offset(&mut random, 40.0).with_y(0.0), 2.0))
    };
    new_save(path, "flat");
    add(path, (0..12_000).map(dig));
}

#[test]
fn opening_a_brick_and_an_undo_each_read_little_of_a_long_history() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("save");
    dug_save(&path);
    let mut world = World::open(&path).unwrap();
    assert!(world.store_stats().misses < 5 && world.stored_nodes().is_empty());

    let root = world.lattice().chunk_at(world.lattice().root_level(), DVec3::ONE);
    let cached = |world: &World| world.store_stats().cache_bytes;
    assert!(world.brick(root).is_marked());
    assert!(cached(&world) < 500_000, "{}", cached(&world));
    assert!(world.stored_nodes().iter().any(|node| node.key == root && node.is_baked));
    // Replaying all 12,000 would bring 9 MB into the cache.
    assert!((0..40).all(|_| world.undo()) && world.brick(root).is_marked());
    assert!(cached(&world) < 1_500_000, "{}", cached(&world));
}

#[test]
fn an_update_never_reads_the_save_and_a_viewer_brings_in_what_queries_need() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("save");
    dug_save(&path);
    let (mut terrain, mut jobs) = ShuffledJobs::new(World::open(&path).unwrap(), 1.1, 1);
    let far = DVec3::X * 20_000.0;
    let player = terrain.add_viewer(Viewer::new(far).with_needs(Needs::Queries)).unwrap();
    terrain.settle_viewers();
    let misses = terrain.world().store_stats().misses;
    assert!(terrain.is_ready(player) && terrain.world().distance(far) > 0.0);
    assert!(terrain.world().raycast(far + DVec3::Y * 5.0, DVec3::NEG_Y, 20.0).is_some());
    assert_eq!(terrain.world().store_stats().misses, misses);

    terrain.world().set_cache_bytes(500_000);
    terrain.set_viewer(player, Viewer::new(DVec3::ZERO).with_needs(Needs::Colliders)).unwrap();
    for frame in 0..40 {
        assert!(frame % 5_u32 != 0 || terrain.undo());
        let before = terrain.world().store_stats();
        terrain.update(DVec3::X * f64::from(frame), Duration::from_millis(100));
        assert_eq!(terrain.world().store_stats(), before, "frame {frame}");
        jobs.work(&mut terrain, 0.8);
    }
    assert!(terrain.chunks().any(|chunk| chunk.key().level == Level::FINEST));
    assert!(terrain.world().store_stats().misses > misses + 100);
}
