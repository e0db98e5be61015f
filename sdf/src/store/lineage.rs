//! Tells which records two journals share, without reading them.
//!
//! Clones of a volume can each add a different record under the same number. The first to do so
//! carries on the branch that they share, and any other starts a new one.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);

/// Names one record among those of all journals in this process.
///
/// An edit always follows the same edits in force. So whatever was worked out up to one edit holds
/// for every revision in which that edit is in force.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EditId {
    /// Its number in its journal.
    pub number: u64,
    serial: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Branch {
    start: u64,
    serial: u64,
}

/// The branches that a journal's records were added on.
#[derive(Clone, Debug, Default)]
pub struct Lineage {
    branches: Arc<Vec<Branch>>,
    /// How far any clone has carried on the last branch.
    tip: Arc<AtomicU64>,
    end: u64,
}

impl Lineage {
    /// That of a journal which shares nothing with any other, and whose next number is `end`.
    pub fn new(end: u64) -> Self {
        let mut lineage = Self::default();
        lineage.extend_to(end);
        lineage
    }

    /// The number that the next record gets.
    pub fn end(&self) -> u64 {
        self.end
    }

    pub(super) fn extend_to(&mut self, end: u64) {
        if end <= self.end {
            return;
        }
        let order = Ordering::Relaxed;
        if self.branches.is_empty()
            || self.tip.compare_exchange(self.end, end, order, order).is_err()
        {
            let branch = Branch { start: self.end, serial: NEXT_SERIAL.fetch_add(1, order) };
            Arc::make_mut(&mut self.branches).push(branch);
            self.tip = Arc::new(AtomicU64::new(end));
        }
        self.end = end;
    }

    /// The lineage of the records below `end`.
    #[must_use]
    pub fn before(&self, end: u64) -> Self {
        let started = self.branches.partition_point(|branch| branch.start < end);
        let branches = if started == self.branches.len() {
            self.branches.clone()
        } else {
            Arc::new(self.branches[..started].into())
        };
        // No journal ends at this tip, so adding a record starts a new branch.
        Self { branches, tip: Arc::new(AtomicU64::new(u64::MAX)), end: end.min(self.end) }
    }

    /// The record with this number, unless the journal has not come so far.
    pub fn id(&self, number: u64) -> Option<EditId> {
        let started = self.branches.partition_point(|branch| branch.start <= number);
        let serial = self.branches[..started].last()?.serial;
        (number < self.end).then_some(EditId { number, serial })
    }

    /// The first number at which the two journals differ, or at which either ends.
    pub fn shared_end(&self, other: &Self) -> u64 {
        let mut pairs = self.branches.iter().zip(&*other.branches);
        let shared = pairs.rposition(|(ours, theirs)| ours == theirs).map_or(0, |last| last + 1);
        let end = |it: &Self| it.branches.get(shared).map_or(it.end, |branch| branch.start);
        end(self).min(end(other))
    }

    /// Whether this journal starts with all of `other`.
    pub fn continues(&self, other: &Self) -> bool {
        self.shared_end(other) == other.end
    }
}

impl PartialEq for Lineage {
    fn eq(&self, other: &Self) -> bool {
        self.end == other.end && self.continues(other)
    }
}
