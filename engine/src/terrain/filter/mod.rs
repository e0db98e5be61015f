//! Downsamples edits, so that buildings look right from afar.
//!
//! A coarse sample is normally the one finest sample at its place, which loses most of a thin wall. The
//! other choices look at all the finest samples round it, but only where edits of a modest size have been:
//! untouched terrain, and craters, are still sampled at their own level. Each answer depends on the level
//! and the place alone, so the surface stays closed.
//!
//! May use `base`, `material` and `terrain::memo`.

mod pyramid;

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::Arc;

use glam::IVec3;
use hashbrown::{HashMap, HashSet};
use terrella_meshing::Block;
use terrella_sdf::{Brick, CHUNK_CELLS, ChunkKey, Level, Sample, Volume, indices_between};

use pyramid::{COARSEST, Pyramid, Summary, modest_edits};

use crate::base::{Downsampling, Style};
use crate::material::Materials;
use crate::terrain::memo::Memo;

/// How many chunks' pyramids are kept, at about 20 kB each.
const MOST_KEPT: usize = 4096;
/// How far a sample that changes sides lies from the surface, in cells.
const DEPTH: f64 = 0.25;

#[derive(Debug)]
pub(crate) struct Downsampler {
    choice: Downsampling,
    style: Style,
    pyramids: Memo<Pyramid>,
}

impl Downsampler {
    pub(crate) fn new(choice: Downsampling, style: Style) -> Self {
        let is_unused = (choice, style) == (Downsampling::MostCommon, Style::Smooth);
        let choice = if is_unused { Downsampling::Nearest } else { choice };
        Self { choice, style, pyramids: Memo::new(MOST_KEPT) }
    }

    /// Whether it can move the surface, by up to a cell.
    pub(crate) fn is_active(&self) -> bool {
        self.choice != Downsampling::Nearest
    }

    /// The levels that it changes, which may be none.
    pub(crate) fn levels(&self) -> RangeInclusive<Level> {
        Level(1)..=if self.is_active() { COARSEST } else { Level::FINEST }
    }

    /// `brick`, which is that of chunk `key`, with its edits downsampled.
    pub(crate) fn apply<'a>(
        &self,
        volume: &Volume,
        materials: &Materials,
        key: ChunkKey,
        brick: &'a Brick,
    ) -> Cow<'a, Brick> {
        let mut filtered = Cow::Borrowed(brick);
        if !self.levels().contains(&key.level) {
            return filtered;
        }
        let mut set = |at: IVec3, block: Block| {
            let local = at - key.first_sample();
            if local.min_element() < -1 || local.max_element() > CHUNK_CELLS {
                return;
            }
            let (old, paint) = (brick.at(local), block.material());
            // Blocks take the material that was chosen, even if the sample was solid already.
            let is_repainted = self.style == Style::Blocky && paint != brick.mark(local).paint();
            if old.is_solid() != block.is_solid() {
                let cells = if block.is_solid() { -DEPTH } else { DEPTH };
                filtered.to_mut().reshape(local, Sample::from_cells(cells), paint);
            } else if is_repainted && block.is_solid() {
                filtered.to_mut().reshape(local, old, paint);
            }
        };
        let mut near =
            Pyramids { of: self, volume, materials, level: key.level, known: HashMap::new() };
        for finest in edited_chunks(volume, key) {
            let (pyramid, edge) = (near.get(finest), CHUNK_CELLS >> key.level.0);
            let (origin, layer) = (finest * edge, &pyramid[usize::from(key.level.0) - 1]);
            layer.thin.iter().for_each(|&(at, block)| set(origin + at, block));
            let cells = indices_between(origin, origin + edge - 1).zip(&layer.cells);
            for (at, cell) in cells.filter(|(_, cell)| cell.is_edited) {
                near.blocks_for(at, cell, &mut set);
            }
        }
        filtered
    }
}

/// The finest chunks in which an edit may change the samples of chunk `key`, in an order that is the same for
/// every chunk.
fn edited_chunks(volume: &Volume, key: ChunkKey) -> Vec<IVec3> {
    let lattice = volume.lattice();
    let region = lattice.chunk_bounds(key).grown(2.0 * lattice.cell_size(key.level));
    let mut finest = HashSet::new();
    // An edit beyond the region's high faces can share a cell with it.
    let near = region.grown(lattice.cell_size(key.level));
    for bounds in modest_edits(volume, near) {
        let [first, last] = [bounds.min.max(near.min), bounds.max.min(near.max)]
            .map(|corner| lattice.chunk_at(Level::FINEST, corner).index);
        finest.extend(indices_between(first, last));
    }
    let mut finest = Vec::from_iter(finest);
    finest.sort_unstable_by_key(|index| index.to_array());
    finest
}

/// The pyramids round one chunk.
struct Pyramids<'a> {
    of: &'a Downsampler,
    volume: &'a Volume,
    materials: &'a Materials,
    level: Level,
    known: HashMap<IVec3, Arc<Pyramid>>,
}

impl Pyramids<'_> {
    fn get(&mut self, finest: IVec3) -> Arc<Pyramid> {
        let Self { of, volume, materials, .. } = *self;
        let key = ChunkKey::new(Level::FINEST, finest);
        let build = || pyramid::build(volume, materials, key, (of.choice, of.style));
        self.known.entry(finest).or_insert_with(|| of.pyramids.of_brick(volume, key, build)).clone()
    }

    /// The eight cells that touch sample `at`. The sample's own comes last.
    fn around(&mut self, at: IVec3) -> Vec<Summary> {
        let edge = IVec3::splat(CHUNK_CELLS >> self.level.0);
        let cell = |at: IVec3| {
            let index = at.rem_euclid(edge).dot(IVec3::new(1, edge.x, edge.x * edge.x));
            self.get(at.div_euclid(edge))[usize::from(self.level.0) - 1].cells[index as usize]
        };
        indices_between(at - 1, at).map(cell).collect()
    }

    /// Calls `set` with each block that the edited `cell` at `at` calls for.
    fn blocks_for(&mut self, at: IVec3, cell: &Summary, set: &mut impl FnMut(IVec3, Block)) {
        let block = match (self.of.choice, self.of.style) {
            // A dilation and then an erosion: only a sample with solid on every side of it is filled.
            (Downsampling::Closing, _) if !cell.starts_solid && cell.has_solid => {
                self.around(at).iter().all(|cell| cell.has_solid).then_some(cell.stand_in)
            }
            // The reverse: a sample stays only if it touches a cell that is solid all through.
            (Downsampling::Opening, _) if cell.starts_solid && cell.has_air => {
                self.around(at).iter().all(|cell| cell.has_air).then_some(Block::AIR)
            }
            (Downsampling::MostVisible | Downsampling::MostCommon, Style::Blocky) => {
                Some(cell.stand_in)
            }
            _ => None,
        };
        if let Some(block) = block {
            set(at, block);
        }
    }
}
