//! A long list of edits, as one clamp for each sample of a chunk.
//!
//! Every edit clamps a sample, and clamps compose: after any list of them, a sample lies between
//! what the list makes of solid and what it makes of air. A bake keeps those two bricks. It thus
//! does not depend on the generator, and it is small where edits have touched little.

use super::Revision;
use crate::aabb::Aabb;
use crate::brick::Brick;
use crate::lattice::{ChunkKey, Lattice, Level, indices_between};
use crate::sample::Sample;
use crate::simd::InstructionSet;

/// A chunk is baked, or given a checkpoint in memory, once this many newer edits touch it.
pub const EDITS_PER_BAKE: usize = 32;
/// An edit asks for bakes only on the levels where it touches at most this many chunks. On finer
/// ones it covers whole blocks of samples, which are quick to fill.
const MAX_CHUNKS_PER_LEVEL: i64 = 64;

/// What all the edits up to one have done to a chunk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bake {
    /// The number of the last edit that it holds.
    pub last: u64,
    /// What they make of solid ground, with their marks.
    low: Brick,
    /// What they make of air.
    high: Brick,
}

impl Bake {
    /// `earlier`, or a chunk with no edits, brought up to `revision`. Returns `None` if fewer than
    /// `min_edits` edits are new to it, or one cannot be read.
    pub fn advanced(
        earlier: Option<&Self>,
        key: ChunkKey,
        revision: &Revision,
        min_edits: usize,
        lattice: Lattice,
    ) -> Option<Self> {
        let first = earlier.map_or(0, |bake| bake.last + 1);
        let numbers = revision.oldest_in(edit_region(key, lattice), first);
        let last = *numbers.last().filter(|_| numbers.len() >= min_edits)?;
        let (mut low, mut high) = match earlier {
            Some(Self { low, high, .. }) => (low.clone(), high.clone()),
            None => (Brick::filled(Sample::SOLID), Brick::filled(Sample::AIR)),
        };
        for number in numbers {
            let (bricks, grid) = ([&mut low, &mut high], lattice.grid(key));
            revision.change(number)?.apply_to_bricks(bricks, grid, InstructionSet::default());
        }
        Some(Self { last, low, high })
    }

    /// Whether a bake of chunk `key` that holds the edits before number `first` needs renewing.
    pub fn is_due(key: ChunkKey, revision: &Revision, first: u64, lattice: Lattice) -> bool {
        revision.has_at_least(EDITS_PER_BAKE, edit_region(key, lattice), first)
    }

    /// Whether any edit from number `first` on reaches chunk `key`.
    pub fn is_touched(key: ChunkKey, revision: &Revision, first: u64, lattice: Lattice) -> bool {
        revision.has_at_least(1, edit_region(key, lattice), first)
    }

    /// Applies its edits to the chunk's `untouched` brick.
    pub(crate) fn apply_to(self, untouched: &mut Brick) {
        untouched.clamp(self.low, &self.high);
    }

    /// Its two bricks, packed.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        [&self.low, &self.high].into_iter().for_each(|it| it.write(&mut bytes));
        bytes
    }

    /// The bake that gave these `bytes`, if they are whole.
    pub fn from_bytes(last: u64, mut bytes: &[u8]) -> Option<Self> {
        let mut next = || Brick::read(&mut bytes);
        Some(Self { last, low: next()?, high: next()? })
    }
}

/// How far outside a chunk of `level` an edit can lie and still change a sample of its brick.
fn edit_reach(level: Level, lattice: Lattice) -> f64 {
    (1.0 + Sample::CLAMP) * lattice.cell_size(level)
}

/// The box that an edit must overlap to change a sample of the chunk's brick.
pub(crate) fn edit_region(key: ChunkKey, lattice: Lattice) -> Aabb {
    lattice.chunk_bounds(key).grown(edit_reach(key.level, lattice))
}

/// The chunks, of every level, that may be due a bake after an edit in `bounds`.
pub fn chunks_to_bake(bounds: Aabb, lattice: Lattice) -> impl Iterator<Item = ChunkKey> {
    let ranges = (0..=lattice.root_level().0).rev().map(Level).map(move |level| {
        let near = bounds.grown(edit_reach(level, lattice));
        let inside = lattice.bounds().grown(-lattice.voxel_size());
        let [first, last] = [near.min, near.max]
            .map(|corner| lattice.chunk_at(level, corner.clamp(inside.min, inside.max)).index);
        (level, first, last)
    });
    ranges
        .take_while(|&(_, first, last)| {
            (last - first + 1).as_i64vec3().element_product() <= MAX_CHUNKS_PER_LEVEL
        })
        .flat_map(|(level, first, last)| {
            indices_between(first, last).map(move |index| ChunkKey::new(level, index))
        })
}
