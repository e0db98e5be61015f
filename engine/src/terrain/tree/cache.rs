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

    /// Counts a whole tree anew.
    pub(crate) fn recount(&mut self, tree: &Tree, lattice: Lattice) {
        let before = std::mem::take(&mut self.families);
        self.root_bytes = Bytes::of(lattice.roots().filter_map(|root| tree.get(root)));
        self.bytes = self.root_bytes;
        let mut pending: Vec<_> = lattice.roots().collect();
        while let Some(key) = pending.pop() {
            if tree.has_children(key) {
                self.enter(tree, key, before.get(&key).map_or(self.round, |entry| entry.last_used));
                pending.extend(key.children());
            }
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
        self.bytes.meshes += bytes.meshes;
        self.bytes.all += bytes.all;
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
    /// it does. The children of a node for which `is_drawn` is true are never dropped.
    pub(crate) fn evict(
        &mut self,
        tree: &mut Tree,
        fits: impl Fn(Bytes) -> bool,
        is_drawn: impl Fn(ChunkKey) -> bool,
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
            if is_still_idle && !is_drawn(key) {
                tree.prune(key);
                self.forget(key);
            }
        }
        true
    }

    fn forget(&mut self, key: ChunkKey) {
        if let Some(entry) = self.families.remove(&key) {
            self.bytes.meshes -= entry.bytes.meshes;
            self.bytes.all -= entry.bytes.all;
            key.children().for_each(|child| self.forget(child));
        }
    }
}
