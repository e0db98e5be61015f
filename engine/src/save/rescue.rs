//! Copies the edits of a damaged save that are whole.
//!
//! The pages that lead to them may be lost, so this looks at every page of the file. A value's
//! checksum covers its table, its key and its save, which tells what it is wherever it is found.

use std::collections::BTreeMap;
use std::path::Path;

use super::file::{Access, LockedFile};
use super::header::Header;
use super::pages::{self, Pages};
use super::tables::{Block, RECORDS_PER_BLOCK, Slot, State, Table};
use super::{Save, SaveReport, format_1};
use crate::base::sealed::{decode, unseal};
use crate::base::{SaveError, SaveFault};
use crate::world::World;
use crate::world::edit::PackedRecord;

/// The new save is written after this many blocks, so that their edits leave memory.
const BLOCKS_PER_WRITE: usize = 16;

impl Save {
    /// Writes a new save at `to` with every edit of the damaged save `from` that can be read, and
    /// reports the rest. A save of a game's own field needs `untouched`, as [`Save::open_onto`] does.
    ///
    /// # Errors
    /// If there is a file at `to`, or the settings or the map of `from` are lost.
    pub fn rescue(
        from: impl AsRef<Path>,
        to: impl AsRef<Path>,
        untouched: Option<World>,
    ) -> Result<SaveReport, SaveError> {
        let (from, to) = (from.as_ref(), to.as_ref());
        let at_source = |fault: SaveFault| fault.at(from);
        let file = LockedFile::open(from, Access::Read).map_err(at_source)?;
        let pages = file.pages().map_err(|error| at_source(error.into()))?;
        let header = find_header(&pages).map_err(at_source)?;
        let mut world = header.world(from, untouched).map_err(at_source)?;
        let mut report = SaveReport { format: header.format(), ..SaveReport::default() };
        if header.format() == 1 {
            let commit =
                pages.commit(pages::Slot::Current).or_else(|_| pages.commit(pages::Slot::Other));
            let commit = format_1::last_commit(&pages, commit.map_err(|it| at_source(it.into()))?);
            report.damage = format_1::replay(&commit, &mut world).map_err(at_source)?;
            report.edits = world.next_edit_number();
            return Self::create(to, &world).map(|_| report);
        }

        let notes = pages.commit(pages::Slot::Current).map(|it| super::notes::read(&it, &header));
        let mut save = Self::create_with(to, &world, notes.unwrap_or_default())?;
        let remains = Remains::find(&pages, header.id);
        let (mut next, mut gaps) = (0, Vec::new());
        for (count, &block) in (1_usize..).zip(remains.blocks.keys()) {
            for (number, record) in remains.records(block) {
                world.skip_to(number);
                if record.edit().and_then(|edit| world.edit(&edit)).is_ok() {
                    gaps.push(std::mem::replace(&mut next, number + 1)..number);
                    gaps.pop_if(|gap| gap.is_empty());
                    report.edits += 1;
                }
            }
            if count.is_multiple_of(BLOCKS_PER_WRITE) {
                save.write(&world).and_then(|()| save.flush())?;
            }
        }
        let last = remains.state.as_ref();
        // A journal may skip numbers with nothing lost.
        if last.is_none_or(|state| report.edits < state.records) {
            gaps.extend(last.map(|state| next..state.end).filter(|gap| !gap.is_empty()));
            let lost = gaps.iter().map(|gap| format!("edits {} to {}", gap.start, gap.end - 1));
            report
                .damage
                .extend(lost.chain(last.is_none().then(|| format!("any edits from {next} on"))));
        }
        save.write(&world).and_then(|()| save.flush()).map(|()| report)
    }
}

fn find_header(pages: &Pages) -> Result<Header, SaveFault> {
    match pages
        .commit(pages::Slot::Current)
        .map_err(SaveFault::from)
        .and_then(|it| Header::read(&it))
    {
        Err(fault @ SaveFault::Damaged(_)) => {
            let leaves =
                pages.page_starts().filter_map(|start| pages.loose_leaf(start, size_of::<u64>()));
            leaves.flatten().find_map(|(_, sealed)| Header::unseal(&sealed).ok()).ok_or(fault)
        }
        read => read,
    }
}

/// Where the journal lies in a file.
struct Remains<'a> {
    pages: &'a Pages,
    save_id: u64,
    /// The start of the page with the longest version of each block, after its length.
    blocks: BTreeMap<u64, (usize, u64)>,
    large: BTreeMap<u64, u64>,
    /// The latest that was found.
    state: Option<State>,
}

impl<'a> Remains<'a> {
    fn find(pages: &'a Pages, save_id: u64) -> Self {
        let (blocks, large, state) = Default::default();
        let mut found = Self { pages, save_id, blocks, large, state };
        for start in pages.page_starts() {
            for (key, sealed) in pages.loose_leaf(start, size_of::<u128>()).into_iter().flatten() {
                let Ok(number) = u64::try_from(key) else { continue };
                let as_value_of = |table: Table| unseal(&sealed, table.seed(key, save_id));
                if let Some(block) = as_value_of(Table::Journal).and_then(|it| decode::<Block>(&it))
                {
                    let longest = found.blocks.entry(number).or_default();
                    *longest = (block.len(), start).max(*longest);
                } else if as_value_of(Table::Large).is_some() {
                    found.large.insert(number, start);
                } else if key == 0
                    && let Some(state) =
                        as_value_of(Table::State).and_then(|it| decode::<State>(&it))
                    && found.state.as_ref().is_none_or(|known| known.end < state.end)
                {
                    found.state = Some(state);
                }
            }
        }
        found
    }

    fn value<T: serde::de::DeserializeOwned>(
        &self,
        table: Table,
        key: u64,
        start: u64,
    ) -> Option<T> {
        let leaf = self.pages.loose_leaf(start, size_of::<u128>())?;
        let (key, sealed) = leaf.into_iter().find(|&(found, _)| found == u128::from(key))?;
        decode(&unseal(&sealed, table.seed(key, self.save_id))?)
    }

    fn records(&self, block: u64) -> impl Iterator<Item = (u64, PackedRecord)> {
        let slots: Block =
            self.value(Table::Journal, block, self.blocks[&block].1).unwrap_or_default();
        let first = block.min(u32::MAX.into()) * RECORDS_PER_BLOCK;
        (first..).zip(slots).filter_map(|(number, slot)| match slot {
            Slot::Skipped => None,
            Slot::Inline(record) => Some((number, record)),
            Slot::Large => {
                Some((number, self.value(Table::Large, number, *self.large.get(&number)?)?))
            }
        })
    }
}
