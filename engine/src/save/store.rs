//! A save of format 2 as the [`Store`] of a world's older edits.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use serde::de::DeserializeOwned;
use terrella_sdf::ChunkKey;
use terrella_sdf::store::{
    Bake, Damage, EditId, IndexNode, Lineage, NodeId, Record, Spans, Store, Wait,
};

use super::cache::{Cache, Key, Value};
use super::pages::Pages;
use super::tables::{
    BakeSlot, Block, PackedNode, RECORDS_PER_BLOCK, SPANS_PER_BLOCK, Slot, SpanBlock, State, Table,
    place_key, split_bake,
};
use crate::base::sealed::{decode, unseal};
use crate::world::edit::{PackedRecord, Unpacker};

/// How much of the file's journal is known to be this process's. Another writer may add to it.
#[derive(Clone, Debug, Default)]
pub(super) struct Extent {
    pub(super) lineage: Lineage,
    /// Whether the journal skips any number.
    pub(super) has_gaps: bool,
}

#[derive(Debug)]
pub(super) struct SaveStore {
    pub(super) path: PathBuf,
    pub(super) pages: Pages,
    pub(super) save_id: u64,
    pub(super) unpacker: Unpacker,
    extent: Mutex<Extent>,
    cache: Mutex<Cache>,
    damage: OnceLock<Damage>,
}

impl SaveStore {
    pub(super) fn new(
        path: PathBuf,
        pages: Pages,
        save_id: u64,
        unpacker: Unpacker,
        cache: Cache,
    ) -> Self {
        let (extent, damage) = Default::default();
        Self { path, pages, save_id, unpacker, extent, cache: cache.into(), damage }
    }

    /// The lock is never held while the disk is read.
    pub(super) fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn extent(&self) -> MutexGuard<'_, Extent> {
        self.extent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes that a value cannot be used, and says which.
    fn lost(&self, table: Table, key: u128, cause: impl std::fmt::Display) -> Damage {
        let damage = Damage(format!("{}: {cause}", table.describe(key, key)));
        if self.damage.set(damage.clone()).is_ok() {
            log::error!("{} is damaged: {damage}", self.path.display());
        }
        damage
    }

    /// The bytes that were written under `key`, if any were.
    pub(super) fn read(&self, table: Table, key: u128) -> Result<Option<Vec<u8>>, Damage> {
        self.cache().misses += 1;
        let sealed = self.pages.get(table.name(), key).map_err(|it| self.lost(table, key, it))?;
        let unsealed =
            sealed.map(|sealed| unseal(&sealed, table.seed(key, self.save_id)).ok_or(()));
        unsealed.transpose().map_err(|()| self.lost(table, key, "it does not match its checksum"))
    }

    /// Checks the pages that lead to `key`.
    pub(super) fn check_path_to(&self, table: Table, key: u128) -> Result<(), Damage> {
        self.pages.get(table.name(), key).map(drop).map_err(|cause| self.lost(table, key, cause))
    }

    /// A value that must be there.
    fn value<T: DeserializeOwned>(&self, table: Table, key: u128) -> Result<T, Damage> {
        let value = self.read(table, key)?.and_then(|bytes| decode(&bytes));
        value.ok_or_else(|| self.lost(table, key, "it is missing"))
    }

    /// The latest state, and the edits in force.
    pub(super) fn state(&self) -> Result<(State, Spans), Damage> {
        let state: State = self.value(Table::State, 0)?;
        let mut spans = Vec::new();
        for block in 0..state.spans.div_ceil(SPANS_PER_BLOCK) {
            spans.extend(self.value::<SpanBlock>(Table::State, 1 + block as u128)?);
        }
        let in_force = Spans::new(spans).filter(|spans| spans.end() <= state.end);
        Ok((state, in_force.ok_or_else(|| self.lost(Table::State, 1, "it is out of order"))?))
    }

