//! Counts the memory that is allocated.

#![expect(unsafe_code, reason = "an allocator is an unsafe trait")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The system's allocator, with counters. They cover the whole process, so make it the
/// `#[global_allocator]` of a program with only one test.
#[derive(Default)]
pub struct CountingAllocator {
    bytes: AtomicUsize,
    peak: AtomicUsize,
    count: AtomicUsize,
}

impl CountingAllocator {
    /// An allocator with nothing allocated.
    pub const fn new() -> Self {
        Self { bytes: AtomicUsize::new(0), peak: AtomicUsize::new(0), count: AtomicUsize::new(0) }
    }

    /// The bytes that are allocated now.
    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    /// How many allocations there have been.
    pub fn count(&self) -> usize {
        self.count.load(Relaxed)
    }

    /// Runs `work`. Returns the peak of allocated bytes during it, less those allocated before it,
    /// and its result.
    pub fn peak_during<T>(&self, work: impl FnOnce() -> T) -> (usize, T) {
        let before = self.bytes();
        self.peak.store(before, Relaxed);
        let result = work();
        (self.peak.load(Relaxed) - before, result)
    }
}

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.count.fetch_add(1, Relaxed);
        self.peak.fetch_max(self.bytes.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        self.bytes.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}
