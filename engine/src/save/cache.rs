//! The parts of a save that were read or written lately, within a limit of bytes.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use lru::LruCache;
use terrella_sdf::ChunkKey;
use terrella_sdf::store::{IndexNode, NodeId, Record};

use super::tables::{Block, Slot};

/// About what an entry takes, beside what it holds.
const ENTRY_BYTES: usize = 160;
/// About what a brush takes, beside its text and its relief.
const BRUSH_BYTES: usize = 320;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    /// A node, and the newest edit under it when its parent was written.
    Node(NodeId, u64),
    Block(u64),
    Record(u64),
    /// A chunk that has a bake. Bricks have a cache of their own, so only the overlay reads this.
    Baked(ChunkKey),
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Node(Arc<IndexNode>),
    /// A block, and the journal's end when it was read. The block may have grown since.
    Block(Arc<Block>, u64),
    Record(Record),
    Baked,
}

impl Value {
    fn bytes(&self) -> usize {
        let slot_bytes = |slot: &Slot| match slot {
            Slot::Inline(record) => size_of::<Slot>() + record.size(),
            Slot::Skipped | Slot::Large => size_of::<Slot>(),
        };
        ENTRY_BYTES
            + match self {
                Self::Node(node) => size_of_val(&*node.edits) + size_of_val(&*node.links),
                Self::Block(block, _) => block.iter().map(slot_bytes).sum(),
                Self::Record(record) => {
                    let relief = record.change().map_or(0, |change| change.relief_size());
                    BRUSH_BYTES + record.label().len() + relief
                }
                Self::Baked => 0,
            }
    }
}

#[derive(Debug)]
pub(super) struct Cache {
    entries: LruCache<Key, (Value, usize)>,
    pub(super) limit: Arc<AtomicUsize>,
    pub(super) bytes: usize,
    pub(super) hits: u64,
    pub(super) misses: u64,
}

impl Cache {
    pub(super) fn new(limit: Arc<AtomicUsize>) -> Self {
        Self { entries: LruCache::unbounded(), limit, bytes: 0, hits: 0, misses: 0 }
    }

    pub(super) fn get(&mut self, key: Key) -> Option<Value> {
        let value = self.entries.get(&key).map(|(value, _)| value.clone());
        self.hits += u64::from(value.is_some());
        value
    }

    /// Adds an entry, and drops those used longest ago until the rest fit. The newest always stays,
    /// or a large stamp would be unpacked again for every chunk.
    pub(super) fn insert(&mut self, key: Key, value: Value) {
        let bytes = value.bytes();
        self.bytes += bytes;
        self.bytes -= self.entries.put(key, (value, bytes)).map_or(0, |(_, replaced)| replaced);
        while self.bytes > self.limit.load(Ordering::Relaxed) && self.entries.len() > 1 {
            self.bytes -= self.entries.pop_lru().map_or(0, |(_, (_, dropped))| dropped);
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Key, &Value)> {
        self.entries.iter().map(|(&key, (value, _))| (key, value))
    }
}
