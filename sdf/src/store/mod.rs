//! Where a volume's edits are kept, and how they are found by place.
//!
//! Edits form a **journal** that only grows. Each [`Record`] in it has a number, and is an edit or
//! a note, such as that of an undo. A [`Revision`] is a journal together with the [`Spans`] of
//! numbers that are in force, so undoing changes no record.
//!
//! The newest records are in memory, and the rest may be in a [`Store`]. Both parts have an
//! **index**: an octree whose [`IndexNode`]s hold the boxes of edits, and a [`Summary`] of what lies
//! under each child. A store also has [`Bake`]s, which stand for long lists of edits.
//!
//! This is the interface between Terrella's own crates, and is not part of the stable API.
//!
//! May use `aabb`, `brick`, `edit`, `lattice`, `sample` and `simd`.

mod bake;
mod index;
mod lineage;
mod revision;
mod search;
mod spans;
mod tail;

use std::any::Any;
use std::sync::Arc;

pub(crate) use bake::edit_region;
pub use bake::{Bake, EDITS_PER_BAKE, chunks_to_bake};
pub use index::{IndexNode, Link, NodeId, Summary};
pub use lineage::{EditId, Lineage};
pub use revision::Revision;
pub use spans::Spans;

pub use crate::edit::{Change, Tags};
use crate::lattice::ChunkKey;

/// One entry of a journal.
#[derive(Clone, Debug)]
pub enum Record {
    /// An edit.
    Edit(Arc<Change>),
    /// Text that changes no terrain.
    Note(Arc<str>),
}

impl Record {
    /// The text that it was made with.
    pub fn label(&self) -> &str {
        match self {
            Self::Edit(change) => &change.label,
            Self::Note(label) => label,
        }
    }

    /// The edit, if it is one.
    pub fn change(&self) -> Option<&Arc<Change>> {
        match self {
            Self::Edit(change) => Some(change),
            Self::Note(_) => None,
        }
    }
}

/// Names a part of a store that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Damage(pub String);

/// Whether a read may go to the disk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wait {
    /// It may.
    #[default]
    ForDisk,
    /// What is not in the cache counts as absent.
    Never,
}

/// The older records of a journal, with their index and bakes, kept outside memory.
///
/// A store may grow while it is read. What it cannot read it reports by [`Store::damage`], and
/// queries go on without it.
pub trait Store: Any + Send + Sync {
    /// A node of the index, at least as new as the record numbered `newest`.
    fn node(&self, id: NodeId, newest: u64, wait: Wait) -> Option<Arc<IndexNode>>;

    /// The record with this number, or `None` if the journal skips it.
    ///
    /// # Errors
    /// If it cannot be read.
    fn record(&self, number: u64, wait: Wait) -> Result<Option<Record>, Damage>;

    /// The newest bake of chunk `key` whose last edit `is_usable`.
    fn bake(&self, key: ChunkKey, is_usable: &dyn Fn(EditId) -> bool) -> Option<Bake>;

    /// The first damage that was met, if any.
    fn damage(&self) -> Option<Damage>;
}
