//! The workers that build colliders, which every [`TerrainColliders`](super::TerrainColliders) shares.
//!
//! Waking a sleeping thread can cost the caller milliseconds, if the system runs the woken thread
//! on its processor. So while jobs keep coming, a dispatcher thread polls for them and does the
//! waking.

use std::sync::LazyLock;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

/// How often the dispatcher polls, and for how long after the last job.
const INTERVAL: Duration = Duration::from_millis(2);
const POLL_DURATION: Duration = Duration::from_secs(2);

type Job = Box<dyn FnOnce() + Send>;

static JOBS: LazyLock<Sender<Job>> = LazyLock::new(|| {
    let (sender, jobs) = mpsc::channel();
    // One processor is left to the caller.
    let workers = std::thread::available_parallelism().map_or(1, usize::from).max(2) - 1;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(workers)
        .thread_name(|index| format!("colliders {index}"));
    if let Ok(pool) = pool.build() {
        std::thread::Builder::new()
            .name("colliders".into())
            .spawn(move || dispatch(&jobs, &pool))
            .ok();
    }
    sender
});

/// Runs `job` in the background, or at once if the system would not start the threads.
pub(super) fn spawn(job: impl FnOnce() + Send + 'static) {
    if let Err(mpsc::SendError(job)) = JOBS.send(Box::new(job)) {
        job();
    }
}

fn dispatch(jobs: &Receiver<Job>, pool: &rayon::ThreadPool) {
    while let Ok(first) = jobs.recv() {
        pool.spawn(first);
        let mut last_job = Instant::now();
        while last_job.elapsed() < POLL_DURATION {
            std::thread::sleep(INTERVAL);
            for job in jobs.try_iter() {
                pool.spawn(job);
                last_job = Instant::now();
            }
        }
    }
}
