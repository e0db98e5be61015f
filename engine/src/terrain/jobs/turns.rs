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
    is_busy: bool,
}

#[derive(Debug, Default)]
pub(super) struct Turns(Vec<Thread>);

impl Turns {
    pub(super) fn new(threads: usize) -> Self {
        Self(vec![Thread::default(); threads])
    }

    /// The thread that is to take the next job, which `offered` is free to do. It is busy until it is released.
    pub(super) fn assign(&mut self, offered: usize) -> usize {
        let idle = (0..self.0.len()).filter(|&at| !self.0[at].is_busy);
        let behind = idle.min_by_key(|&at| self.0[at].ahead);
        let chosen = behind
            .filter(|&at| self.0[at].ahead + MOST_AHEAD < self.0[offered].ahead)
            .unwrap_or(offered);
        self.0[chosen] = Thread { ahead: self.0[chosen].ahead + 1, is_busy: true };
        let least = self.0.iter().map(|it| it.ahead).min().unwrap_or(0);
        self.0.iter_mut().for_each(|it| it.ahead -= least);
        chosen
    }

    pub(super) fn release(&mut self, thread: usize) {
        self.0[thread].is_busy = false;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jobs_that_are_all_offered_to_one_thread_are_shared_by_the_idle_ones() {
        let (mut turns, mut jobs) = (Turns::new(4), [0_u32; 4]);
        assert_eq!(turns.assign(3), 3);
        for _ in 0..300 {
            let thread = turns.assign(0);
            jobs[thread] += 1;
            turns.release(thread);
        }
        assert!(
            jobs[..3].iter().all(|jobs| jobs.abs_diff(100) <= MOST_AHEAD) && jobs[3] == 0,
            "{jobs:?}"
        );
    }
}
