//! The edits made so far, as a value that is cheap to copy.

use std::sync::Arc;

use super::tail::Tail;
use super::{Change, Damage, EditId, IndexNode, Lineage, Record, Spans, Store, Wait};
use crate::lattice::Lattice;

/// At least this many of the newest records stay in memory after they are stored, so that telling
/// what a recent edit changed needs no disk.
const KEPT_IN_MEMORY: u64 = 512;

/// The edits that a [`Volume`](crate::Volume) has had. A clone is cheap, and shares them.
///
/// Equality is by identity: two revisions are equal if they share the same edits, and not if their
/// edits only have equal values.
#[derive(Clone, Default)]
pub struct Revision {
    pub(super) in_force: Spans,
    lineage: Lineage,
    pub(super) tail: Tail,
    pub(super) stored: Option<Stored>,
}

/// Where the records before the tail are.
#[derive(Clone)]
pub(super) struct Stored {
    pub(super) store: Arc<dyn Store>,
    /// The top of the store's index. It may cover later records too.
    pub(super) index: Arc<IndexNode>,
    pub(super) wait: Wait,
}

impl Revision {
    /// The number of edits.
    pub fn len(&self) -> usize {
        self.in_force.count() as usize
    }

    /// Whether there are no edits.
    pub fn is_empty(&self) -> bool {
        self.in_force.count() == 0
    }

    /// The first `len` edits.
    #[must_use]
    pub fn truncated(&self, len: usize) -> Self {
        self.before(self.in_force.nth(len as u64))
    }

    /// The number of edits at the start that both share.
    pub fn common_len(&self, other: &Self) -> usize {
        self.in_force.count_before(self.shared_end(other)) as usize
    }

    /// What the edits from number `first` on were labelled with, oldest first.
    pub fn labels(&self, first: usize) -> impl Iterator<Item = &str> {
        let later = self.tail.records(self.in_force.nth(first as u64));
        later.filter(|&(number, _)| self.in_force.contains(number)).map(|(_, it)| it.label())
    }

    /// One more than the number of the newest edit that is in force in both, or 0. They agree on
    /// every edit below it, and on none from there on.
    pub(crate) fn shared_end(&self, other: &Self) -> u64 {
        let mut bound = self.lineage.shared_end(&other.lineage);
        loop {
            let [ours, theirs] = [self, other].map(|it| it.in_force.end_before(bound));
            if ours == theirs {
                return ours;
            }
            bound = ours.min(theirs);
        }
    }

    /// Whether that very edit is in force.
    pub(crate) fn has(&self, edit: EditId) -> bool {
        self.in_force.contains(edit.number) && self.lineage.id(edit.number) == Some(edit)
    }

    /// The edit with this number, unless it cannot be read.
    pub(crate) fn change(&self, number: u64) -> Option<Arc<Change>> {
        self.record(number).ok()??.change().cloned()
    }

    pub(crate) fn change_in_memory(&self, number: u64) -> Option<&Change> {
        Some(self.tail.get(number)?.change()?)
    }

    /// Whether every record from number `first` on is in memory.
    pub(crate) fn is_in_memory_from(&self, first: u64) -> bool {
        first >= self.tail.first
    }

    /// The same edits, of which those that are neither in memory nor in a cache count as absent.
    pub(crate) fn without_waiting(&self) -> Self {
        let stored = self.stored.clone().map(|stored| Stored { wait: Wait::Never, ..stored });
        Self { stored, ..self.clone() }
    }
}

/// What Terrella's own crates use to keep a journal, and to move it to and from a store.
#[doc(hidden)]
impl Revision {
    /// A journal that is all in `store`. `index` is the top of its index.
    pub fn in_store(
        store: Arc<dyn Store>,
        index: Arc<IndexNode>,
        lineage: Lineage,
        in_force: Spans,
    ) -> Self {
        let stored = Some(Stored { store, index, wait: Wait::ForDisk });
        Self { in_force, tail: Tail::starting_at(lineage.end()), lineage, stored }
    }

