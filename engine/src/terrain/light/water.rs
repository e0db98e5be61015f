//! Where the sea reaches.
//!
//! In each chunk, the air below the sea's level falls into **pools** of samples that share faces. A pool is part of
//! the sea if it has a sample above the original ground that is not inside a building. Any other is wet if it joins
//! the sea within a few chunks.

use std::sync::Arc;

use glam::IVec3;
use hashbrown::{HashMap, HashSet};
use terrella_sdf::{Aabb, BATCH, CHUNK_CELLS, ChunkKey, Level};

use super::bits::{Bits, SIDE, row_of, sample, set_bits};
use super::source::Source;
use crate::terrain::memo::Memo;

/// How many chunks of `level` the search goes through: 256 voxels, or one chunk if that is more.
pub(super) fn reach_in_chunks(level: Level) -> i32 {
    8 >> level.0.min(3)
}

struct Pool {
    /// The rows of [`Bits`] that it has samples in, in order, with those samples.
    rows: Vec<(u16, u32)>,
    /// Its samples on the chunk's low and high face across each axis.
    faces: [[[u32; SIDE]; 2]; 3],
    is_sea: bool,
}

impl Pool {
    fn samples(&self) -> impl Iterator<Item = IVec3> {
        self.rows
            .iter()
            .flat_map(|&(row, bits)| set_bits(bits).map(move |bit| sample(row.into(), bit)))
    }

    fn holds(&self, at: IVec3) -> bool {
        let row = self.rows.binary_search_by_key(&(row_of(at) as u16), |&(row, _)| row);
        row.is_ok_and(|row| self.rows[row].1 >> at.x & 1 != 0)
    }

    /// Takes the pool that has the lowest sample of row `start` out of `water`.
    fn take(water: &mut Bits, start: usize) -> Self {
        let (mut own, mut pending) =
            (Bits::NONE, vec![(start, 1 << water.0[start].trailing_zeros())]);
        while let Some((row, seeds)) = pending.pop() {
            let run = filled(seeds & water.0[row], water.0[row]);
            if run == 0 {
                continue;
            }
            water.0[row] &= !run;
            own.0[row] |= run;
            let at = sample(row, 0);
            let beside = [IVec3::Y, IVec3::NEG_Y, IVec3::Z, IVec3::NEG_Z].map(|step| at + step);
            let beside = beside
                .into_iter()
                .filter(|it| it.min_element() >= 0 && it.max_element() < CHUNK_CELLS);
            pending.extend(beside.map(|it| (row_of(it), run)));
        }
        let (mut rows, mut faces) = (Vec::new(), [[[0; SIDE]; 2]; 3]);
        for (row, &bits) in own.0.iter().enumerate().filter(|(_, bits)| **bits != 0) {
            rows.push((row as u16, bits));
            let (y, z) = (row % SIDE, row / SIDE);
            for (side, end) in [0, SIDE - 1].into_iter().enumerate() {
                faces[0][side][z] |= (bits >> end & 1) << y;
                faces[1][side][z] |= if y == end { bits } else { 0 };
                faces[2][side][y] |= if z == end { bits } else { 0 };
            }
        }
        Self { rows, faces, is_sea: false }
    }
}

/// The runs of `row` that hold one of `seeds`. A carry runs up each from its seed.
fn filled(seeds: u32, row: u32) -> u32 {
    let upwards = |seeds: u32, row: u32| (row.wrapping_add(seeds) ^ row) & row | seeds;
    upwards(seeds, row) | upwards(seeds.reverse_bits(), row.reverse_bits()).reverse_bits()
}

/// The pools of one chunk.
pub(super) struct Pools(Vec<Pool>);

