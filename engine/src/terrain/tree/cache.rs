//! Counts the bytes of the tree's nodes, and knows which were used longest ago.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;
use terrella_sdf::{ChunkKey, Lattice, Level};

use super::{Bytes, Tree};

/// What the cache knows about the eight children of one node. They are evicted together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub(crate) bytes: Bytes,
    /// Which of them may hold surface.
    pub(crate) surfaces: [bool; 8],
    last_used: u64,
}

#[derive(Debug, Default)]
pub(crate) struct ChunkCache {
    /// One for each node that has children.
    families: HashMap<ChunkKey, Entry>,
    root_bytes: Bytes,
    bytes: Bytes,
    round: u64,
    /// The eviction queue: the entries that were unused when it was last filled, oldest first. An
    /// entry that falls out of use later is newer than all of these, so the queue is refilled only
    /// when it runs out.
    oldest_first: BinaryHeap<Reverse<(u64, Level, [i32; 3])>>,
}

impl ChunkCache {
    pub(crate) fn bytes(&self) -> Bytes {
        self.bytes
    }

    pub(crate) fn root_bytes(&self) -> Bytes {
        self.root_bytes
    }

    /// Counts the roots again.
    pub(crate) fn count_roots(&mut self, tree: &Tree, lattice: Lattice) {
        self.bytes.subtract(self.root_bytes);
        self.root_bytes = Bytes::of(lattice.roots().filter_map(|root| tree.get(root)));
        self.bytes.add(self.root_bytes);
    }

    /// Counts the node at `key` again after it was replaced, which may have dropped its children.
    pub(crate) fn recount(&mut self, tree: &Tree, key: ChunkKey) {
        if !tree.has_children(key) {
            self.forget(key);
        }
        if let Some(entry) = self.families.remove(&key.parent()) {
            self.bytes.subtract(entry.bytes);
            self.enter(tree, key.parent(), entry.last_used);
        }
    }

    /// Counts the children that `key` has just been given.
    pub(crate) fn add(&mut self, tree: &Tree, key: ChunkKey) {
        self.enter(tree, key, self.round);
    }

    fn enter(&mut self, tree: &Tree, key: ChunkKey, last_used: u64) {
        let bytes = Bytes::of(key.children().filter_map(|child| tree.get(child)));
        let mut entry = Entry { bytes, surfaces: [false; 8], last_used };
        for (child, has_surface) in key.children().zip(&mut entry.surfaces) {
            *has_surface = tree.surface(child).is_some();
        }
        self.bytes.add(bytes);
        self.families.insert(key, entry);
    }

    /// Starts an update. Every entry counts as unused until it is marked.
    pub(crate) fn begin_round(&mut self) {
        self.round += 1;
    }

    /// Marks the children of `key` as used in this update, and returns their entry, if it has any.
    pub(crate) fn mark_used(&mut self, key: ChunkKey) -> Option<Entry> {
        let entry = self.families.get_mut(&key)?;
        entry.last_used = self.round;
        Some(*entry)
    }

    /// Drops unused children, least recently used first, until what is left `fits`. Returns whether
    /// it does. The children of a node that `is_in_use` are never dropped.
    pub(crate) fn evict(
        &mut self,
        tree: &mut Tree,
        fits: impl Fn(Bytes) -> bool,
        is_in_use: impl Fn(ChunkKey) -> bool,
    ) -> bool {
        let mut is_refilled = false;
        while !fits(self.bytes) {
            let Some(Reverse((last_used, level, index))) = self.oldest_first.pop() else {
                if std::mem::replace(&mut is_refilled, true) {
                    return false;
                }
                let idle = self.families.iter().filter(|(_, entry)| entry.last_used < self.round);
                self.oldest_first.extend(idle.map(|(key, entry)| {
                    Reverse((entry.last_used, key.level, key.index.to_array()))
                }));
                continue;
            };
            let key = ChunkKey::new(level, index.into());
            let is_still_idle =
                self.families.get(&key).is_some_and(|entry| entry.last_used == last_used);
            if is_still_idle && !is_in_use(key) {
                tree.prune(key);
                self.forget(key);
            }
        }
        true
    }

    fn forget(&mut self, key: ChunkKey) {
        if let Some(entry) = self.families.remove(&key) {
            self.bytes.subtract(entry.bytes);
            key.children().for_each(|child| self.forget(child));
        }
    }
}
