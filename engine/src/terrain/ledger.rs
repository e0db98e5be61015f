//! Counts the bytes of the tree's meshes, and knows which were used longest ago.

use hashbrown::HashMap;
use terrella_sdf::{ChunkKey, Lattice};

use super::build::{Tree, mesh_bytes};

/// Of a node's children.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) bytes: usize,
    /// Which of them may hold surface.
    pub(super) surfaces: [bool; 8],
    last_used: u64,
}

#[derive(Debug, Default)]
pub(super) struct Ledger {
    /// One for each node that has children.
    families: HashMap<ChunkKey, Entry>,
    root_bytes: usize,
    bytes: usize,
    round: u64,
}

impl Ledger {
    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn root_bytes(&self) -> usize {
        self.root_bytes
    }

    /// Counts a whole tree anew.
    pub(super) fn recount(&mut self, tree: &Tree, lattice: Lattice) {
        let before = std::mem::take(&mut self.families);
        self.root_bytes = mesh_bytes(lattice.roots().filter_map(|root| tree.get(root)));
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
    pub(super) fn add(&mut self, tree: &Tree, key: ChunkKey) {
        self.enter(tree, key, self.round);
    }

    fn enter(&mut self, tree: &Tree, key: ChunkKey, last_used: u64) {
        let mut entry = Entry { bytes: 0, surfaces: [false; 8], last_used };
        for (child, has_surface) in key.children().zip(&mut entry.surfaces) {
            *has_surface = tree.surface(child).is_some();
            entry.bytes += mesh_bytes(tree.get(child));
        }
        self.bytes += entry.bytes;
        self.families.insert(key, entry);
    }

    /// From here on, a family is idle until it is marked as used.
    pub(super) fn begin_round(&mut self) {
        self.round += 1;
    }

    /// Does nothing unless `key` has children.
    pub(super) fn mark_used(&mut self, key: ChunkKey) -> Option<Entry> {
        let entry = self.families.get_mut(&key)?;
        entry.last_used = self.round;
        Some(*entry)
    }

    /// Drops idle families, oldest first, until no more than `limit` bytes are left. Returns whether
    /// that could be done. `is_drawn` says whose children must stay even so.
    pub(super) fn evict(
        &mut self,
        tree: &mut Tree,
        limit: usize,
        is_drawn: impl Fn(ChunkKey) -> bool,
    ) -> bool {
        if self.bytes <= limit {
            return true;
        }
        let idle = self
            .families
            .iter()
            .filter(|&(&key, entry)| entry.last_used < self.round && !is_drawn(key));
        let oldest_first = idle.map(|(key, entry)| {
            std::cmp::Reverse((entry.last_used, key.level, key.index.to_array()))
        });
        let mut idle: std::collections::BinaryHeap<_> = oldest_first.collect();
        while let Some(std::cmp::Reverse((_, level, index))) =
            idle.pop().filter(|_| self.bytes > limit)
        {
            let key = ChunkKey::new(level, index.into());
            tree.prune(key);
            self.forget(key);
        }
        self.bytes <= limit
    }

    fn forget(&mut self, key: ChunkKey) {
        if let Some(entry) = self.families.remove(&key) {
            self.bytes -= entry.bytes;
            key.children().for_each(|child| self.forget(child));
        }
    }
}
