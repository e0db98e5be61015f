//! A finest chunk as each coarser level sees it.

use glam::IVec3;
use terrella_meshing::Block;
use terrella_sdf::store::Tags;
use terrella_sdf::{Aabb, Brick, CHUNK_CELLS, ChunkKey, Level, Volume, indices_between};

use crate::base::{Downsampling, Style};
use crate::material::Materials;

/// The coarsest level that is downsampled.
pub(super) const COARSEST: Level = Level(4);

/// From level 1 on.
pub(super) type Pyramid = [Layer; COARSEST.0 as usize];

#[derive(Debug)]
pub(super) struct Layer {
    /// X changes fastest.
    pub(super) cells: Vec<Summary>,
    /// For `most_visible` in the smooth style: the samples that must be solid to show what lies between samples.
    pub(super) thin: Vec<(IVec3, Block)>,
}

/// The finest samples in one coarse cell, without those on its high faces.
#[derive(Clone, Copy, Debug)]
pub(super) struct Summary {
    /// The most common block if that is the choice, and otherwise the most visible.
    pub(super) stand_in: Block,
    /// Whether a modest edit has reshaped any.
    pub(super) is_edited: bool,
    /// Whether the one at its lowest corner, which is the coarse sample, is solid.
    pub(super) starts_solid: bool,
    pub(super) has_solid: bool,
    pub(super) has_air: bool,
}

pub(super) fn modest_edits(volume: &Volume, region: Aabb) -> impl Iterator<Item = Aabb> {
    volume.revision().newest_in(region, 0, Tags::MODEST).map(|edit| edit.bounds)
}

fn cube(edge: i32) -> impl Iterator<Item = IVec3> {
    indices_between(IVec3::ZERO, IVec3::splat(edge - 1))
}

pub(super) fn build(
    volume: &Volume,
    materials: &Materials,
    key: ChunkKey,
    choice: (Downsampling, Style),
) -> Pyramid {
    let finest = Finest::new(volume, materials, key);
    std::array::from_fn(|level| {
        let (size, mut kinds, mut thin) = (2 << level, Vec::new(), Vec::new());
        let cell = |at: IVec3| {
            let cell = finest.summary(at * size, size, choice.0, &mut kinds);
            if choice == (Downsampling::MostVisible, Style::Smooth)
                && cell.is_edited
                && cell.has_solid
            {
                thin.extend(
                    finest.thin_parts(at * size, size).map(|step| (at + step, cell.stand_in)),
                );
            }
            cell
        };
        Layer { cells: cube(CHUNK_CELLS / size).map(cell).collect(), thin }
    })
}

/// A finest brick's blocks, and whether a modest edit has reshaped each. Paint alone does not count, or one
/// painted block would colour all of a coarse one.
struct Finest(Vec<(Block, bool)>);

impl Finest {
    fn new(volume: &Volume, materials: &Materials, key: ChunkKey) -> Self {
        let (brick, voxel_size) = (volume.cached_brick(key), volume.lattice().voxel_size());
        let mut in_edit = vec![false; Brick::LEN];
        for bounds in modest_edits(volume, volume.lattice().chunk_bounds(key)) {
            let [first, last] =
                [(bounds.min / voxel_size).ceil(), (bounds.max / voxel_size).floor()]
                    .map(|voxel| voxel.as_ivec3() - key.first_sample());
            Brick::indices(first, last).for_each(|local| in_edit[Brick::offset(local)] = true);
        }
        let mut blocks = Vec::with_capacity(Brick::LEN);
        Brick::indices(IVec3::NEG_ONE, IVec3::MAX).for_each(|local| {
            let mark = brick.mark(local);
            let solid = mark.paint().map_or(Block::UNRESOLVED, |paint| {
                Block::new(paint, !materials[paint].transparent)
            });
            blocks.push((
                if brick.at(local).is_solid() { solid } else { Block::AIR },
                mark.is_reshaped() && in_edit[Brick::offset(local)],
            ));
        });
        Self(blocks)
    }

    fn is_solid(&self, at: IVec3) -> bool {
        self.0[Brick::offset(at)].0.is_solid()
    }

    /// `kinds` is room for each kind of block that is covered, how many there are, and whether any is edited.
    fn summary(
        &self,
        first: IVec3,
        size: i32,
        choice: Downsampling,
        kinds: &mut Vec<(Block, u32, bool)>,
    ) -> Summary {
        kinds.clear();
        cube(size).for_each(|offset| {
            let (block, edited) = self.0[Brick::offset(first + offset)];
            match kinds.iter_mut().find(|kind| kind.0 == block) {
                Some(kind) => *kind = (block, kind.1 + 1, kind.2 | edited),
                None => kinds.push((block, 1, edited)),
            }
        });
        let rank = |&&(block, count, edited): &&(Block, u32, bool)| {
            let majority = if choice == Downsampling::MostCommon { count } else { 0 };
            (majority, block.is_opaque(), block.is_solid(), edited, count)
        };
        Summary {
            stand_in: kinds.iter().max_by_key(rank).map_or(Block::AIR, |kind| kind.0),
            is_edited: kinds.iter().any(|kind| kind.2),
            starts_solid: self.is_solid(first),
            has_solid: kinds.iter().any(|kind| kind.0.is_solid()),
            has_air: kinds.iter().any(|kind| !kind.0.is_solid()),
        }
    }

    /// The corners of a cell, as 0 or 1 on each axis, that are nearest to solid which its corners miss. A wall
    /// crosses an edge that has air at both ends. A pole may cross no edge, in a cell that has air at every corner.
    /// Thick things are missed by neither rule, and so do not swell.
    fn thin_parts(&self, first: IVec3, size: i32) -> impl Iterator<Item = IVec3> {
        let nearest = |offsets: &mut dyn Iterator<Item = IVec3>| {
            let solid = offsets.filter(|&offset| self.is_solid(first + offset));
            let (sum, count) =
                solid.fold((IVec3::ZERO, 0), |(sum, count), it| (sum + it, count + 1));
            (count > 0).then(|| IVec3::from((2 * sum).cmpgt(IVec3::splat(size * count))))
        };
        let is_air = |corner: IVec3| !self.is_solid(first + corner * size);
        let walls = IVec3::AXES.map(|axis| {
            (is_air(IVec3::ZERO) && is_air(axis))
                .then(|| nearest(&mut (1..size).map(|it| axis * it)))?
        });
        let pole = cube(2).all(is_air).then(|| nearest(&mut cube(size))).flatten();
        walls.into_iter().chain([pole]).flatten()
    }
}
