//! Finds a revision's edits by place, in its tail and its store alike.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::revision::Stored;
use super::{Change, IndexNode, NodeId, Revision, Summary, Tags};
use crate::aabb::Aabb;

enum Item<'a> {
    Edit(Summary),
    InMemory(&'a IndexNode),
    InStore(NodeId),
}

struct Candidate<'a, Rank> {
    /// The caller's rank, and then the newest number.
    order: (Rank, u64),
    item: Item<'a>,
}

impl<Rank: Ord> Ord for Candidate<'_, Rank> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.order.cmp(&other.order)
    }
}

impl<Rank: Ord> PartialOrd for Candidate<'_, Rank> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<Rank: Ord> PartialEq for Candidate<'_, Rank> {
    fn eq(&self, other: &Self) -> bool {
        self.order == other.order
    }
}

impl<Rank: Ord> Eq for Candidate<'_, Rank> {}

/// A best-first walk. A node is opened only when nothing outside it can come sooner, so a caller
/// that stops early reads little, and the order does not depend on which nodes hold the edits.
struct Search<'a, Rank, Ranking> {
    revision: &'a Revision,
    first: u64,
    ranking: Ranking,
    candidates: BinaryHeap<Candidate<'a, Rank>>,
}

impl<'a, Rank: Ord, Ranking: Fn(&Summary) -> Option<Rank>> Search<'a, Rank, Ranking> {
    #[inline]
    fn offer(&mut self, summary: &Summary, item: impl FnOnce(&Revision) -> Option<Item<'a>>) {
        if summary.newest >= self.first
            && let Some(rank) = (self.ranking)(summary)
            && let Some(item) = item(self.revision)
        {
            self.candidates.push(Candidate { order: (rank, summary.newest), item });
        }
    }

    fn offer_edits(&mut self, node: &IndexNode, end: u64) {
        let is_wanted =
            |revision: &Revision, number| number < end && revision.in_force.contains(number);
        for edit in &node.edits {
            self.offer(edit, |it| is_wanted(it, edit.newest).then_some(Item::Edit(*edit)));
        }
    }

    fn open_in_memory(&mut self, node: &'a IndexNode) {
        self.offer_edits(node, u64::MAX);
        for link in &node.links {
            self.offer(&link.summary, |_| link.node.as_deref().map(Item::InMemory));
        }
    }

    fn open_stored(&mut self, node: &IndexNode) {
        self.offer_edits(node, self.revision.tail.first);
        for link in &node.links {
            self.offer(&link.summary, |_| Some(Item::InStore(link.id)));
        }
    }
}

impl<Rank: Ord, Ranking: Fn(&Summary) -> Option<Rank>> Iterator for Search<'_, Rank, Ranking> {
    type Item = Summary;

    fn next(&mut self) -> Option<Summary> {
        loop {
            let Candidate { order: (_, newest), item } = self.candidates.pop()?;
            match item {
                Item::Edit(edit) => return Some(edit),
                Item::InMemory(node) => self.open_in_memory(node),
                Item::InStore(id) => {
                    let Stored { store, wait, .. } = self.revision.stored.as_ref()?;
                    if let Some(node) = store.node(id, newest, *wait) {
                        self.open_stored(&node);
                    }
                }
            }
        }
    }
}

impl Revision {
    /// The edits in force from number `first` on to which `ranking` gives a rank: the highest rank
    /// first, and of equal ones the newest. The summary of a node must rank no lower than any edit
    /// under it.
    pub(crate) fn search<Rank: Ord>(
        &self,
        first: u64,
        ranking: impl Fn(&Summary) -> Option<Rank>,
    ) -> impl Iterator<Item = Summary> {
        let mut search = Search { revision: self, first, ranking, candidates: BinaryHeap::new() };
        if first < self.in_force.end() {
            search.open_in_memory(&self.tail.index);
            let needs_store = first < self.in_force.end_before(self.tail.first);
            if let Some(stored) = self.stored.as_ref().filter(|_| needs_store) {
                search.open_stored(&stored.index);
            }
        }
        search
    }

    /// The edits in force from number `first` on that overlap `region` and have any of `tags`,
    /// newest first.
    #[doc(hidden)]
    pub fn newest_in(
        &self,
        region: Aabb,
        first: u64,
        tags: Tags,
    ) -> impl Iterator<Item = Summary> + use<'_> {
        self.search(first, move |edits| {
            (edits.tags.intersects(tags) && edits.bounds.overlaps(region)).then_some(())
        })
    }

    /// Whether at least `count` edits from number `first` on overlap `region`.
    pub(crate) fn has_at_least(&self, count: usize, region: Aabb, first: u64) -> bool {
        self.len() >= count && self.newest_in(region, first, Tags::ANY).take(count).count() == count
    }

    /// The numbers of the edits from `first` on that overlap `region`, oldest first.
    pub(crate) fn oldest_in(&self, region: Aabb, first: u64) -> Vec<u64> {
        let edits = self.newest_in(region, first, Tags::ANY);
        let mut numbers: Vec<_> = edits.map(|edit| edit.newest).collect();
        numbers.reverse();
        numbers
    }

    /// Reads `edits`, one at a time as they are needed.
    pub(crate) fn changes(
        &self,
        edits: impl Iterator<Item = Summary>,
    ) -> impl Iterator<Item = Arc<Change>> {
        edits.filter_map(|edit| self.change(edit.newest))
    }
}
