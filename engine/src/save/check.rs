//! Reads all of a save, to say whether it is whole.

use std::path::Path;

use terrella_sdf::store::Bake;

use super::file::{Access, LockedFile};
use super::header::Header;
use super::notes::Notes;
use super::pages::{self, Commit, Pages};
use super::tables::{
    Block, PackedNode, RECORDS_PER_BLOCK, Slot, SpanBlock, State, Table, place_of, split_bake,
};
use super::{Save, format_1};
use crate::base::sealed::{decode, unseal};
use crate::base::{SaveError, SaveFault};
use crate::world::World;
use crate::world::edit::{Edit, PackedRecord};

/// What reading all of a save found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SaveReport {
    /// The version of its format.
    pub format: u32,
    /// How many edits could be read, with undos, redos and edits that were undone.
    pub edits: u64,
    /// How many bakes could be read.
    pub bakes: u64,
    /// Each part that is damaged or missing, in words. A whole save has none.
    pub damage: Vec<String>,
}

impl Save {
    /// Reads all of a save, and the maps that it needs. It changes nothing.
    ///
    /// # Errors
    /// If it is not a save, is too new or is open for writing, or so damaged that its parts cannot
    /// be told apart.
    pub fn check(path: impl AsRef<Path>) -> Result<SaveReport, SaveError> {
        let path = path.as_ref();
        check(path).map_err(|fault| fault.at(path))
    }
}

fn check(path: &Path) -> Result<SaveReport, SaveFault> {
    let file = LockedFile::open(path, Access::Read)?;
    let pages = file.pages()?;
    let mut reader = Reader::new(&pages)?;
    let structure = [reader.commit.check_length(), reader.commit.check_free_space()];
    reader.report.damage.extend(structure.into_iter().filter_map(|it| Some(it.err()?.0)));
    let world = match reader.header.world(path, None) {
        Ok(world) => Some(world),
        Err(SaveFault::NeedsField) => None,
        Err(fault) => {
            reader.report.damage.push(fault.to_string());
            None
        }
    };
    match (reader.header.format(), world) {
        (1, Some(mut world)) => reader.replay_format_1(&mut world)?,
        (1, None) => format_1::scan(&reader.commit, |edit| match edit {
            Ok(_) => reader.report.edits += 1,
            Err(part) => reader.report.damage.push(part),
        })?,
        (_, world) => reader.check_tables(world.as_ref())?,
    }
    Ok(reader.report)
}

struct Reader<'a> {
    commit: Commit<'a>,
    header: Header,
    report: SaveReport,
}

impl<'a> Reader<'a> {
    fn new(pages: &'a Pages) -> Result<Self, SaveFault> {
        let commit = pages.commit(pages::Slot::Current)?;
        let header = Header::read(&commit)?;
        let format = header.format();
        let commit = if format == 1 { format_1::last_commit(pages, commit) } else { commit };
        Ok(Self { commit, header, report: SaveReport { format, ..SaveReport::default() } })
    }

    fn replay_format_1(&mut self, world: &mut World) -> Result<(), SaveFault> {
        self.report.damage.extend(format_1::replay(&self.commit, world)?);
        self.report.edits = world.next_edit_number();
        Ok(())
    }

    /// Visits the unsealed values of `table`. Returns the names of those that are lost, or that
    /// `visit` cannot make sense of.
    fn scan(
        &self,
        table: Table,
        mut visit: impl FnMut(u128, &[u8]) -> Option<()>,
    ) -> Result<Vec<String>, SaveFault> {
        let mut lost = Vec::new();
        self.commit.scan(table.name(), |row| {
            let visited = row.and_then(|(key, sealed)| {
                let bytes = unseal(sealed, table.seed(key, self.header.id));
                bytes.and_then(|bytes| visit(key, &bytes)).ok_or(key..=key)
            });
            let name = |keys: pages::LostKeys| table.describe(*keys.start(), *keys.end());
            lost.extend(visited.err().map(|keys| format!("cannot read {}", name(keys))));
        })?;
        Ok(lost)
    }

    /// Visits each record of the journal that can be read, in order, and reports the others.
    fn edits(
        &mut self,
        mut visit: impl FnMut(Edit, &PackedRecord) -> Result<(), String>,
    ) -> Result<(), SaveFault> {
        let large = |number: u64| {
            let sealed = self.commit.get(Table::Large.name(), number.into()).ok()??;
            decode(&unseal(&sealed, Table::Large.seed(number.into(), self.header.id))?)
        };
        let (mut count, mut refused) = (0, Vec::new());
        let lost = self.scan(Table::Journal, |block, bytes| {
            let first = u64::from(u32::try_from(block).ok()?) * RECORDS_PER_BLOCK;
            for (number, slot) in (first..).zip(decode::<Block>(bytes)?) {
                let record = match slot {
                    Slot::Skipped => continue,
                    Slot::Inline(record) => Some(record),
                    Slot::Large => large(number),
                };
                let visited = record.ok_or_else(|| "it cannot be read".into()).and_then(|record| {
                    visit(record.edit().map_err(|error| error.to_string())?, &record)
                });
                count += u64::from(visited.is_ok());
                refused.extend(visited.err().map(|cause| format!("edit {number}: {cause}")));
            }
            Some(())
        })?;
        self.report.edits = count;
        self.report.damage.extend(lost.into_iter().chain(refused));
        Ok(())
    }

    /// Checks every value of format 2. With the `world`, each edit's brush is built too.
    fn check_tables(&mut self, world: Option<&World>) -> Result<(), SaveFault> {
        let (unpacker, mut brushes) = (world.map(World::unpacker), 0);
        self.edits(|edit, record| {
            brushes += usize::from(!edit.is_undo_or_redo());
            let unpacked = unpacker.as_ref().map(|unpacker| unpacker.unpack(record)).transpose();
            unpacked.map(drop).map_err(|error| error.to_string())
        })?;
        let (mut state, mut indexed, mut bakes) = (None, 0, 0);
        let lost = [
            self.scan(Table::State, |key, bytes| match key {
                0 => decode::<State>(bytes).map(|read| state = Some(read)),
                _ => decode::<SpanBlock>(bytes).map(drop),
            })?,
            self.scan(Table::Index, |key, bytes| {
                indexed += decode::<PackedNode>(bytes)?.unpack_at(place_of(key))?.edits.len();
                Some(())
            })?,
            self.scan(Table::Notes, |_, bytes| decode::<Notes>(bytes).map(drop))?,
            self.scan(Table::Bakes, |_, bytes| {
                let (last, bricks) = split_bake(bytes)?;
                Bake::from_bytes(last, bricks).map(|_| bakes += 1)
            })?,
        ];
        self.report.bakes = bakes;
        self.report.damage.extend(lost.into_iter().flatten());
        let SaveReport { edits, damage, .. } = &mut self.report;
        if damage.is_empty() && (state.map(|it| it.records) != Some(*edits) || indexed != brushes) {
            damage.push("its journal, its index and its count of edits disagree".into());
        }
        Ok(())
    }
}
