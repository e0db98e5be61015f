//! Everything that a job needs to build nodes, as of one revision of the world.

use std::cell::RefCell;
use std::sync::Arc;

use terrella_meshing::{BlockMesher, BlockOptions, ChunkMesh, Mesher};
use terrella_sdf::store::Tags;
use terrella_sdf::{Aabb, Brick, ChunkKey, Level, Occupancy, Revision, Volume};

use super::blocks::{BlockSource, Downsampler, has_lamps_near};
use crate::base::{Datum, Downsampling, Style};
use crate::material::Materials;
use crate::terrain::options::TerrainOptions;
use crate::terrain::tiles::{LazyTile, Tile, Tiler};
use crate::world::World;
use crate::world::props::{PlacedProp, Scatterer};

/// A volume, and how to mesh it. A clone is cheap.
#[derive(Clone, Debug)]
pub(crate) struct ChunkBuilder {
    volume: Volume,
    datum: Datum,
    pub(crate) tiler: Arc<Tiler>,
    /// Counts the edit jobs that have led to this revision.
    pub(crate) generation: u64,
    pub(crate) materials: Materials,
    /// `None` in the smooth style.
    blocks: Option<Arc<BlockSettings>>,
    scatterer: Arc<Scatterer>,
}

#[derive(Debug)]
struct BlockSettings {
    downsampler: Downsampler,
    merge: bool,
}

impl std::ops::Deref for ChunkBuilder {
    type Target = Volume;

    fn deref(&self) -> &Volume {
        &self.volume
    }
}

impl ChunkBuilder {
    pub(crate) fn new(world: &World, options: TerrainOptions) -> Self {
        let volume = world.volume().clone().with_instructions(options.instructions);
        let blocks = (world.style() == Style::Blocky).then(|| BlockSettings {
            downsampler: Downsampler::new(world.downsampling()),
            merge: options.merge_blocks,
        });
        let thickens = blocks.is_some() && world.downsampling() != Downsampling::Nearest;
        Self {
            volume: if thickens { volume.with_thickened_solids() } else { volume },
            datum: world.datum(),
            tiler: Arc::new(Tiler::new(world, options.tile_detail)),
            generation: 0,
            materials: world.material_list().clone(),
            blocks: blocks.map(Arc::new),
            scatterer: Arc::new(world.scatterer()),
        }
    }

    pub(crate) fn with_edits_of(&self, world: &World) -> Self {
        let (generation, materials) = (self.generation + 1, world.material_list().clone());
        let mut builder = Self { generation, materials, ..self.clone() };
        builder.volume.restore(world.volume().revision().clone());
        builder
    }

    pub(crate) fn style(&self) -> Style {
        if self.blocks.is_some() { Style::Blocky } else { Style::Smooth }
    }

    /// [`Volume::occupancy`], for this style.
    pub(crate) fn occupancy(&self, key: ChunkKey) -> Occupancy {
        self.with_glass(key, self.volume.occupancy(key))
    }

    /// [`Volume::update_occupancy`], for this style.
    pub(crate) fn update_occupancy(
        &self,
        key: ChunkKey,
        before: Occupancy,
        since: &Revision,
    ) -> Occupancy {
        self.with_glass(key, self.volume.update_occupancy(key, before, since))
    }

    /// Makes a solid blocky node mixed if it may hold glass, because the blocks behind glass have
    /// visible faces.
    fn with_glass(&self, key: ChunkKey, occupancy: Occupancy) -> Occupancy {
        if self.blocks.is_none() || occupancy != Occupancy::Solid {
            return occupancy;
        }
        let region = self.lattice().chunk_bounds(key).grown(self.lattice().cell_size(key.level));
        let has_glass = self.revision().newest_in(region, 0, Tags::GLASS).next().is_some();
        if has_glass { Occupancy::Mixed } else { occupancy }
    }

    pub(crate) fn mesh(&self, key: ChunkKey, brick: &Brick, parent: &Brick) -> ChunkMesh {
        let mut mesh = self.mesh_in_style(key, brick, parent);
        mesh.set_stand_ins(|material| self.materials.stand_in(material));
        mesh
    }

    /// The mesh of chunk `key`, and its detail tile if a renderer wants that.
    pub(crate) fn mesh_and_tile(
        &self,
        key: ChunkKey,
        brick: &Brick,
        parent: &Brick,
    ) -> (Arc<ChunkMesh>, Arc<LazyTile>) {
        let mesh = self.mesh(key, brick, parent);
        let tile = self.tiler.lazily(|| self.tile(key, &mesh));
        (Arc::new(mesh), tile)
    }

    pub(crate) fn tile(&self, key: ChunkKey, mesh: &ChunkMesh) -> Option<Tile> {
        self.tiler.build(&self.volume, &self.materials, key, mesh)
    }

    fn mesh_in_style(&self, key: ChunkKey, brick: &Brick, parent: &Brick) -> ChunkMesh {
        thread_local! {
            static SMOOTH: RefCell<Mesher> = RefCell::default();
            static BLOCKY: RefCell<BlockMesher> = RefCell::default();
        }
        let Some(BlockSettings { downsampler, merge }) = self.blocks.as_deref() else {
            return ChunkMesh::Smooth(
                SMOOTH.with_borrow_mut(|mesher| mesher.mesh(&self.volume, key, brick, parent)),
            );
        };
        let source = BlockSource {
            volume: &self.volume,
            datum: self.datum,
            materials: &self.materials,
            downsampler,
        };
        let [blocks, parent] = source.chunk_and_parent(key, brick, parent);
        let mut options = BlockOptions::default();
        (options.merge, options.occlusion) = (*merge, key.level == Level::FINEST);
        ChunkMesh::Blocky(Box::new(
            BLOCKY.with_borrow_mut(|mesher| mesher.mesh(key, &blocks, &parent, options)),
        ))
    }

    /// The props of chunk `key`. Those in `part` are placed again, and the others are copied from
    /// `old`.
    pub(crate) fn props(
        &self,
        key: ChunkKey,
        brick: &Brick,
        part: Aabb,
        old: &[PlacedProp],
    ) -> Arc<[PlacedProp]> {
        let mut props = self.scatterer.place(&self.volume, key, brick, part);
        props.extend(old.iter().filter(|prop| !part.contains(prop.position)));
        props.sort_by_key(|prop| prop.layer);
        props.into()
    }

    /// Whether an edit that changes none of the `bricks` can still change the `mesh` of chunk
    /// `key`, by a roof over it or a lamp near it.
    pub(crate) fn depends_on_distant_edits(
        &self,
        key: ChunkKey,
        mesh: &ChunkMesh,
        bricks: [&Brick; 2],
    ) -> bool {
        let may_have_roofs = key.level.voxels_per_cell() < Volume::ROOF_REACH
            && (self.has_hollows(key.level) || bricks.iter().any(|brick| brick.is_marked()));
        may_have_roofs
            || mesh.blocky().is_some_and(|mesh| mesh.is_lit() || has_lamps_near(&self.volume, key))
    }
}
