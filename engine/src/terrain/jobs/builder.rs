//! Everything that a job needs to build nodes, as of one revision of the world.

use std::cell::RefCell;
use std::sync::Arc;

use terrella_meshing::{BlockMesher, BlockOptions, ChunkMesh, Mesher, SmoothSource};
use terrella_sdf::store::Tags;
use terrella_sdf::{Aabb, Brick, ChunkKey, Level, Occupancy, Revision, Sample, Volume};

use super::blocks::BlockSource;
use super::lighting::Lighting;
use crate::base::{Datum, Downsampling, Edges, Style};
use crate::material::Materials;
use crate::terrain::culling::{Site, WantedBounds};
use crate::terrain::filter::Downsampler;
use crate::terrain::light::{LightReach, Lighter, Surroundings};
use crate::terrain::options::TerrainOptions;
use crate::terrain::tiles::{Tile, Tiler};
use crate::terrain::tree::NodeData;
use crate::world::World;
use crate::world::generator::Scenery;
use crate::world::looks::Painter;
use crate::world::props::{PlacedProp, Scatterer};

/// A volume, and how to mesh it. A clone is cheap.
#[derive(Clone, Debug)]
pub(crate) struct ChunkBuilder {
    volume: Volume,
    datum: Datum,
    pub(crate) style: Style,
    pub(crate) edges: Edges,
    merge_blocks: bool,
    keeps_looks: bool,
    /// Counts the edit jobs that have led to this revision.
    pub(crate) generation: u64,
    pub(crate) materials: Materials,
    downsampler: Arc<Downsampler>,
    lighter: Arc<Lighter>,
    pub(crate) tiler: Arc<Tiler>,
    pub(crate) wanted_bounds: Arc<WantedBounds>,
    scatterer: Arc<Scatterer>,
    scenery: Arc<Scenery>,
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
        let downsampler = Downsampler::new(world.downsampling(), world.style());
        let surroundings = Surroundings {
            lattice: world.lattice(),
            datum: world.datum(),
            sea_level: world.sea_level(),
        };
        Self {
            volume: if downsampler.is_active() { volume.with_thickened_solids() } else { volume },
            datum: world.datum(),
            style: world.style(),
            edges: world.edges(),
            merge_blocks: options.merge_blocks,
            keeps_looks: options.looks,
            generation: 0,
            materials: world.material_list().clone(),
            tiler: Arc::new(Tiler::new(world, options.tile_detail, downsampler.levels())),
            downsampler: Arc::new(downsampler),
            lighter: Arc::new(Lighter::new(surroundings)),
            wanted_bounds: Arc::default(),
            scatterer: Arc::new(world.scatterer()),
            scenery: world.shared_scenery().clone(),
        }
    }

    /// One for [`ChunkBuilder::cutout`], which neither downsamples nor merges faces.
    pub(crate) fn for_cutouts(world: &World) -> Self {
        let world = world.clone().with_downsampling(Downsampling::Nearest);
        Self::new(&world, TerrainOptions::default().with_merged_blocks(false))
    }

    pub(crate) fn with_edits_of(&self, world: &World) -> Self {
        let (generation, materials) = (self.generation + 1, world.material_list().clone());
        let mut builder = Self { generation, materials, ..self.clone() };
        builder.volume.restore(world.volume().revision().clone());
        builder
    }

    /// Whether edits are downsampled by a filter.
    pub(crate) fn is_filtered(&self) -> bool {
        self.downsampler.is_active()
    }

    /// [`Volume::occupancy`], with glass.
    pub(crate) fn occupancy(&self, key: ChunkKey) -> Occupancy {
        self.with_glass(key, self.volume.occupancy(key))
    }

    /// [`Volume::update_occupancy`], with glass.
    pub(crate) fn update_occupancy(
        &self,
        key: ChunkKey,
        before: Occupancy,
        since: &Revision,
    ) -> Occupancy {
        self.with_glass(key, self.volume.update_occupancy(key, before, since))
    }

    /// Makes a solid node mixed if it may hold glass, because what is behind glass has a surface.
    fn with_glass(&self, key: ChunkKey, occupancy: Occupancy) -> Occupancy {
        if occupancy == Occupancy::Solid && self.has_glass(key) {
            Occupancy::Mixed
        } else {
            occupancy
        }
    }

    fn has_glass(&self, key: ChunkKey) -> bool {
        let region = self.lattice().chunk_bounds(key).grown(self.lattice().cell_size(key.level));
        self.revision().newest_in(region, 0, Tags::GLASS).next().is_some()
    }

    /// The unlit mesh of chunk `key`, after `cut` has turned some of its samples to air. It has no parent to morph to.
    pub(crate) fn cutout(&self, key: ChunkKey, cut: impl FnOnce(&mut Brick)) -> ChunkMesh {
        let (exact, parent) = (self.brick(key), Brick::filled(Sample::AIR));
        let mut kept = exact.clone();
        cut(&mut kept);
        self.mesh(key, [&kept, &parent], [&exact, &parent], None).0
    }

    /// Gives `data` the mesh of chunk `key`, with its light, and its detail tile and bounds if a renderer wants those.
    pub(crate) fn remesh(&self, data: NodeData, key: ChunkKey, exact: [&Brick; 2]) -> NodeData {
        let filtered = [(key, exact[0]), (key.parent(), exact[1])]
            .map(|(key, brick)| self.downsampler.apply(&self.volume, &self.materials, key, brick));
        let (bricks, ground) = (
            filtered.each_ref().map(|it| &**it),
            (&self.volume, &self.materials, &*self.downsampler),
        );
        let lighting = Lighting { lighter: &self.lighter, ground, key, bricks };
        let (mesh, reach) = self.mesh(key, bricks, exact, Some(lighting));
        let tile = self.tiler.lazily(|| self.tile(key, &mesh));
        NodeData {
            looks: self.keeps_looks.then(|| self.painter(key.level).of_mesh(key, &mesh).into()),
            culling: self
                .wanted_bounds
                .find(Site { lattice: self.lattice(), datum: self.datum, key }, &mesh),
            mesh: Arc::new(mesh),
            tile,
            light_reach: reach.map(Arc::new),
            is_outdated: false,
            ..data
        }
    }

    pub(crate) fn painter(&self, level: Level) -> Painter<'_> {
        let Self { volume, materials, scenery, .. } = self;
        Painter { volume, datum: self.datum, materials, scenery, level }
    }

    pub(crate) fn tile(&self, key: ChunkKey, mesh: &ChunkMesh) -> Option<Tile> {
        self.tiler.build(&self.volume, &self.materials, key, mesh)
    }

    /// Meshes `bricks`, which were made from the `exact` ones of chunk `key` and of its parent.
    fn mesh(
        &self,
        key: ChunkKey,
        bricks: [&Brick; 2],
        exact: [&Brick; 2],
        lighting: Option<Lighting<'_>>,
    ) -> (ChunkMesh, Option<LightReach>) {
        thread_local! {
            static SMOOTH: RefCell<Mesher> = RefCell::default();
            static BLOCKY: RefCell<BlockMesher> = RefCell::default();
        }
        let Self { volume, datum, materials, .. } = self;
        let (mut mesh, reach) = match self.style {
            Style::Smooth => {
                let is_glass = |paint| materials[paint].transparent;
                let has_glass =
                    key.level == Level::FINEST && bricks[0].is_marked() && self.has_glass(key);
                let is_glass = has_glass.then_some(&is_glass as _);
                let is_sharp = self.edges == Edges::Sharp;
                let source =
                    SmoothSource { bricks, exact, is_sharp, is_glass, guesses_roofs: false };
                let mut mesh =
                    SMOOTH.with_borrow_mut(|mesher| mesher.mesh_from(volume, key, source));
                // Shaders lay materials by their ranges alone, so a generator's choices reach them as paint.
                if materials.choice.is_some() {
                    let cell_size = volume.lattice().cell_size(key.level);
                    mesh.paint_bare(|cells| {
                        materials.chosen((key.first_sample().as_dvec3() + cells) * cell_size)
                    });
                }
                let reach = lighting.and_then(|lighting| lighting.smooth(&mut mesh));
                (ChunkMesh::Smooth(mesh), reach)
            }
            Style::Blocky => {
                let source = BlockSource { volume, datum: *datum, materials };
                let [mut blocks, parent] = source.chunk_and_parent(key, bricks, exact);
                let reach = lighting.and_then(|lighting| lighting.blocky(&mut blocks, &parent));
                let mut options = BlockOptions::default();
                (options.merge, options.occlusion) =
                    (self.merge_blocks, key.level == Level::FINEST);
                let mesh =
                    BLOCKY.with_borrow_mut(|mesher| mesher.mesh(key, &blocks, &parent, options));
                (ChunkMesh::Blocky(Box::new(mesh)), reach)
            }
        };
        mesh.set_stand_ins(|material| materials.stand_in(material));
        (mesh, reach)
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

    /// A test of whether an edit with some bounds may change the node at `key`, or any node under it.
    pub(crate) fn may_change(&self, key: ChunkKey) -> impl Fn(Aabb) -> bool + use<> {
        let (near, surroundings) = (self.lighting_region(key), self.lighter.surroundings);
        let reach = surroundings.most_reach(key);
        move |edit| near.overlaps(edit) || reach.overlaps(surroundings, edit)
    }

    /// Whether an edit in these bounds may change the light of the node at `key`, which has `data`.
    pub(crate) fn may_relight(&self, key: ChunkKey, data: &NodeData, edit: Aabb) -> bool {
        self.lighter.surroundings.may_relight(key, data.light_reach.as_deref(), edit)
    }

    /// Whether an edit since `since` may have changed the light of the node at `key`, which has `data`.
    pub(crate) fn is_relit(&self, key: ChunkKey, data: &NodeData, since: &Revision) -> bool {
        // A dig that is undone makes solid, and so may a filter where a dig leaves something thin.
        let digs_only_open =
            self.revision().common_len(since) == since.len() && !self.is_filtered();
        let relights =
            self.lighter.surroundings.relights(key, data.light_reach.as_deref(), digs_only_open);
        !data.mesh.is_empty() && self.edited_where(since, relights)
    }
}