    /// A journal in memory whose next number is `end`. The `records` must be in order.
    pub fn of_records(
        records: impl IntoIterator<Item = (u64, Record)>,
        end: u64,
        in_force: Spans,
        lattice: Lattice,
    ) -> Self {
        let mut tail = Tail::default();
        records.into_iter().for_each(|(number, record)| tail.push(number, record, lattice));
        Self { in_force, lineage: Lineage::new(end), tail, stored: None }
    }

    /// Adds a record under the next number. An edit is then in force.
    pub fn push(&mut self, record: Record, lattice: Lattice) {
        let number = self.lineage.end();
        self.lineage.extend_to(number + 1);
        if record.change().is_some() {
            self.in_force.push(number..number + 1);
        }
        self.tail.push(number, record, lattice);
    }

    /// Leaves the numbers below `number` unused.
    pub fn skip_to(&mut self, number: u64) {
        self.lineage.extend_to(number);
    }

    /// The numbers of the edits in force.
    pub fn in_force(&self) -> &Spans {
        &self.in_force
    }

    /// The same journal with other edits in force. They must be a set that it has had before.
    #[must_use]
    pub fn with_in_force(&self, in_force: Spans) -> Self {
        Self { in_force, ..self.clone() }
    }

    /// The same journal, with no edit from this `number` on in force.
    #[must_use]
    pub fn before(&self, number: u64) -> Self {
        self.with_in_force(self.in_force.before(number))
    }

    /// Which records the journal has.
    pub fn lineage(&self) -> &Lineage {
        &self.lineage
    }

    /// Where the older records are, if they are not in memory.
    pub fn store(&self) -> Option<&Arc<dyn Store>> {
        self.stored.as_ref().map(|stored| &stored.store)
    }

    /// How many records are in memory.
    pub fn records_in_memory(&self) -> usize {
        self.tail.len()
    }

    /// The record with this number, in force or not, or `None` if the journal skips it.
    ///
    /// # Errors
    /// If it cannot be read.
    pub fn record(&self, number: u64) -> Result<Option<Record>, Damage> {
        match &self.stored {
            Some(Stored { store, wait, .. }) if number < self.tail.first => {
                store.record(number, *wait)
            }
            _ => Ok(self.tail.get(number).cloned()),
        }
    }

    /// The records from number `first` on, in force or not.
    pub fn records(
        &self,
        first: u64,
    ) -> impl Iterator<Item = (u64, Result<Record, Damage>)> + use<'_> {
        let stored = (first..self.tail.first)
            .filter_map(|number| Some((number, self.record(number).transpose()?)));
        stored.chain(self.tail.records(first).map(|(number, record)| (number, Ok(record.clone()))))
    }

    /// Drops from memory the records that `saved`, a journal in a store, has too. It does so only
    /// once they are half of those in memory, because the index of the rest must be built again.
    pub fn forget_what_is_in(&mut self, saved: &Self, lattice: Lattice) {
        let end = self.lineage.end();
        let first = self.lineage.shared_end(&saved.lineage).min(saved.tail.first);
        let first = first.min(end.saturating_sub(KEPT_IN_MEMORY));
        if first.saturating_sub(self.tail.first) >= (end - first).max(1) {
            let mut tail = Tail::starting_at(first);
            self.tail
                .records(first)
                .for_each(|(number, it)| tail.push(number, it.clone(), lattice));
            (self.tail, self.stored) = (tail, saved.stored.clone());
        }
    }
}

impl PartialEq for Revision {
    fn eq(&self, other: &Self) -> bool {
        let end = self.in_force.end();
        end == other.in_force.end() && self.shared_end(other) == end
    }
}

impl std::fmt::Debug for Revision {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Revision({} edits)", self.len())
    }
}
