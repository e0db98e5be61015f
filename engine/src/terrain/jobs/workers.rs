//! The queue of jobs, and the threads that run them.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use hashbrown::HashMap;
use terrella_sdf::ChunkKey;

use super::build::{Children, Split};
use super::nearby::{NearbyJob, ReadySites};
use super::revise::{EditJob, Edited};
use super::turns::Turns;
use crate::terrain::options::{TerrainError, Threads};

#[derive(Debug)]
enum Work {
    Split(Split),
    Revise(Box<EditJob>),
    Nearby(Box<NearbyJob>),
}

#[derive(Debug)]
pub(crate) enum Outcome {
    Split(Box<Children>),
    Revised(Edited),
    Nearby(ReadySites),
    /// A split that was no longer wanted, and gave up.
    Cancelled(ChunkKey),
}

#[derive(Debug, Default)]
struct Queue {
    /// Goes before any split.
    revise: Option<Box<EditJob>>,
    /// These take turns with the splits.
    nearby: VecDeque<NearbyJob>,
    is_turn_of_splits: bool,
    /// Most urgent first.
    splits: VecDeque<Split>,
    /// The nodes whose splits have been taken, and whose outcomes have not been received, and
    /// whether each is still wanted.
    splitting: HashMap<ChunkKey, bool>,
    /// The jobs that have been taken and have not finished.
    running: usize,
    /// Tasks that are spawned in the pool and have not started. Each takes the most urgent job when
    /// it does.
    spawned_tasks: usize,
    /// The most jobs that may run at once. Edit jobs ignore this limit.
    max_running: usize,
    turns: Turns,
    finished: VecDeque<std::thread::Result<Outcome>>,
}

impl Queue {
    fn waiting(&self) -> usize {
        self.splits.len() + self.nearby.len() + usize::from(self.revise.is_some())
    }

    /// Returns how many more tasks must be spawned for the jobs that may start, and counts them as
    /// spawned.
    fn reserve_tasks(&mut self) -> usize {
        let free = self.max_running.saturating_sub(self.running);
        let startable = (self.splits.len() + self.nearby.len()).min(free);
        let missing =
            (startable + usize::from(self.revise.is_some())).saturating_sub(self.spawned_tasks);
        self.spawned_tasks += missing;
        missing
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

    /// The body of a task. It goes on in the thread whose turn it is, or in this one if an edit is waiting.
    fn run_task(self: Arc<Self>) {
        let (own, mut queue) = (rayon::current_thread_index().unwrap_or(0), self.lock());
        let thread = if queue.revise.is_some() { own } else { queue.turns.choose(own) };
        queue.turns.begin(thread);
        drop(queue);
        if thread == own {
            return self.run_job(thread);
        }
        rayon::spawn_broadcast(move |context| {
            if context.index() == thread {
                self.run_job(thread);
            }
        });
    }

    /// Runs the most urgent job, ends the turn of this `thread`, and spawns tasks for the next jobs.
    fn run_job(self: &Arc<Self>, thread: usize) {
        let job = self.take_job(true);
        self.lock().spawned_tasks -= 1;
        if let Some(job) = job {
            job.run();
        }
        let mut queue = self.lock();
        queue.turns.end(thread);
        let missing = queue.reserve_tasks();
        drop(queue);
        for _ in 0..missing {
            let shared = self.clone();
            rayon::spawn(move || shared.run_task());
        }
    }

    fn take_job(self: &Arc<Self>, parallel: bool) -> Option<Job> {
        let mut queue = self.lock();
        queue.is_turn_of_splits = !queue.is_turn_of_splits && !queue.splits.is_empty();
        let work = if let Some(revise) = queue.revise.take() {
            Work::Revise(revise)
        } else if !queue.is_turn_of_splits
            && let Some(nearby) = queue.nearby.pop_front()
        {
            Work::Nearby(Box::new(nearby))
        } else {
            let split = queue.splits.pop_front()?;
            queue.splitting.insert(split.key, true);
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
            Work::Split(split) => {
                let built =
                    split.run(|| self.shared.lock().splitting.get(&split.key) == Some(&false));
                built.map_or(Outcome::Cancelled(split.key), |built| Outcome::Split(Box::new(built)))
            }
            Work::Revise(revise) => Outcome::Revised(revise.run(self.parallel)),
            Work::Nearby(nearby) => Outcome::Nearby(nearby.run()),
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
            Some(Work::Nearby(nearby)) => queue.nearby.push_front(*nearby),
            None => {}
        }
        self.shared.job_finished.notify_one();
    }
}

#[derive(Debug)]
pub(crate) struct Workers {
    pool: Option<rayon::ThreadPool>,
    is_automatic: bool,
    shared: Arc<Shared>,
}

impl Workers {
    pub(crate) fn new(threads: Threads) -> Result<Self, TerrainError> {
        let builder =
            rayon::ThreadPoolBuilder::new().thread_name(|index| format!("terrella {index}"));
        let pool = match threads {
            Threads::Automatic if cfg!(target_family = "wasm") => None,
            Threads::Automatic => Some(builder.build()),
            Threads::Count(count) => Some(builder.num_threads(count).build()),
            Threads::Manual => None,
        };
        let pool = pool.transpose().map_err(|error| TerrainError::Spawn(error.to_string()))?;
        let shared = Arc::<Shared>::default();
        shared.lock().turns =
            Turns::new(pool.as_ref().map_or(0, rayon::ThreadPool::current_num_threads));
        Ok(Self { pool, is_automatic: threads == Threads::Automatic, shared })
    }

