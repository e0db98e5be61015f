//! The blocky style: turns bricks into blocks, with materials, downsampling and light.

mod downsample;
mod lamps;
mod texture;

use glam::{DVec3, IVec3};
use serde::{Deserialize, Serialize};
use terrella_meshing::{Block, Blocks};
use terrella_sdf::{Brick, CHUNK_CELLS, ChunkKey, Level, MaterialId, Spot, Volume};

pub(crate) use downsample::Downsampler;
pub use downsample::Downsampling;
pub(crate) use lamps::has_lamps_near;
pub use texture::Texture;

use crate::Datum;
use crate::world::Materials;

/// How the terrain is meshed. Both styles share the octree, the streaming, the edits and the saves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Style {
    /// Surface nets.
    #[default]
    Smooth,
    /// A cube for each solid voxel. Block `i` spans from voxel `i` to voxel `i + 1` on each axis.
    Blocky,
}

/// What it takes to tell which block is where.
pub(crate) struct BlockSource<'a> {
    pub(crate) volume: &'a Volume,
    pub(crate) datum: Datum,
    pub(crate) materials: &'a Materials,
    pub(crate) downsampler: &'a Downsampler,
}

impl BlockSource<'_> {
    /// The blocks of chunk `key` and of its parent, with every visible one named and lit.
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

    /// Shades `visible`, and gives those that are unnamed the material that lies there by nature.
    fn name(&self, key: ChunkKey, brick: &Brick, mut visible: Vec<IVec3>, blocks: &mut Blocks) {
        if brick.is_marked() || self.volume.has_hollows(key.level) {
            self.shade(key, brick, &visible, blocks);
        }
        visible.retain(|&local| blocks.at(local) == Block::UNNAMED);
        let materials =
            natural_materials(self.volume, self.datum, self.materials, key, brick, &visible);
        for (local, material) in visible.into_iter().zip(materials) {
            blocks.set(local, Block::new(material, true));
        }
    }

    fn shade(&self, key: ChunkKey, brick: &Brick, visible: &[IVec3], blocks: &mut Blocks) {
        let cell_size = self.volume.lattice().cell_size(key.level);
        let points: Vec<_> = visible
            .iter()
            .map(|&local| (key.first_sample() + local).as_dvec3() * cell_size)
            .collect();
        let buried = visible
            .iter()
            .zip(self.volume.depths(&points))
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

/// How fast the field rises along each axis at a sample.
fn gradient(brick: &Brick, local: IVec3) -> DVec3 {
    let rise = |step: IVec3| {
        let [low, high] = [local - step, local + step]
            .map(|at| at.clamp(IVec3::NEG_ONE, IVec3::splat(CHUNK_CELLS)));
        (brick.at(high).cells() - brick.at(low).cells()) / f64::from((high - low).element_sum())
    };
    IVec3::AXES.map(rise).into()
}

/// What each of some `visible` blocks of chunk `key` is made of by nature.
pub(crate) fn natural_materials(
    volume: &Volume,
    datum: Datum,
    materials: &Materials,
    key: ChunkKey,
    brick: &Brick,
    visible: &[IVec3],
) -> Vec<MaterialId> {
    let cell_size = volume.lattice().cell_size(key.level);
    let position = |local: IVec3| (key.first_sample() + local).as_dvec3() * cell_size;
    let points: Vec<_> = visible.iter().map(|&local| position(local)).collect();
    // On untouched ground, a visible block's own sample says how far below the surface it is.
    let may_be_deep = brick.is_marked() || volume.has_hollows(key.level);
    let depths: Vec<_> = if may_be_deep {
        volume.depths(&points).collect()
    } else {
        visible.iter().map(|&local| -brick.at(local).cells() * cell_size).collect()
    };
    let material = |((&local, point), depth): ((&IVec3, DVec3), f64)| {
        // A block that is no deeper than the field makes it is the top one, whatever its size.
        let is_top =
            depth <= -brick.at(local).cells() * cell_size + 0.01 * cell_size || depth <= cell_size;
        let (height, depth) = (datum.height(point), depth.max(0.0));
        let (height, depth) =
            if is_top { (height + depth, 0.0) } else { (height, depth - cell_size) };
        materials.natural(datum, point, height, gradient(brick, local), depth)
    };
    visible.iter().zip(points).zip(depths).map(material).collect()
}