    /// [`Store::node`], which may wait.
    pub(super) fn read_node(&self, id: NodeId, newest: u64) -> Result<Arc<IndexNode>, Damage> {
        if let Some(Value::Node(node)) = self.cached(Key::Node(id, newest)) {
            return Ok(node);
        }
        let is_current = |node: &IndexNode| {
            let mut all = node.edits.iter().chain(node.links.iter().map(|link| &link.summary));
            all.any(|summary| summary.newest >= newest)
        };
        let key = place_key(id);
        let node = self.value::<PackedNode>(Table::Index, key)?.unpack_at(id).filter(is_current);
        let node = Arc::new(node.ok_or_else(|| self.lost(Table::Index, key, "it is out of date"))?);
        self.cache().insert(Key::Node(id, newest), Value::Node(node.clone()));
        Ok(node)
    }

    /// Block `index` of the journal, as it is now.
    pub(super) fn read_block(&self, index: u64) -> Result<Block, Damage> {
        let Some(bytes) = self.read(Table::Journal, index.into())? else { return Ok(Block::new()) };
        decode(&bytes).ok_or_else(|| self.lost(Table::Journal, index.into(), "it is not a block"))
    }

    fn cached(&self, key: Key) -> Option<Value> {
        self.cache().get(key)
    }

    fn packed_record(&self, number: u64) -> Result<Option<PackedRecord>, Damage> {
        let index = number / RECORDS_PER_BLOCK;
        let block = match self.cached(Key::Block(index)) {
            Some(Value::Block(block, end)) if number < end => block,
            _ => {
                let end = self.extent().lineage.end();
                let block = Arc::new(self.read_block(index)?);
                self.cache().insert(Key::Block(index), Value::Block(block.clone(), end));
                block
            }
        };
        match block.get(number.rem_euclid(RECORDS_PER_BLOCK) as usize) {
            Some(Slot::Inline(record)) => Ok(Some(record.clone())),
            Some(Slot::Large) => self.value(Table::Large, number.into()).map(Some),
            _ if self.extent().has_gaps => Ok(None),
            _ => Err(self.lost(Table::Journal, index.into(), "some are missing")),
        }
    }
}

impl Store for SaveStore {
    fn node(&self, id: NodeId, newest: u64, wait: Wait) -> Option<Arc<IndexNode>> {
        match wait {
            Wait::ForDisk => self.read_node(id, newest).ok(),
            Wait::Never => match self.cached(Key::Node(id, newest))? {
                Value::Node(node) => Some(node),
                _ => None,
            },
        }
    }

    fn record(&self, number: u64, wait: Wait) -> Result<Option<Record>, Damage> {
        match self.cached(Key::Record(number)) {
            Some(Value::Record(record)) => return Ok(Some(record)),
            _ if wait == Wait::Never => return Ok(None),
            _ => {}
        }
        let Some(packed) = self.packed_record(number)? else { return Ok(None) };
        let record = self.unpacker.unpack(&packed).map_err(|error| {
            let block = (number / RECORDS_PER_BLOCK).into();
            self.lost(Table::Journal, block, format_args!("edit {number}: {error}"))
        })?;
        self.cache().insert(Key::Record(number), Value::Record(record.clone()));
        Ok(Some(record))
    }

    fn bake(&self, key: ChunkKey, is_usable: &dyn Fn(EditId) -> bool) -> Option<Bake> {
        let bake = [BakeSlot::Latest, BakeSlot::Settled].into_iter().find_map(|slot| {
            let bytes = self.read(Table::Bakes, slot.key(key)).ok()??;
            let (last, bricks) = split_bake(&bytes)?;
            let id = self.extent().lineage.id(last)?;
            is_usable(id).then(|| Bake::from_bytes(last, bricks))?
        })?;
        self.cache().insert(Key::Baked(key), Value::Baked);
        Some(bake)
    }

    fn damage(&self) -> Option<Damage> {
        self.damage.get().cloned()
    }
}
