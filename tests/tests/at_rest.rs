//! Updates for a viewer that stands still allocate nothing. The test counts the whole process's
//! allocations, so it has a binary of its own.

use std::time::Duration;

use glam::DVec3;
use terrella_tests::{CountingAllocator, ShuffledJobs, rough_moon};

#[global_allocator]
static MEMORY: CountingAllocator = CountingAllocator::new();

#[test]
fn a_settled_viewer_starts_no_job_and_allocates_nothing() {
    let ((mut terrain, _), viewer) = (ShuffledJobs::new(rough_moon(), 1.3, 1), DVec3::Y * 270.0);
    terrain.settle(viewer);
    let before = MEMORY.count();
    for _ in 0..1000 {
        assert_eq!(terrain.update(viewer, Duration::from_millis(16)).jobs_left, 0);
        assert!(terrain.chunks().count() > 100);
    }
    assert_eq!(MEMORY.count(), before);
    terrain.update(viewer + 50.0, Duration::from_millis(16));
    assert!(MEMORY.count() > before);
}
