//! Downsamples edited blocks, so that buildings stay visible from afar.
//!
//! A coarse block is normally the one finest block at its corner, which loses most of a thin wall.
//! The other choices look at all the finest blocks in it, but only where edits of a modest size
//! have been: untouched terrain, and craters, are still sampled at their own level.

use std::sync::{Arc, Mutex, PoisonError};

use glam::IVec3;
use hashbrown::{HashMap, HashSet};
use terrella_meshing::Block;
use terrella_sdf::store::{EditId, Tags};
use terrella_sdf::{Aabb, Brick, CHUNK_CELLS, ChunkKey, Level, Volume};

use crate::base::Downsampling;
use crate::material::Materials;

/// The coarsest level that is downsampled.
const COARSEST: Level = Level(4);
/// How many chunks' pyramids are kept, at about 20 kB each.
const MOST_KEPT: usize = 4096;

/// A finest chunk at each coarser level: each block, and whether an edit touched it.
type Pyramid = [Vec<(Block, bool)>; COARSEST.0 as usize];

/// A pyramid, after the last edit that reached its chunk.
type Kept = (Option<EditId>, Arc<Pyramid>);

#[derive(Debug)]
pub(crate) struct Downsampler {
    choice: Downsampling,
    pyramids: Mutex<HashMap<ChunkKey, Kept>>,
}

impl Downsampler {
    pub(crate) fn new(choice: Downsampling) -> Self {
        Self { choice, pyramids: Mutex::default() }
    }

    /// Whether blocks of `level` can differ from its samples.
    fn changes(&self, level: Level) -> bool {
        self.choice != Downsampling::Nearest && (Level(1)..=COARSEST).contains(&level)
    }

    /// Calls `set` with each downsampled block in and round chunk `key`.
    pub(super) fn for_each_edited(
        &self,
        volume: &Volume,
        materials: &Materials,
        key: ChunkKey,
        mut set: impl FnMut(IVec3, Block),
    ) {
        if !self.changes(key.level) {
            return;
        }
        let lattice = volume.lattice();
        let region = lattice.chunk_bounds(key).grown(lattice.cell_size(key.level));
        let mut finest = HashSet::new();
        for bounds in modest_edits(volume, region) {
            let [first, last] = [bounds.min.max(region.min), bounds.max.min(region.max)]
                .map(|corner| lattice.chunk_at(Level::FINEST, corner).index);
            finest.extend(terrella_sdf::indices_between(first, last));
        }
        let edge = CHUNK_CELLS >> key.level.0;
        for index in finest {
            let pyramid = self.pyramid(volume, materials, ChunkKey::new(Level::FINEST, index));
            let origin = index * edge - key.first_sample();
            for (local, &(block, edited)) in
                cube(edge).map(|at| origin + at).zip(&pyramid[usize::from(key.level.0) - 1])
            {
                if edited && local.min_element() >= -1 && local.max_element() <= CHUNK_CELLS {
                    set(local, block);
                }
            }
        }
    }

    fn pyramid(&self, volume: &Volume, materials: &Materials, key: ChunkKey) -> Arc<Pyramid> {
        let lock = || self.pyramids.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = lock().get(&key).cloned();
        let last = volume.last_edit_of(key);
        if let Some((_, pyramid)) = kept.filter(|&(kept, _)| kept == last) {
            return pyramid;
        }
        let finest = finest_blocks(volume, materials, key);
        let pyramid: Arc<Pyramid> =
            Arc::new(std::array::from_fn(|level| self.reduce(&finest, 2 << level)));
        let mut pyramids = lock();
        if pyramids.len() >= MOST_KEPT {
            pyramids.clear();
        }
        pyramids.insert(key, (last, pyramid.clone()));
        pyramid
    }

    /// A finest chunk as blocks that are `size` of its own across.
    fn reduce(&self, finest: &[(Block, bool)], size: i32) -> Vec<(Block, bool)> {
        // Each kind of block that is covered, how many there are, and whether any is edited.
        let mut kinds: Vec<(Block, u32, bool)> = Vec::new();
        let stand_in = |coarse: IVec3| {
            kinds.clear();
            cube(size).for_each(|offset| {
                let (block, edited) = finest[(coarse * size + offset).dot(IVec3::new(
                    1,
                    CHUNK_CELLS,
                    CHUNK_CELLS.pow(2),
                )) as usize];
                match kinds.iter_mut().find(|kind| kind.0 == block) {
                    Some(kind) => *kind = (block, kind.1 + 1, kind.2 | edited),
                    None => kinds.push((block, 1, edited)),
                }
            });
            let rank = |&&(block, count, edited): &&(Block, u32, bool)| {
                let majority = if self.choice == Downsampling::MostCommon { count } else { 0 };
                (majority, block.is_opaque(), block.is_solid(), edited, count)
            };
            (
                kinds.iter().max_by_key(rank).map_or(Block::AIR, |kind| kind.0),
                kinds.iter().any(|kind| kind.2),
            )
        };
        cube(CHUNK_CELLS / size).map(stand_in).collect()
    }
}

fn cube(edge: i32) -> impl Iterator<Item = IVec3> {
    terrella_sdf::indices_between(IVec3::ZERO, IVec3::splat(edge - 1))
}

fn modest_edits(volume: &Volume, region: Aabb) -> impl Iterator<Item = Aabb> {
    volume.revision().newest_in(region, 0, Tags::MODEST).map(|edit| edit.bounds)
}

/// A finest chunk's own blocks, and whether a modest edit has reshaped each. Paint alone does not
/// count, or one painted block would colour all of a coarse one.
fn finest_blocks(volume: &Volume, materials: &Materials, key: ChunkKey) -> Vec<(Block, bool)> {
    let (brick, voxel_size) = (volume.cached_brick(key), volume.lattice().voxel_size());
    let mut in_edit = vec![false; Brick::LEN];
    for bounds in modest_edits(volume, volume.lattice().chunk_bounds(key)) {
        let [first, last] = [(bounds.min / voxel_size).ceil(), (bounds.max / voxel_size).floor()]
            .map(|voxel| voxel.as_ivec3() - key.first_sample());
        Brick::indices(first, last).for_each(|local| in_edit[Brick::offset(local)] = true);
    }
    let block = |local| {
        let mark = brick.mark(local);
        let solid = mark
            .paint()
            .map_or(Block::UNNAMED, |paint| Block::new(paint, !materials[paint].transparent));
        (
            if brick.at(local).is_solid() { solid } else { Block::AIR },
            mark.is_reshaped() && in_edit[Brick::offset(local)],
        )
    };
    cube(CHUNK_CELLS).map(block).collect()
}
