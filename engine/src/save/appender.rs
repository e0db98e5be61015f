//! Adds records and bakes to a save of format 2.

use std::sync::Arc;
use std::time::Duration;

use terrella_sdf::Revision;
use terrella_sdf::store::{Lineage, Link, Record, Spans, Store, Summary};

use super::baker::Baker;
use super::cache::{Key, Value};
use super::database::{Database, Row};
use super::notes::Notes;
use super::pages;
use super::store::{Extent, SaveStore};
use super::tables::{
    Block, MAX_INLINE_BYTES, PackedNode, RECORDS_PER_BLOCK, SPANS_PER_BLOCK, Slot, State, Table,
    place_key,
};
use crate::base::SaveFault;
use crate::base::sealed::{encode, seal};
use crate::world::Journal;
use crate::world::edit::PackedRecord;

/// When a save is closed, its free space is given back if it is no larger than this. That reads
/// the whole file.
const MAX_BYTES_TO_SHRINK: u64 = 32 << 20;

/// What a save holds, apart from its records.
#[derive(Clone, Debug, Default)]
pub(super) struct Contents {
    pub(super) state: State,
    pub(super) in_force: Spans,
    pub(super) lineage: Lineage,
}

impl Contents {
    /// Reads them from `store`, whose records are those of `lineage`, or else of no other journal.
    pub(super) fn read(store: &SaveStore, lineage: Option<&Lineage>) -> Result<Self, SaveFault> {
        let (state, in_force) = store.state()?;
        let lineage = lineage.map_or_else(|| Lineage::new(state.end), |it| it.before(state.end));
        let contents = Self { state, in_force, lineage };
        contents.announce(store);
        Ok(contents)
    }

    fn announce(&self, store: &SaveStore) {
        let has_gaps = self.state.records < self.state.end;
        *store.extent() = Extent { lineage: self.lineage.clone(), has_gaps };
    }

    pub(super) fn revision(&self, store: &Arc<SaveStore>) -> Revision {
        let index = Arc::new(self.state.index.unpack());
        Revision::in_store(store.clone(), index, self.lineage.clone(), self.in_force.clone())
    }
}

#[derive(Debug)]
pub(super) struct Appender {
    pub(super) database: Database,
    store: Arc<SaveStore>,
    contents: Contents,
    /// The journal that was being written when a write failed. The file may or may not have it.
    in_doubt: Option<Lineage>,
    baker: Baker,
    has_written: bool,
}

impl Appender {
    pub(super) fn new(database: Database, store: Arc<SaveStore>, contents: Contents) -> Self {
        let baker = Baker::default();
        Self { database, store, contents, in_doubt: None, baker, has_written: false }
    }

    /// The edits that are on disk.
    pub(super) fn revision(&self) -> Revision {
        self.contents.revision(&self.store)
    }

    /// Whether `journal` starts with all that the file has.
    pub(super) fn can_append(&mut self, journal: &Journal) -> Result<bool, SaveFault> {
        self.database.confirm()?;
        if let Some(attempted) = &self.in_doubt {
            self.contents = Contents::read(&self.store, Some(attempted))?;
            self.in_doubt = None;
        }
        Ok(journal.revision.lineage().continues(&self.contents.lineage))
    }

    /// Writes the records of `journal` that the file lacks, up to number `end`, in one commit.
    pub(super) fn append(&mut self, journal: &Journal, end: u64) -> Result<(), SaveFault> {
        let (store, revision) = (&*self.store, &journal.revision);
        let mut state =
            State { end, history: journal.history.clone(), ..self.contents.state.clone() };
        let (mut rows, mut cached) = (Vec::new(), Vec::new());
        let (mut index, mut blocks) = (state.index.unpack(), Vec::<(u64, Block)>::new());
        let new = revision.records(self.contents.state.end).take_while(|&(number, _)| number < end);
        for (number, record) in new {
            let record = record?;
            if let Some(change) = record.change() {
                let load = |link: &Link| store.read_node(link.id, link.summary.newest);
                index.insert(Summary::of(number, change), store.unpacker.lattice, load)?;
            }
            self.add_to_block(number, &record, &mut blocks, &mut rows)?;
            cached.push((Key::Record(number), Value::Record(record)));
            state.records += 1;
        }
        rows.extend(blocks.iter().map(|(at, block)| (Table::Journal, (*at).into(), encode(block))));
        for (link, node) in index.detach() {
            rows.push((Table::Index, place_key(link.id), encode(&PackedNode::new(&node))));
            cached.push((Key::Node(link.id, link.summary.newest), Value::Node(Arc::new(node))));
        }
        state.index = PackedNode::new(&index);
        let in_force = revision.in_force().before(end);
        state.spans = self.add_spans(&in_force, &mut rows);
        rows.push((Table::State, 0, encode(&state)));

        let lineage = revision.lineage().before(end);
        self.in_doubt = Some(lineage.clone());
        self.write(rows)?;
        self.database.repeat_commit()?;
        (self.contents, self.in_doubt) = (Contents { state, in_force, lineage }, None);
        self.contents.announce(&self.store);
        cached.into_iter().for_each(|(key, value)| self.store.cache().insert(key, value));
        Ok(())
    }

