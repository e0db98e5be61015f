//! Edits that come faster than they can be meshed. The test counts the whole process's memory, so
//! it has a binary of its own.

use std::time::Duration;

use glam::DVec3;
use terrella::{Edit, Shape, World};
use terrella_tests::{CountingAllocator, ShuffledJobs};

#[global_allocator]
static MEMORY: CountingAllocator = CountingAllocator::new();

#[test]
fn no_work_piles_up_and_memory_grows_only_by_the_record_of_each_edit() {
    let (mut terrain, mut jobs) =
        ShuffledJobs::new(World::from_toml("radius = 60", "").unwrap(), 1.1, 1);
    let (site, mut random) = (DVec3::Y * 60.0, fastrand::Rng::with_seed(1));
    terrain.settle(site);
    let mut bytes_after_5000_more = || {
        for frame in 1..=500_u32 {
            for _ in 0..10 {
                let ball = Shape::sphere(
                    site + DVec3::new(random.f64(), random.f64(), random.f64()) * 8.0,
                    1.0,
                );
                terrain
                    .edit(&if random.bool() { Edit::dig(ball) } else { Edit::add(ball) })
                    .unwrap();
            }
            assert!(terrain.update(site, Duration::from_millis(16)).jobs_left < 10);
            jobs.work(&mut terrain, if frame % 100 == 0 { 1.0 } else { 0.0 });
        }
        MEMORY.bytes()
    };
    let [.., third, fourth] = [(); 4].map(|()| bytes_after_5000_more());
    // An edit may keep 700 bytes. Leaking a brick or a mesh for each would take about a hundred
    // times that.
    assert!(fourth.saturating_sub(third) / 5000 < 700, "{third} bytes, then {fourth}");
}
