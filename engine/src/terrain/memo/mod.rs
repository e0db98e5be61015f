//! Keeps what jobs have worked out about chunks, for other jobs. It only saves time.
//!
//! May use nothing else in this crate.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, PoisonError};

use lru::LruCache;
use terrella_sdf::store::EditId;
use terrella_sdf::{ChunkKey, Volume};

/// A value, after the newest edit that it rests on. It serves any revision in which that is still so.
type Kept<T> = (Option<EditId>, Arc<T>);

/// The values of the most recently used chunks.
pub(super) struct Memo<T>(Mutex<LruCache<ChunkKey, Kept<T>>>);

impl<T> Memo<T> {
    pub(super) fn new(most: usize) -> Self {
        let mut values = LruCache::unbounded();
        values.resize(NonZeroUsize::new(most).unwrap_or(NonZeroUsize::MIN));
        Self(Mutex::new(values))
    }

    /// The value of chunk `key`. `last_edit` gives the newest edit that a value rests on.
    pub(super) fn get(
        &self,
        key: ChunkKey,
        last_edit: impl Fn(&T) -> Option<EditId>,
        build: impl FnOnce() -> T,
    ) -> Arc<T> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = lock().get(&key).cloned();
        if let Some((_, value)) = kept.filter(|(last, value)| *last == last_edit(value)) {
            return value;
        }
        let value = Arc::new(build());
        let last = last_edit(&value);
        lock().put(key, (last, value.clone()));
        value
    }

    /// [`Memo::get`], for a value that rests on the same edits as the chunk's brick.
    pub(super) fn of_brick(
        &self,
        volume: &Volume,
        key: ChunkKey,
        build: impl FnOnce() -> T,
    ) -> Arc<T> {
        self.get(key, |_| volume.last_edit_of(key), build)
    }
}

impl<T> std::fmt::Debug for Memo<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Memo")
    }
}
