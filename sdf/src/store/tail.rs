use std::convert::Infallible;
use std::sync::Arc;

use super::{IndexNode, Record, Summary};
use crate::lattice::Lattice;

const BLOCK_LEN: usize = 128;

type Block = Vec<(u64, Record)>;

/// The newest records of a journal, in memory, with an index of their own. A clone is cheap, and
/// adding a record copies only the block and the index nodes that change.
#[derive(Clone, Default)]
pub(super) struct Tail {
    /// Records with lower numbers are in a store.
    pub(super) first: u64,
    /// None is empty.
    blocks: Arc<Vec<Arc<Block>>>,
    pub(super) index: Arc<IndexNode>,
}

impl Tail {
    pub(super) fn starting_at(first: u64) -> Self {
        Self { first, ..Self::default() }
    }

    pub(super) fn push(&mut self, number: u64, record: Record, lattice: Lattice) {
        if let Some(change) = record.change() {
            let nothing_to_load = |_: &_| Ok::<_, Infallible>(Arc::default());
            let index = Arc::make_mut(&mut self.index);
            let Ok(()) = index.insert(Summary::of(number, change), lattice, nothing_to_load);
        }
        let blocks = Arc::make_mut(&mut self.blocks);
        match blocks.last_mut().filter(|block| block.len() < BLOCK_LEN) {
            Some(block) => Arc::make_mut(block).push((number, record)),
            None => blocks.push(Arc::new(vec![(number, record)])),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.blocks.last().map_or(0, |last| (self.blocks.len() - 1) * BLOCK_LEN + last.len())
    }

    pub(super) fn get(&self, number: u64) -> Option<&Record> {
        self.records(number).next().filter(|&(found, _)| found == number).map(|(_, record)| record)
    }

    /// The records from number `first` on.
    pub(super) fn records(&self, first: u64) -> impl Iterator<Item = (u64, &Record)> {
        let passed = self.blocks.partition_point(|block| block[block.len() - 1].0 < first);
        let rest = self.blocks[passed..].iter();
        rest.flat_map(move |block| &block[block.partition_point(|(number, _)| *number < first)..])
            .map(|(number, record)| (*number, record))
    }
}