    /// Replaces the splits that are waiting, so those that are no longer wanted never start, and
    /// tells those that have started to stop.
    pub(crate) fn set_splits(&self, splits: impl Iterator<Item = Split>) {
        let mut splits: VecDeque<_> = splits.collect();
        let mut queue = self.shared.lock();
        queue.splitting.values_mut().for_each(|wanted| *wanted = false);
        splits.retain(|split| {
            queue.splitting.get_mut(&split.key).map(|wanted| *wanted = true).is_none()
        });
        std::mem::swap(&mut queue.splits, &mut splits);
        self.spawn_tasks(queue);
    }

    pub(crate) fn revise(&self, revise: EditJob) {
        let mut queue = self.shared.lock();
        queue.revise = Some(Box::new(revise));
        self.spawn_tasks(queue);
    }

    pub(crate) fn prepare_nearby(&self, job: NearbyJob) {
        let mut queue = self.shared.lock();
        queue.nearby.push_back(job);
        self.spawn_tasks(queue);
    }

    fn spawn_tasks(&self, mut queue: MutexGuard<'_, Queue>) {
        let Some(pool) = &self.pool else { return };
        let missing = queue.reserve_tasks();
        drop(queue);
        for _ in 0..missing {
            let shared = self.shared.clone();
            pool.spawn(move || shared.run_task());
        }
    }

    /// Unless the work `is_urgent`, automatic threads leave one processor free. Otherwise a worker
    /// could wake on the processor of the calling thread and hold it up for milliseconds.
    pub(crate) fn set_urgent(&self, is_urgent: bool) {
        let threads = self.pool.as_ref().map_or(1, rayon::ThreadPool::current_num_threads);
        self.shared.lock().max_running =
            (threads - usize::from(self.is_automatic && !is_urgent)).max(1);
    }

    pub(crate) fn take_job(&self) -> Option<Job> {
        self.pool.is_none().then(|| self.shared.take_job(false))?
    }

    /// Where there can be no threads, automatic jobs run on the caller's: one at each call of this.
    pub(crate) fn run_one_if_alone(&self) {
        if let Some(job) = self.is_automatic.then(|| self.take_job()).flatten() {
            job.run();
        }
    }

    pub(crate) fn receive(&self) -> Option<Outcome> {
        let finished = self.shared.lock().finished.pop_front()?;
        let outcome = finished.unwrap_or_else(|cause| {
            // The job's result will never come. Queue another panic, so that later updates fail too
            // and none waits for it.
            self.shared
                .lock()
                .finished
                .push_front(Err(Box::new("a job of this terrain has panicked")));
            panic::resume_unwind(cause)
        });
        match &outcome {
            Outcome::Split(built) => self.shared.lock().splitting.remove(&built.parent),
            Outcome::Cancelled(key) => self.shared.lock().splitting.remove(key),
            Outcome::Revised(_) | Outcome::Nearby(_) => None,
        };
        Some(outcome)
    }

    pub(crate) fn jobs_left(&self) -> usize {
        let queue = self.shared.lock();
        queue.waiting() + queue.running + queue.finished.len()
    }

    /// Waits until the workers are about to run out of jobs, or for 50 ms at most. With no pool,
    /// runs the jobs.
    pub(crate) fn wait(&self) {
        while let Some(job) = self.take_job() {
            job.run();
        }
        let threads = self.pool.as_ref().map_or(1, rayon::ThreadPool::current_num_threads);
        let busy = |queue: &mut Queue| {
            queue.waiting() >= threads
                || (queue.finished.is_empty() && queue.waiting() + queue.running > 0)
        };
        // WebAssembly cannot wait, and there every job has been run by now.
        if cfg!(target_family = "wasm") {
            return;
        }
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
