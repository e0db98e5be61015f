//! Reads a redb file, and checks each page against the checksum that its parent holds.
//!
//! redb does all the writing. Its own reader cannot serve a save: it trusts pages unless it has
//! checked the whole file first, refuses a file whose writer was killed, and holds locks. This one
//! reads only the pages on the way to a key, and names a damaged one. It takes no lock: if a writer
//! has reused a page meanwhile, the checksum fails, and it starts again from the newer commit.
//!
//! The layout is that of file format 3 in redb's design document.

use std::fs::File;
use std::ops::RangeInclusive;

use redb::StorageBackend;
use redb::backends::FileBackend;
use terrella_sdf::store::Damage;
use xxhash_rust::xxh3::xxh3_128;

const PAGE_BYTES: u64 = 4096;
/// No value is larger than an edit line.
const MAX_LOOSE_BYTES: usize = 32 << 20;
const LEAF: u8 = 1;
const BRANCH: u8 = 2;
/// The byte of the header that holds these flags.
const FLAGS: usize = 9;
const SECOND_SLOT_IS_CURRENT: u8 = 1;
const WAS_NOT_CLOSED: u8 = 2;

/// The start of the file: its geometry, and two slots for the last two commits.
pub(super) type FileHeader = [u8; 320];

/// Which of a file's last two commits to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slot {
    Current,
    Other,
}

/// Keys whose page cannot be read.
pub(super) type LostKeys = RangeInclusive<u128>;

/// The little-endian number in `bytes`, of which there are at most 16.
fn number(bytes: &[u8]) -> u128 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u128::from(byte))
}

#[derive(Debug)]
pub(super) struct Pages(FileBackend);

impl Pages {
    pub(super) fn new(file: File) -> Self {
        Self(FileBackend::new(file))
    }

    pub(super) fn len(&self) -> u64 {
        self.0.len().unwrap_or(0)
    }

    pub(super) fn header(&self) -> Result<FileHeader, Damage> {
        let mut header = [0; size_of::<FileHeader>()];
        let read = self.0.read(0, &mut header);
        read.map(|()| header).map_err(|error| Damage(format!("its start cannot be read: {error}")))
    }

    pub(super) fn commit(&self, slot: Slot) -> Result<Commit<'_>, Damage> {
        Commit::new(self, self.header()?, slot)
    }

    /// The keys and values of the leaf at byte `start`, if one seems to lie there. Nothing vouches
    /// for it, and it may be old, so only a value with a checksum of its own can be trusted.
    pub(super) fn loose_leaf(&self, start: u64, key_width: usize) -> Option<Vec<(u128, Vec<u8>)>> {
        let read = |length: usize| {
            let mut bytes = vec![0; length];
            self.0.read(start, &mut bytes).ok().map(|()| bytes)
        };
        let head = read(PAGE_BYTES as usize).filter(|head| head[0] == LEAF)?;
        let last_end = 4 * number(&head[2..4]) as usize;
        let length = number(head.get(last_end..last_end + 4)?) as usize;
        let bytes = if length as u64 <= PAGE_BYTES {
            head
        } else {
            (length <= MAX_LOOSE_BYTES).then(|| read(length))??
        };
        let page =
            Page::parse(bytes, Tree { root: None, key_width: Some(key_width), value_width: None })?;
        Some(page.entries().map(|(key, value)| (number(key), value.into())).collect())
    }

    /// Where each page may start.
    pub(super) fn page_starts(&self) -> impl Iterator<Item = u64> + use<> {
        (1..self.len() / PAGE_BYTES).map(|page| page * PAGE_BYTES)
    }

    /// The value of `key` in `table`, as of the latest commit.
    pub(super) fn get(&self, table: &str, key: u128) -> Result<Option<Vec<u8>>, Damage> {
        loop {
            let header = self.header()?;
            let value = Commit::new(self, header, Slot::Current).and_then(|it| it.get(table, key));
            if value.is_ok() || self.header()? == header {
                return value;
            }
        }
    }
}

/// One state of the file.
pub(super) struct Commit<'a> {
    pages: &'a Pages,
    header: FileHeader,
    slot: [u8; 128],
}

/// A page's number and checksum.
#[derive(Clone, Copy)]
struct PageRef(u64, u128);

/// A B+tree. A width is `None` where sizes vary.
#[derive(Clone, Copy)]
struct Tree {
    root: Option<PageRef>,
    key_width: Option<usize>,
    value_width: Option<usize>,
}

