//! The blocky style: turns bricks into blocks, with materials, downsampling and light.
//!
//! May use `base` and `material`.

mod downsample;
mod lamps;

use glam::IVec3;
use terrella_meshing::{Block, Blocks};
use terrella_sdf::{Brick, CHUNK_CELLS, ChunkKey, Level, MaterialId, Spot, Volume};

pub(crate) use downsample::Downsampler;
pub(crate) use lamps::has_lamps_near;

use crate::base::Datum;
use crate::material::{Materials, gradient, natural_blocks};

/// Everything that is needed to turn a brick into blocks.
pub(crate) struct BlockSource<'a> {
    pub(crate) volume: &'a Volume,
    pub(crate) datum: Datum,
    pub(crate) materials: &'a Materials,
    pub(crate) downsampler: &'a Downsampler,
}

impl BlockSource<'_> {
    /// The blocks of chunk `key` and of its parent. Every visible one has its material and its
    /// light.
    pub(crate) fn chunk_and_parent(
        &self,
        key: ChunkKey,
        brick: &Brick,
        parent_brick: &Brick,
    ) -> [Blocks; 2] {
        let (mut blocks, mut parent) =
            (self.unnamed(key, brick), self.unnamed(key.parent(), parent_brick));
        let [own, nodes] = blocks.visible(key, &parent);
        self.name(key, brick, own, &mut blocks);
        self.name(key.parent(), parent_brick, nodes, &mut parent);
        if key.level == Level::FINEST {
            lamps::light(self.volume, self.materials, key, &mut blocks);
        }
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
        self.downsampler.for_each_edited(self.volume, self.materials, key, |local, block| {
            blocks.set(
                local,
                block.material().map_or(block, |material| self.block(material, key.level)),
            );
        });
        blocks
    }

    /// Only the finest level is transparent anywhere.
    fn block(&self, material: MaterialId, level: Level) -> Block {
        Block::new(material, level > Level::FINEST || !self.materials[material].transparent)
    }

    /// Darkens the `visible` blocks that are under a roof, and gives the unpainted ones their
    /// natural material.
    fn name(&self, key: ChunkKey, brick: &Brick, mut visible: Vec<IVec3>, blocks: &mut Blocks) {
        if brick.is_marked() || self.volume.has_hollows(key.level) {
            self.shade(key, brick, &visible, blocks);
        }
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

    fn shade(&self, key: ChunkKey, brick: &Brick, visible: &[IVec3], blocks: &mut Blocks) {
        let cell_size = self.volume.lattice().cell_size(key.level);
        let points: Vec<_> = visible
            .iter()
            .map(|&local| (key.first_sample() + local).as_dvec3() * cell_size)
            .collect();
        let volume = self.volume.at_level(key.level);
        let buried = visible
            .iter()
            .zip(volume.depths(&points))
            .filter(|&(_, depth)| depth > 2.0 * cell_size);
        let spot = |(&local, depth): (&IVec3, f64)| Spot {
            position: local.as_dvec3(),
            normal: gradient(brick, local).normalize_or_zero(),
            depth,
        };
        let spots: Vec<_> = buried.map(spot).collect();
        for (spot, roof) in spots.iter().zip(self.volume.roofs(key, brick, &spots)) {
            blocks.set_shade(spot.position.as_ivec3(), (roof * 3.0).round() as u8);
        }
    }
}
