//! The tiles that were used last. Any tile can be built again, so what is kept changes no result.

use std::num::NonZero;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use lru::LruCache;

use super::{Tile, TileKey};

/// A tile, or the promise of one that some thread is building.
type Slot = Arc<OnceLock<Arc<Tile>>>;

pub(crate) struct TileCache(Mutex<Tiles>);

struct Tiles {
    slots: LruCache<TileKey, Slot>,
    built: u64,
}

impl TileCache {
    pub(crate) fn new(bytes: usize) -> Self {
        let capacity = NonZero::new(bytes / Tile::BYTES).unwrap_or(NonZero::<usize>::MIN);
        Self(Mutex::new(Tiles { slots: LruCache::sparse(capacity), built: 0 }))
    }

    fn lock(&self) -> MutexGuard<'_, Tiles> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The tile at `key`. If another thread is building it, this waits.
    pub(crate) fn get(&self, key: TileKey, build: impl FnOnce() -> Tile) -> Arc<Tile> {
        let slot = self.lock().slots.get_or_insert(key, Slot::default).clone();
        let build = || {
            self.lock().built += 1;
            Arc::new(build())
        };
        slot.get_or_init(build).clone()
    }

    /// The bytes that it holds, and how many tiles have been built.
    pub(crate) fn usage(&self) -> (usize, u64) {
        let tiles = self.lock();
        (tiles.slots.len() * Tile::BYTES, tiles.built)
    }
}
