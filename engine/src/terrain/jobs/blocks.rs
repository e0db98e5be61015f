//! The blocky style: turns bricks into blocks, with their materials.

use glam::IVec3;
use terrella_meshing::{Block, Blocks, Transition};
use terrella_sdf::{Brick, CHUNK_CELLS, ChunkKey, Level, MaterialId, Volume};

use crate::base::Datum;
use crate::material::{Materials, natural_blocks};

/// Everything that is needed to turn a brick into blocks.
pub(super) struct BlockSource<'a> {
    pub(super) volume: &'a Volume,
    pub(super) datum: Datum,
    pub(super) materials: &'a Materials,
}

impl BlockSource<'_> {
    /// The blocks of chunk `key` and of its parent, from their downsampled `bricks` and their `exact` ones. Every
    /// visible one has its material.
    pub(super) fn chunk_and_parent(
        &self,
        key: ChunkKey,
        bricks: [&Brick; 2],
        exact: [&Brick; 2],
    ) -> [Blocks; 2] {
        let (mut blocks, mut parent) =
            (self.unnamed(key, bricks[0]), self.unnamed(key.parent(), bricks[1]));
        blocks.set_transitions(Transition::find(key, bricks, exact));
        let [own, nodes] = blocks.visible(key, &parent);
        self.name(key, exact[0], own, &mut blocks);
        self.name(key.parent(), exact[1], nodes, &mut parent);
        [blocks, parent]
    }

    /// The blocks, of which only those that edits have painted have their material.
    fn unnamed(&self, key: ChunkKey, brick: &Brick) -> Blocks {
        let mut blocks = Blocks::unnamed(brick);
        if brick.is_marked() {
            for local in Brick::indices(IVec3::NEG_ONE, IVec3::splat(CHUNK_CELLS)) {
                if let Some(paint) =
                    brick.mark(local).paint().filter(|_| brick.at(local).is_solid())
                {
                    blocks.set(local, self.block(paint, key.level));
                }
            }
        }
        blocks
    }

    /// Only the finest level is transparent anywhere.
    fn block(&self, material: MaterialId, level: Level) -> Block {
        Block::new(material, level > Level::FINEST || !self.materials[material].transparent)
    }

    /// Gives the `visible` blocks that are unpainted their natural material.
    fn name(&self, key: ChunkKey, brick: &Brick, mut visible: Vec<IVec3>, blocks: &mut Blocks) {
        self.repaint(key, brick, &visible, blocks);
        visible.retain(|&local| blocks.at(local) == Block::UNNAMED);
        let materials =
            natural_blocks(self.volume, self.datum, self.materials, key, brick, &visible);
        for (local, material) in visible.into_iter().zip(materials) {
            blocks.set(local, Block::new(material, true));
        }
    }

    /// Gives the `visible` blocks of a coarse chunk the paint of the true surface, in place of that
    /// of their samples. A block that downsampling has chosen keeps its material.
    fn repaint(&self, key: ChunkKey, brick: &Brick, visible: &[IVec3], blocks: &mut Blocks) {
        let Some(coats) = self.volume.coats(key) else { return };
        let mut sites = coats.sites_of_blocks(brick, visible);
        sites.retain(|site| {
            let block = blocks.at(site.ends[0]);
            block.is_solid() && block.material() == site.mark.paint()
        });
        for (site, paint) in sites.iter().zip(coats.paints(&sites)) {
            blocks.set(site.ends[0], paint.map_or(Block::UNNAMED, |it| self.block(it, key.level)));
        }
    }
}
