//! The queue of jobs, and the threads that run them.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use hashbrown::HashSet;
use terrella_sdf::ChunkKey;

use super::build::{Family, Split};
use super::revise::{Revise, Revised};
use super::{TerrainError, Threads};

#[derive(Debug)]
enum Work {
    Split(Split),
    Revise(Revise),
}

#[derive(Debug)]
pub(super) enum Outcome {
    Split(Box<Family>),
    Revised(Revised),
}

#[derive(Debug, Default)]
struct Queue {
    /// Goes before any split.
    revise: Option<Revise>,
    /// Most urgent first.
    splits: VecDeque<Split>,
    /// The nodes whose splits have been taken, and whose outcomes have not been received.
    splitting: HashSet<ChunkKey>,
    /// The jobs that have been taken and have not finished.
    running: usize,
    /// The calls to take a job that wait in the pool.
    calls: usize,
    finished: VecDeque<std::thread::Result<Outcome>>,
}

impl Queue {
    fn waiting(&self) -> usize {
        self.splits.len() + usize::from(self.revise.is_some())
    }
}

#[derive(Debug, Default)]
struct Shared {
    /// Only ever held for bookkeeping, never while a job runs.
    queue: Mutex<Queue>,
    job_finished: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_job(self: &Arc<Self>, parallel: bool) -> Option<Job> {
        let mut queue = self.lock();
        let work = if let Some(revise) = queue.revise.take() {
            Work::Revise(revise)
        } else {
            let split = queue.splits.pop_front()?;
            queue.splitting.insert(split.key);
            Work::Split(split)
        };
        queue.running += 1;
        Some(Job { work: Some(work), parallel, shared: self.clone() })
    }
}

/// A piece of work on the terrain. Its result shows after the next update.
///
/// One that is dropped without being run is offered again, after the next update at the latest.
#[derive(Debug)]
#[must_use]
pub struct Job {
    work: Option<Work>,
    parallel: bool,
    shared: Arc<Shared>,
}

impl Job {
    /// Does the work. If the world's field panics, the next update passes the panic on.
    pub fn run(mut self) {
        let Some(work) = self.work.take() else { return };
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| match work {
            Work::Split(split) => Outcome::Split(Box::new(split.run())),
            Work::Revise(revise) => Outcome::Revised(revise.run(self.parallel)),
        }));
        self.shared.lock().finished.push_back(outcome);
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        let mut queue = self.shared.lock();
        queue.running -= 1;
        match self.work.take() {
            Some(Work::Split(split)) => drop(queue.splitting.remove(&split.key)),
            Some(Work::Revise(revise)) => queue.revise = Some(revise),
            None => {}
        }
        self.shared.job_finished.notify_one();
    }
}

#[derive(Debug)]
pub(super) struct Workers {
    pool: Option<rayon::ThreadPool>,
    shared: Arc<Shared>,
}

impl Workers {
    pub(super) fn new(threads: Threads) -> Result<Self, TerrainError> {
        let builder =
            rayon::ThreadPoolBuilder::new().thread_name(|index| format!("terrella {index}"));
        let pool = match threads {
            Threads::Automatic => Some(builder.build()),
            Threads::Count(count) => Some(builder.num_threads(count).build()),
            Threads::Manual => None,
        };
        let pool = pool.transpose().map_err(|error| TerrainError::Spawn(error.to_string()))?;
        Ok(Self { pool, shared: Arc::default() })
    }

    /// Replaces the splits that are waiting, so those that are no longer wanted never start.
    pub(super) fn set_splits(&self, splits: impl Iterator<Item = Split>) {
        let mut splits: VecDeque<_> = splits.collect();
        let mut queue = self.shared.lock();
        splits.retain(|split| !queue.splitting.contains(&split.key));
        std::mem::swap(&mut queue.splits, &mut splits);
        self.call_workers(queue);
    }

    pub(super) fn revise(&self, revise: Revise) {
        let mut queue = self.shared.lock();
        queue.revise = Some(revise);
        self.call_workers(queue);
    }

    /// Makes one call in the pool for each waiting job. A call takes whichever is then most urgent.
    fn call_workers(&self, mut queue: MutexGuard<'_, Queue>) {
        let Some(pool) = &self.pool else { return };
        let missing = queue.waiting().saturating_sub(queue.calls);
        queue.calls += missing;
        drop(queue);
        for _ in 0..missing {
            let shared = self.shared.clone();
            pool.spawn(move || {
                shared.lock().calls -= 1;
                if let Some(job) = shared.take_job(true) {
                    job.run();
                }
            });
        }
    }

    pub(super) fn take_job(&self) -> Option<Job> {
        self.pool.is_none().then(|| self.shared.take_job(false))?
    }

    pub(super) fn receive(&self) -> Option<Outcome> {
        let finished = self.shared.lock().finished.pop_front()?;
        let outcome = finished.unwrap_or_else(|cause| panic::resume_unwind(cause));
        if let Outcome::Split(family) = &outcome {
            self.shared.lock().splitting.remove(&family.parent);
        }
        Some(outcome)
    }

    pub(super) fn jobs_left(&self) -> usize {
        let queue = self.shared.lock();
        queue.waiting() + queue.running + queue.finished.len()
    }

    /// Returns when the queue is about to run dry, or after a moment. With no pool, runs the jobs.
    pub(super) fn wait(&self) {
        while let Some(job) = self.take_job() {
            job.run();
        }
        let threads = self.pool.as_ref().map_or(1, rayon::ThreadPool::current_num_threads);
        let busy = |queue: &mut Queue| {
            queue.waiting() >= threads
                || (queue.finished.is_empty() && queue.waiting() + queue.running > 0)
        };
        drop(self.shared.job_finished.wait_timeout_while(
            self.shared.lock(),
            Duration::from_millis(50),
            busy,
        ));
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.set_splits(std::iter::empty());
    }
}