impl Tree {
    /// The tree of tables whose root is at the start of `root`.
    fn of_tables(exists: u8, root: &[u8]) -> Self {
        let root = (exists != 0).then(|| PageRef(number(&root[..8]) as u64, number(&root[8..24])));
        Self { root, key_width: None, value_width: None }
    }

    /// The table that a value in a tree of tables defines.
    fn of_table(definition: &[u8]) -> Option<Self> {
        let bytes: &[u8; 52] = definition.first_chunk()?;
        let width = |at: usize| (bytes[at] != 0).then(|| number(&bytes[at + 1..at + 5]) as usize);
        let root = Self::of_tables(bytes[9], &bytes[10..]).root;
        Some(Self { root, key_width: width(42), value_width: width(47) })
    }
}

impl<'a> Commit<'a> {
    fn new(pages: &'a Pages, header: FileHeader, slot: Slot) -> Result<Self, Damage> {
        let is_second = (header[FLAGS] & SECOND_SLOT_IS_CURRENT != 0) == (slot == Slot::Current);
        let slot: [u8; 128] = header[64..].as_chunks().0[usize::from(is_second)];
        if xxh3_128(&slot[..112]) != number(&slot[112..]) {
            return Err(Damage("the record of its last commit does not match its checksum".into()));
        }
        Ok(Self { pages, header, slot })
    }

    /// Counts the file's commits.
    pub(super) fn serial(&self) -> u128 {
        number(&self.slot[104..112])
    }

    /// The bytes of each region's own header, and of a whole region.
    fn region_bytes(&self) -> (u128, u128) {
        let bytes = |at: usize| number(&self.header[at..at + 4]) * u128::from(PAGE_BYTES);
        (bytes(16), bytes(16) + bytes(20))
    }

    /// Fails if the file is shorter than it was when it was closed.
    pub(super) fn check_length(&self) -> Result<(), Damage> {
        let [regions, pages] = [24, 28].map(|at| number(&self.header[at..at + 4]));
        let whole = regions * self.region_bytes().1 + (1 + pages) * u128::from(PAGE_BYTES);
        let length = self.pages.len();
        if self.header[FLAGS] & WAS_NOT_CLOSED == 0 && u128::from(length) < whole {
            return Err(Damage(format!("it has {length} of its {whole} bytes")));
        }
        Ok(())
    }

    /// Checks redb's own tables, which say what is free. It must not write by damaged ones.
    pub(super) fn check_free_space(&self) -> Result<(), Damage> {
        let mut is_whole = number(&self.header[12..16]) == u128::from(PAGE_BYTES);
        self.walk(Tree::of_tables(self.slot[2], &self.slot[40..]), &mut |entry| match entry
            .ok()
            .and_then(|(_, definition)| Tree::of_table(definition))
        {
            Some(table) => self.walk(table, &mut |entry| is_whole &= entry.is_ok()),
            None => is_whole = false,
        });
        is_whole.then_some(()).ok_or_else(|| Damage("its map of free space cannot be read".into()))
    }

    fn table(&self, name: &str) -> Result<Tree, Damage> {
        let mut found = Ok(Tree::of_tables(0, &[]));
        self.walk(Tree::of_tables(self.slot[1], &self.slot[8..]), &mut |entry| match entry {
            Ok((key, _)) if key != name.as_bytes() => {}
            entry => found = entry.ok().and_then(|(_, it)| Tree::of_table(it)).ok_or(()),
        });
        found.map_err(|()| Damage("its list of tables cannot be read".into()))
    }

    /// The value of `key` in a table whose keys are numbers.
    pub(super) fn get(&self, table: &str, key: u128) -> Result<Option<Vec<u8>>, Damage> {
        let tree = self.table(table)?;
        let Some(mut next) = tree.root else { return Ok(None) };
        loop {
            let page = self.page(next, tree).ok_or_else(|| Damage("its page is damaged".into()))?;
            let at = page.keys.partition_point(|it| number(&page.bytes[it.clone()]) < key);
            if let Some(&child) = page.children.get(at) {
                next = child;
            } else {
                let entry = page.entries().nth(at).filter(|&(found, _)| number(found) == key);
                return Ok(entry.map(|(_, value)| value.into()));
            }
        }
    }

    /// Whether every row of `table` can be read.
    pub(super) fn is_whole(&self, table: &str) -> bool {
        let mut is_whole = true;
        self.scan(table, |row| is_whole &= row.is_ok()).is_ok() && is_whole
    }