    /// Whether the notes can be replaced, which they cannot be if their page is damaged.
    pub(super) fn can_write_notes(&self) -> bool {
        self.store.pages.get(Table::Notes.name(), 0).is_ok()
    }

    pub(super) fn write_notes(&mut self, notes: &Notes) -> Result<(), SaveFault> {
        self.write(vec![(Table::Notes, 0, encode(notes))])
    }

    /// Puts a record in the last of `blocks`, or in a row of its own if it is large.
    fn add_to_block(
        &self,
        number: u64,
        record: &Record,
        blocks: &mut Vec<(u64, Block)>,
        rows: &mut Vec<Row>,
    ) -> Result<(), SaveFault> {
        let (at, packed) = (number / RECORDS_PER_BLOCK, PackedRecord::new(record));
        let last = blocks.pop_if(|last| last.0 == at);
        let mut block = last.map_or_else(|| self.store.read_block(at), |(_, block)| Ok(block))?;
        block.resize(number.rem_euclid(RECORDS_PER_BLOCK) as usize, Slot::Skipped);
        if packed.size() > MAX_INLINE_BYTES {
            rows.push((Table::Large, number.into(), encode(&packed)));
            block.push(Slot::Large);
        } else {
            block.push(Slot::Inline(packed));
        }
        blocks.push((at, block));
        Ok(())
    }

    /// Adds the blocks of `in_force` that differ from the file's. Returns the number of its spans.
    fn add_spans(&self, in_force: &Spans, rows: &mut Vec<Row>) -> usize {
        let [old, new] = [&self.contents.in_force, in_force].map(|it| Vec::from_iter(it.iter()));
        let mut old_blocks = old.chunks(SPANS_PER_BLOCK);
        for (key, block) in (1..).zip(new.chunks(SPANS_PER_BLOCK)) {
            if old_blocks.next() != Some(block) {
                rows.push((Table::State, key, encode(&block)));
            }
        }
        new.len()
    }

    /// Seals `rows`, and commits them unless the save is damaged.
    fn write(&mut self, mut rows: Vec<Row>) -> Result<(), SaveFault> {
        self.database.confirm()?;
        for (table, key, value) in &mut rows {
            // redb trusts the pages on the way to a key, so they are checked here first.
            self.store.check_path_to(*table, *key)?;
            *value = seal(value, table.seed(*key, self.store.save_id));
        }
        self.store.damage().map_or(Ok(()), Err)?;
        self.has_written = true;
        self.database.write(&rows)
    }

    /// How many records wait to have their chunks baked. A save that has only been read bakes
    /// nothing.
    pub(super) fn backlog(&self) -> u64 {
        let State { end, baked, .. } = self.contents.state;
        if self.has_written && self.in_doubt.is_none() { end.saturating_sub(baked) } else { 0 }
    }

    /// Bakes for about `time`, and commits the bakes.
    pub(super) fn bake(&mut self, time: Duration) -> Result<(), SaveFault> {
        let (revision, state) = (self.revision(), &self.contents.state);
        let horizon = state.history.horizon().unwrap_or(state.end);
        let baked = self.baker.bake(&self.store, &revision, state.baked, horizon, time);
        let (mut rows, baked) = baked?;
        let state = State { baked, ..state.clone() };
        if !rows.is_empty() || baked == state.end {
            rows.push((Table::State, 0, encode(&state)));
            self.write(rows).inspect_err(|_| self.baker = Baker::default())?;
        }
        self.contents.state = state;
        Ok(())
    }

    pub(super) fn finish_baking(&mut self) -> Result<(), SaveFault> {
        while self.backlog() > 0 {
            self.bake(Duration::from_millis(200))?;
        }
        Ok(())
    }

    /// Finishes baking and closes the database. A later write opens it again.
    pub(super) fn close(&mut self, always_shrinks: bool) -> Result<(), SaveFault> {
        self.finish_baking()?;
        let is_small = self.store.pages.len() <= MAX_BYTES_TO_SHRINK;
        if std::mem::take(&mut self.has_written) && (always_shrinks || is_small && self.is_whole())
        {
            self.database.shrink()?;
        }
        self.database.close()
    }

    fn is_whole(&self) -> bool {
        let Ok(commit) = self.store.pages.commit(pages::Slot::Current) else { return false };
        Table::ALL.into_iter().all(|table| commit.is_whole(table.name()))
    }
}
