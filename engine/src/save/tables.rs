//! The tables of format 2: their keys, and what their values hold. `docs/save-format.md` describes
//! them. Changing a type here changes the format.

use std::ops::Range;

use glam::IVec3;
use serde::{Deserialize, Serialize};
use terrella_sdf::store::{Bake, IndexNode, Link, NodeId, Summary, Tags};
use terrella_sdf::{Aabb, ChunkKey, Level};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::world::History;
use crate::world::edit::PackedRecord;

pub(super) const RECORDS_PER_BLOCK: u64 = 256;
/// A larger record has a row of its own, so that reading its neighbours does not read it.
pub(super) const MAX_INLINE_BYTES: usize = 1024;
pub(super) const SPANS_PER_BLOCK: usize = 1024;
/// Added to a chunk's index, to make it positive on every level.
const INDEX_BIAS: i32 = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Table {
    /// Key 0 is the [`State`]. From 1 on come the spans of edits in force, a block to a key.
    State,
    /// A [`Block`] for each 256 numbers.
    Journal,
    /// The [`PackedRecord`]s that are too large for a block, by number.
    Large,
    /// A [`PackedNode`] for each place and page.
    Index,
    /// Up to two bakes for each place.
    Bakes,
    /// Key 0 has all the notes. They are apart from the rest, so that damage to them harms nothing else.
    Notes,
}

impl Table {
    pub(super) const ALL: [Self; 6] =
        [Self::State, Self::Journal, Self::Large, Self::Index, Self::Bakes, Self::Notes];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::State => "terrella state",
            Self::Journal => "terrella journal",
            Self::Large => "terrella large records",
            Self::Index => "terrella index",
            Self::Bakes => "terrella bakes",
            Self::Notes => "terrella notes",
        }
    }

    /// The seed of a value's checksum, which ties it to its save and its key.
    pub(super) fn seed(self, key: u128, save_id: u64) -> u64 {
        xxh3_64_with_seed(&key.to_le_bytes(), save_id.wrapping_add(self as u64))
    }

    /// Says, for a user, what the values from key `first` to `last` hold.
    pub(super) fn describe(self, first: u128, last: u128) -> String {
        let edits = |first: u128, last: Option<u128>| match last {
            Some(last) if last == first => format!("edit {first}"),
            Some(last) if last < u128::MAX => format!("edits {first} to {last}"),
            _ => format!("the edits from {first} on"),
        };
        let places = || {
            let NodeId { key: ChunkKey { level, index }, .. } = place_of(first);
            let more = if first == last { "" } else { " and those after it" };
            if first == 0 {
                "its first chunks".into()
            } else {
                format!("chunk {index} of level {level}{more}")
            }
        };
        let per_block = u128::from(RECORDS_PER_BLOCK);
        match self {
            Self::Notes => "its notes, which compacting leaves out".into(),
            Self::State => "its list of the edits in force".into(),
            Self::Journal => edits(
                first.saturating_mul(per_block),
                last.checked_mul(per_block).map(|start| start + (per_block - 1)),
            ),
            Self::Large => format!("the smooths and stamps among {}", edits(first, Some(last))),
            Self::Index => format!("the index of {}, which compacting makes again", places()),
            Self::Bakes => format!("the bakes of {}, which compacting makes again", places()),
        }
    }
}

/// Which of a chunk's two bakes a value is.
#[derive(Clone, Copy, Debug)]
pub(super) enum BakeSlot {
    Latest = 0,
    /// One from before every edit that can be undone, so that an undo replays no long list.
    Settled = 1,
}

impl BakeSlot {
    pub(super) fn key(self, key: ChunkKey) -> u128 {
        place_key(NodeId { key, page: self as u32 })
    }
}

/// The level, then the index in Morton order, then the page. Near places thus share a page of the
/// file.
pub(super) fn place_key(NodeId { key, page }: NodeId) -> u128 {
    let index = key.index.wrapping_add(IVec3::splat(INDEX_BIAS));
    let bits = (0..75).map(|bit| u128::from(index[bit % 3] >> (bit / 3) & 1 != 0) << bit);
    (u128::from(key.level.0) << 75 | bits.sum::<u128>()) << 32 | u128::from(page)
}