impl Pools {
    fn of(source: &Source<'_>, key: ChunkKey, sea_level: f64) -> Self {
        let (masks, cell_size) = (source.masks(key), source.volume.lattice().cell_size(key.level));
        let position = |at: IVec3| (key.first_sample() + at).as_dvec3() * cell_size;
        let (mut water, mut pools) = (masks.air(), Vec::new());
        for (row, bits) in water.0.iter_mut().enumerate() {
            let height = |bit| source.datum.height(position(sample(row, bit))) - sea_level;
            // A height changes no faster than the place does.
            *bits = match height(SIDE as u32 / 2) / cell_size / (SIDE / 2) as f64 {
                ..-1.0 => *bits,
                1.0.. => 0,
                _ => set_bits(*bits)
                    .fold(0, |below, bit| below | u32::from(height(bit) < 0.0) << bit),
            };
        }
        let volume = source.volume.at_level(key.level);
        for row in 0..SIDE * SIDE {
            while water.0[row] != 0 {
                let mut pool = Pool::take(&mut water, row);
                let is_unbuilt = |at: &IVec3| {
                    masks.built.as_ref().is_none_or(|it| it.0[row_of(*at)] >> at.x & 1 == 0)
                };
                let points: Vec<_> = pool.samples().filter(is_unbuilt).map(position).collect();
                pool.is_sea = points
                    .chunks(BATCH)
                    .any(|points| volume.depths(points).any(|depth| depth <= 0.0));
                pools.push(pool);
            }
        }
        Self(pools)
    }
}

/// The search for the sea, from the pools round one chunk.
pub(super) struct Search<'a> {
    source: &'a Source<'a>,
    memo: &'a Memo<Pools>,
    sea_level: f64,
    pools: HashMap<ChunkKey, Arc<Pools>>,
    /// Whether each pool that has been asked about is wet.
    known: HashMap<(ChunkKey, usize), bool>,
}

impl<'a> Search<'a> {
    pub(super) fn new(source: &'a Source<'a>, memo: &'a Memo<Pools>, sea_level: f64) -> Self {
        Self { source, memo, sea_level, pools: HashMap::new(), known: HashMap::new() }
    }

    /// A box round all the chunks that it has read.
    pub(super) fn region(&self) -> Option<Aabb> {
        self.pools
            .keys()
            .map(|&key| self.source.volume.lattice().chunk_bounds(key))
            .reduce(Aabb::union)
    }

    fn pools(&mut self, key: ChunkKey) -> Arc<Pools> {
        let Self { source, memo, sea_level, .. } = *self;
        let find = || memo.of_brick(source.volume, key, || Pools::of(source, key, sea_level));
        self.pools.entry(key).or_insert_with(find).clone()
    }

    /// Whether the sea reaches a sample, or `None` if that is not air below the sea's level.
    pub(super) fn is_wet(&mut self, level: Level, sample: IVec3) -> Option<bool> {
        let key = ChunkKey::owning(level, sample);
        let pool =
            self.pools(key).0.iter().position(|pool| pool.holds(sample - key.first_sample()))?;
        if let Some(&known) = self.known.get(&(key, pool)) {
            return Some(known);
        }
        let is_wet = self.joins_the_sea(key, pool);
        self.known.insert((key, pool), is_wet);
        Some(is_wet)
    }

    fn joins_the_sea(&mut self, key: ChunkKey, pool: usize) -> bool {
        let (mut front, mut seen) = (vec![(key, pool)], HashSet::<_>::from([(key, pool)]));
        for steps_left in (0..=reach_in_chunks(key.level)).rev() {
            if front.iter().any(|&(key, pool)| self.pools(key).0[pool].is_sea) {
                return true;
            }
            for (key, pool) in std::mem::take(&mut front).into_iter().filter(|_| steps_left > 0) {
                let pools = self.pools(key);
                for (axis, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
                    let face = &pools.0[pool].faces[axis][side];
                    if *face == [0; SIDE] {
                        continue;
                    }
                    let next = key.neighbor(IVec3::AXES[axis] * (2 * side as i32 - 1));
                    for (index, other) in self.pools(next).0.iter().enumerate() {
                        let meets =
                            face.iter().zip(&other.faces[axis][1 - side]).any(|(a, b)| a & b != 0);
                        if meets && seen.insert((next, index)) {
                            front.push((next, index));
                        }
                    }
                }
            }
        }
        false
    }
}
