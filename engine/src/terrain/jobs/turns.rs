//! Shares jobs evenly among threads.
//!
//! Allocators keep a heap for each thread, and a mesh's memory goes back to the heap that it came from. If one thread did
//! most of the work after all had loaded a view, its heap would grow while theirs stood empty.

/// A thread may be this many jobs ahead of an idle one.
const MOST_AHEAD: u32 = 8;

#[derive(Clone, Copy, Debug, Default)]
struct Thread {
    /// How many more jobs it has taken than the thread that has taken fewest.
    ahead: u32,
    /// The jobs that it has been given and has not finished. One can start inside another that waits.
    running: u32,
}

#[derive(Debug, Default)]
pub(super) struct Turns(Vec<Thread>);

impl Turns {
    pub(super) fn new(threads: usize) -> Self {
        Self(vec![Thread::default(); threads])
    }

    /// The thread that should take a job that `offered` is free to do.
    pub(super) fn choose(&self, offered: usize) -> usize {
        let idle = (0..self.0.len()).filter(|&at| self.0[at].running == 0);
        let behind = idle.min_by_key(|&at| self.0[at].ahead);
        behind
            .filter(|&at| self.0[at].ahead + MOST_AHEAD < self.0[offered].ahead)
            .unwrap_or(offered)
    }

    pub(super) fn begin(&mut self, thread: usize) {
        self.0[thread].ahead += 1;
        self.0[thread].running += 1;
        let least = self.0.iter().map(|it| it.ahead).min().unwrap_or(0);
        self.0.iter_mut().for_each(|it| it.ahead -= least);
    }

    pub(super) fn end(&mut self, thread: usize) {
        self.0[thread].running -= 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jobs_that_are_all_offered_to_one_thread_are_shared_by_the_idle_ones() {
        let (mut turns, mut jobs) = (Turns::new(4), [0_u32; 4]);
        turns.begin(3);
        for _ in 0..300 {
            let thread = turns.choose(0);
            turns.begin(thread);
            jobs[thread] += 1;
            turns.end(thread);
        }
        assert!(
            jobs[..3].iter().all(|jobs| jobs.abs_diff(100) <= MOST_AHEAD) && jobs[3] == 0,
            "{jobs:?}"
        );
    }
}