pub(super) fn place_of(key: u128) -> NodeId {
    let axis =
        |axis: usize| (0..25).map(|bit| ((key >> (32 + 3 * bit + axis)) as i32 & 1) << bit).sum();
    let index = IVec3::from_array([0, 1, 2].map(axis)) - INDEX_BIAS;
    NodeId { key: ChunkKey::new(Level((key >> 107) as u8), index), page: key as u32 }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct State {
    /// The number of the next record.
    pub(super) end: u64,
    /// How many records there are. It is less than `end` if the journal skips numbers.
    pub(super) records: u64,
    /// The chunks that edits below this number touch have had their bakes.
    pub(super) baked: u64,
    /// How many spans of edits are in force.
    pub(super) spans: usize,
    pub(super) history: History,
    pub(super) index: PackedNode,
}

pub(super) type SpanBlock = Vec<Range<u64>>;

/// The records of 256 numbers. It may stop short of them.
pub(super) type Block = Vec<Slot>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Slot {
    Skipped,
    Inline(PackedRecord),
    Large,
}

type Corners = [[f64; 3]; 2];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct PackedNode {
    /// Each edit's number less the one before, its box and its tags.
    edits: Vec<(u64, Corners, u16)>,
    links: Vec<PackedLink>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct PackedLink {
    level: u8,
    index: [i32; 3],
    page: u32,
    bounds: Corners,
    newest: u64,
    width: f64,
    tags: u16,
}

impl PackedNode {
    pub(super) fn new(node: &IndexNode) -> Self {
        let corners = |bounds: Aabb| [bounds.min.into(), bounds.max.into()];
        let edits = node.edits.iter().scan(0, |previous, edit| {
            let step = edit.newest - std::mem::replace(previous, edit.newest);
            Some((step, corners(edit.bounds), edit.tags.0))
        });
        let link = |&Link { id: NodeId { key, page }, summary, .. }: &Link| PackedLink {
            level: key.level.0,
            index: key.index.into(),
            page,
            bounds: corners(summary.bounds),
            newest: summary.newest,
            width: summary.width,
            tags: summary.tags.0,
        };
        Self { edits: edits.collect(), links: node.links.iter().map(link).collect() }
    }

    pub(super) fn unpack(&self) -> IndexNode {
        let aabb = |[min, max]: Corners| Aabb { min: min.into(), max: max.into() };
        let edits = self.edits.iter().scan(0_u64, |number, &(step, bounds, tags)| {
            *number = number.saturating_add(step);
            Some(Summary::new(*number, aabb(bounds), Tags(tags)))
        });
        let link = |&PackedLink { level, index, page, bounds, newest, width, tags }: &_| Link {
            id: NodeId { key: ChunkKey::new(Level(level), index.into()), page },
            summary: Summary { bounds: aabb(bounds), newest, width, tags: Tags(tags) },
            node: None,
        };
        IndexNode { edits: edits.collect(), links: self.links.iter().map(link).collect() }
    }

    /// The node at `id`, if its links lead only downwards, so that no search can go round for ever.
    pub(super) fn unpack_at(&self, id: NodeId) -> Option<IndexNode> {
        let node = self.unpack();
        let is_below = |&Link { id: to, .. }: &Link| match to.page {
            0 => to.key.level < id.key.level,
            page => to.key == id.key && (id.page == 0 || page < id.page),
        };
        node.links.iter().all(is_below).then_some(node)
    }
}

pub(super) fn pack_bake(bake: &Bake) -> Vec<u8> {
    [&bake.last.to_le_bytes()[..], &bake.to_bytes()].concat()
}

/// The number of a packed bake's last edit, and the bytes of its bricks.
pub(super) fn split_bake(bytes: &[u8]) -> Option<(u64, &[u8])> {
    bytes.split_first_chunk().map(|(&last, bricks)| (u64::from_le_bytes(last), bricks))
}