    /// Visits each key and value of a table whose keys are numbers, in order.
    pub(super) fn scan(
        &self,
        table: &str,
        mut visit: impl FnMut(Result<(u128, &[u8]), LostKeys>),
    ) -> Result<(), Damage> {
        let visit = &mut |entry: Entry<'_>| visit(entry.map(|(key, value)| (number(key), value)));
        self.table(table).map(|tree| self.walk(tree, visit))
    }

    fn walk(&self, tree: Tree, visit: &mut dyn FnMut(Entry<'_>)) {
        let mut pending = Vec::from_iter(tree.root.map(|root| (root, 0..=u128::MAX)));
        while let Some((next, keys)) = pending.pop() {
            let Some(page) = self.page(next, tree) else {
                visit(Err(keys));
                continue;
            };
            page.entries().for_each(|entry| visit(Ok(entry)));
            // A branch's key is the greatest that the child before it may hold.
            let key = |at: usize| page.keys.get(at).map(|it| number(&page.bytes[it.clone()]));
            pending.extend(page.children.iter().enumerate().rev().map(|(at, &child)| {
                let after = at.checked_sub(1).and_then(key).map(|key| key.saturating_add(1));
                (child, after.unwrap_or(*keys.start())..=key(at).unwrap_or(*keys.end()))
            }));
        }
    }

    fn page(&self, PageRef(address, checksum): PageRef, tree: Tree) -> Option<Page> {
        let (order, region) = (address >> 59, address >> 20 & 0xF_FFFF);
        let (length, index) = (PAGE_BYTES << order, address & 0xF_FFFF >> order);
        let (region_header, region_bytes) = self.region_bytes();
        let start = u128::from(PAGE_BYTES + index * length) + region_header;
        let start = u64::try_from(start + u128::from(region) * region_bytes).ok()?;
        if order > 8 && length > self.pages.len() {
            return None;
        }
        let mut bytes = vec![0; usize::try_from(length).ok()?];
        self.pages.0.read(start, &mut bytes).ok()?;
        let page = Page::parse(bytes, tree)?;
        let end = page.values.last().or(page.keys.last())?.end;
        (xxh3_128(&page.bytes[..end]) == checksum).then_some(page)
    }
}

type Entry<'a> = Result<(&'a [u8], &'a [u8]), LostKeys>;
type Extents = Vec<std::ops::Range<usize>>;

/// A leaf has keys and values. A branch has keys, and one more child than those.
struct Page {
    bytes: Vec<u8>,
    keys: Extents,
    values: Extents,
    children: Vec<PageRef>,
}

impl Page {
    fn parse(bytes: Vec<u8>, tree: Tree) -> Option<Self> {
        let count = number(&bytes[2..4]) as usize;
        // Items of varying size have a list of their ends, which starts at `ends`.
        let list_bytes = |width: Option<usize>| if width.is_none() { 4 * count } else { 0 };
        let extents = |mut start: usize, width: Option<usize>, ends: usize| {
            let extent = |item: usize| {
                let end = match width {
                    Some(width) => start.checked_add(width)?,
                    None => number(bytes.get(ends + 4 * item..)?.get(..4)?) as usize,
                };
                bytes.get(start..end)?;
                Some(std::mem::replace(&mut start, end)..end)
            };
            (0..count).map(extent).collect::<Option<Extents>>()
        };
        let Tree { key_width, value_width, .. } = tree;
        let (keys, values, children) = match bytes[0] {
            LEAF => {
                let value_ends = 4 + list_bytes(key_width);
                let keys = extents(value_ends + list_bytes(value_width), key_width, 4)?;
                let values = extents(keys.last()?.end, value_width, value_ends)?;
                (keys, values, Vec::new())
            }
            BRANCH => {
                let key_ends = 8 + 24 * (count + 1);
                let (checksums, addresses) = bytes.get(8..key_ends)?.split_at(16 * (count + 1));
                let children = addresses.as_chunks().0.iter().zip(checksums.as_chunks().0);
                let children = children
                    .map(|(&at, &sum)| PageRef(u64::from_le_bytes(at), u128::from_le_bytes(sum)));
                let keys = extents(key_ends + list_bytes(key_width), key_width, key_ends)?;
                (keys, Vec::new(), children.collect())
            }
            _ => return None,
        };
        Some(Self { bytes, keys, values, children })
    }

    fn entries(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        let pairs = self.keys.iter().zip(&self.values);
        pairs.map(|(key, value)| (&self.bytes[key.clone()], &self.bytes[value.clone()]))
    }
}
