//! Detail tiles: pictures of the ground over a chunk, seen from above and finer than its mesh, from
//! which the renderer shades it. `tiles.wgsl` reads them.
//!
//! A tile has two pictures, one for the chunk's level and one for its parent's, which are blended as
//! the mesh morphs. A texel's value depends on its chunk and its place alone, so the second picture
//! is a part of the parent's first, and nothing pops when one takes the other's place.
//!
//! May use `base`, `material` and `world`.

mod edits;
mod footprint;
mod grid;
mod ground;
mod outline;
mod packing;

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use terrella_meshing::ChunkMesh;
use terrella_sdf::{ChunkKey, Level, Volume};

use grid::Grid;
use ground::Ground;
use outline::Outline;
use packing::Picture;
pub(crate) use packing::TileHeader;

use crate::base::{Datum, Style};
use crate::material::Materials;
use crate::world::World;
use crate::world::props::Patches;

/// Finer chunks have tiles only on eroded land, for its water.
const FIRST_LEVEL: Level = Level(2);

/// A tile, as the GPU gets it.
pub(crate) struct Tile {
    pub(crate) header: TileHeader,
    pub(crate) words: Box<[u32]>,
}

/// A chunk's tile, or its lack of one, once that is known.
pub(crate) type LazyTile = OnceLock<Option<Tile>>;

impl std::fmt::Debug for Tile {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Tile({:?}, {} words)", self.header, self.words.len())
    }
}

/// What tiles are built from, apart from the volume and the materials, which edits change.
#[derive(Debug)]
pub(crate) struct Tiler {
    datum: Datum,
    style: Style,
    /// The levels at which edits are downsampled.
    downsampled: RangeInclusive<Level>,
    /// The texels along a cell of the mesh.
    density: u8,
    /// The patches of each layer that has a canopy, and their wavelength.
    woods: Vec<(Patches, Option<f64>)>,
    /// Set once a renderer has asked for tiles. Until then, jobs build none.
    is_wanted: AtomicBool,
}

impl Tiler {
    pub(crate) fn new(
        world: &World,
        density: Option<u8>,
        downsampled: RangeInclusive<Level>,
    ) -> Self {
        // Finer pictures of eroded land need finer tiles of it than the meshes do, which cost far more.
        let density = density.unwrap_or(if world.land().is_some() { 1 } else { 2 });
        let scenery = world.scenery();
        let woods = scenery.woods().map(|(at, layer)| (Patches::of(scenery, at), layer.patches));
        Self {
            datum: world.datum(),
            style: world.style(),
            downsampled,
            density,
            woods: woods.collect(),
            is_wanted: false.into(),
        }
    }

    /// Has jobs build a tile with each mesh from now on.
    #[cfg(feature = "vulkan")]
    pub(crate) fn want_tiles(&self) {
        self.is_wanted.store(true, Ordering::Relaxed);
    }

    /// Whether the pictures reach far enough beyond the mesh to be read where a ray meets the true ground.
    #[cfg(feature = "vulkan")]
    pub(crate) fn allows_parallax(&self) -> bool {
        grid::parallax_margin(self.density) > 0
    }

    /// The tile that `build` gives if tiles are wanted, and otherwise room for one.
    pub(crate) fn lazily(&self, build: impl FnOnce() -> Option<Tile>) -> Arc<LazyTile> {
        let is_wanted = self.is_wanted.load(Ordering::Relaxed);
        Arc::new(if is_wanted { build().into() } else { OnceLock::new() })
    }

    /// The tile of chunk `key`, or `None` if its mesh needs none or cannot be seen from above.
    pub(crate) fn build(
        &self,
        volume: &Volume,
        materials: &Materials,
        key: ChunkKey,
        mesh: &ChunkMesh,
    ) -> Option<Tile> {
        let is_far = key.level >= FIRST_LEVEL;
        if self.density == 0 || mesh.is_empty() || !(is_far || volume.land().is_some()) {
            return None;
        }
        let cell_size = volume.lattice().cell_size(key.level);
        let origin = key.first_sample().as_dvec3() * cell_size;
        let outline = Outline::of(mesh, origin, cell_size);
        let [own, parent] = [key, key.parent()]
            .map(|key| Grid::over(&outline, self.datum, volume, key, self.density));
        let grids = [own?, parent?];

        let (mut header, mut words) = (TileHeader::default(), Vec::new());
        header.axis = grids[0].first_axis().as_vec3().extend(0.0).into();
        for (number, grid) in grids.iter().enumerate() {
            let mut ground = Ground::under(grid, volume);
            let level = [key.level, key.parent().level][number];
            let spread = 2.0 * volume.lattice().cell_size(level);
            let spread = self.downsampled.contains(&level).then_some(spread);
            let mut marks =
                is_far.then(|| edits::apply(grid, volume, &outline, spread, &mut ground)).flatten();
            if materials.choice.is_some() {
                let marks =
                    marks.get_or_insert_with(|| vec![Default::default(); ground.heights.len()]);
                for (at, place) in grid.texels().map(|at| (at, grid.place(at))) {
                    let point = grid.column(at.as_dvec2()).at(ground.heights[place]);
                    marks[place].paint = marks[place].paint.or_else(|| materials.chosen(point));
                }
            }
            let woods = self.woods(grid, volume, &ground);
            let picture = Picture { grid, ground: &ground, marks, woods, style: self.style };
            picture.pack((&mut header, number), &mut words, materials, origin, cell_size);
        }
        Some(Tile { header, words: words.into() })
    }

    /// For each node of the grid, the share of each wood's trees that its patches keep.
    fn woods(&self, grid: &Grid, volume: &Volume, ground: &Ground) -> Vec<[u8; 4]> {
        let count = grid.node_count();
        let mut nodes =
            vec![[0; 4]; if self.woods.is_empty() { 0 } else { count.element_product() as usize }];
        for (wood, (patches, wavelength)) in self.woods.iter().enumerate() {
            // Patches too small for the nodes to show fade to their mean.
            let fit =
                |wavelength: f64| (1.6 - 4.0 * grid.node_spacing() / wavelength).clamp(0.0, 1.0);
            let contrast = wavelength.map_or(1.0, fit);
            let shares = match contrast > 0.0 {
                true => patches.shares(&ground.nodes, volume.instructions()),
                false => vec![0.5; ground.nodes.len()],
            };
            for (at, share) in grid.nodes().zip(shares) {
                nodes[(at.y * count.x + at.x) as usize][wood] =
                    (128.0 + 255.0 * contrast * (share - 0.5)) as u8;
            }
        }
        nodes
    }
}
