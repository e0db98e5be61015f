//! What a world can tell of the save that it reads from.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use hashbrown::HashMap;
use terrella_sdf::ChunkKey;
use terrella_sdf::store::Store;

use super::cache::{Key, Value};
use super::store::SaveStore;
use crate::base::{SaveError, SaveFault};
use crate::world::World;

/// How a world's edits are shared between memory and its save.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoreStats {
    /// The edits that the world itself holds. With no save, that is all of them.
    pub edits_in_memory: usize,
    /// The bytes of the save's cache.
    pub cache_bytes: usize,
    /// The most that it may hold: see [`World::set_cache_bytes`].
    pub cache_limit: usize,
    /// How many reads the cache has answered.
    pub hits: u64,
    /// How many went to the file.
    pub misses: u64,
}

/// A node of the octree in a world's save.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoredNode {
    /// Its place.
    pub key: ChunkKey,
    /// Whether edits lie in it, and not only in the nodes under it.
    pub has_edits: bool,
    /// Whether it has a bake, which stands for all the edits that touch it.
    pub is_baked: bool,
}

impl World {
    /// The first damage that was met in reading this world's save, if any was.
    ///
    /// The world goes on without the part that is damaged, so answers about that place may be wrong,
    /// and nothing more is written to the file. [`Save::check`](crate::Save::check) finds all
    /// damage, and [`Save::rescue`](crate::Save::rescue) copies what is whole.
    pub fn damage(&self) -> Option<SaveError> {
        let store = self.store()?;
        Some(SaveFault::from(store.damage()?).at(&store.path))
    }

    /// The memory that its edits take, and how well the cache serves.
    pub fn store_stats(&self) -> StoreStats {
        let mut stats = StoreStats {
            edits_in_memory: self.volume().revision().records_in_memory(),
            cache_limit: self.backing().cache_limit.load(Ordering::Relaxed),
            ..StoreStats::default()
        };
        if let Some(store) = self.store() {
            let cache = store.cache();
            (stats.cache_bytes, stats.hits, stats.misses) = (cache.bytes, cache.hits, cache.misses);
        }
        stats
    }

    /// The nodes of its save that are in the cache, in no particular order. It reads no file.
    pub fn stored_nodes(&self) -> Vec<StoredNode> {
        let Some(store) = self.store() else { return Vec::new() };
        let mut nodes = HashMap::new();
        for entry in store.cache().iter() {
            let (key, has_edits, is_baked) = match entry {
                (Key::Node(id, _), Value::Node(node)) => (id.key, !node.edits.is_empty(), false),
                (Key::Baked(key), _) => (key, false, true),
                _ => continue,
            };
            let node = nodes.entry(key).or_insert(StoredNode { key, has_edits, is_baked });
            (node.has_edits, node.is_baked) =
                (node.has_edits | has_edits, node.is_baked | is_baked);
        }
        nodes.into_values().collect()
    }

    /// The save that it reads from, or else the one that it is written to.
    fn store(&self) -> Option<Arc<SaveStore>> {
        let written_to = || self.backing().saved().as_ref()?.store().cloned();
        let store: Arc<dyn Any + Send + Sync> =
            self.volume().revision().store().cloned().or_else(written_to)?;
        store.downcast().ok()
    }
}
