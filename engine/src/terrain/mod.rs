//! `Terrain`: a world streamed round viewers. The files here are its API, one update (`step`), the
//! way of an edit to the chunks (`editing`), and what viewers that do not draw get (`nearby`).
//! The folders, each of which uses only those before it, are `options`, `memo`, `filter`, `light`, `tiles`, `culling`, `chunk`, `tree`, `lod`, `jobs` and `loose`.
//!
//! May use `base`, `material` and `world`.

mod changes;
mod chunk;
pub(crate) mod culling;
#[cfg(feature = "vulkan")]
mod detail;
mod editing;
mod events;
mod filter;
mod jobs;
mod light;
mod lod;
mod looks;
mod loose;
mod memo;
mod nearby;
mod options;
mod props;
mod step;
pub(crate) mod tiles;
mod tree;
mod viewers;
mod zone;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::time::Duration;

use glam::DVec3;
use hashbrown::HashSet;
use terrella_meshing::{BlockMesh, Neighbor, Stitch};
use terrella_sdf::{ChunkKey, Level};

pub use changes::{MeshChanges, MeshTracker};
pub use chunk::{Chunk, Morphed};
use editing::{Editing, Unshown};
pub use events::TerrainEvent;
use jobs::build::{self, Children};
pub(crate) use jobs::builder::ChunkBuilder;
pub use jobs::workers::Job;
use jobs::workers::Workers;
use lod::cut::{Cut, Drawn};
use lod::shells::Shells;
pub use loose::Piece;
use nearby::Nearby;
pub use options::{Budget, Needs, TerrainError, TerrainOptions, Threads, Viewer, ViewerId};
use tree::{ChunkCache, Tree};
use zone::RecentZones;

use crate::base::{Edges, Style};
use crate::material::Material;
use crate::world::World;

/// How far streaming has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The jobs that are waiting or running. Finishing one often brings up more.
    pub jobs_left: usize,
    /// The jobs that have finished since the terrain was made.
    pub jobs_done: u64,
    /// The jobs that were stopped because the viewers had moved on.
    pub jobs_cancelled: u64,
    /// The bytes of all meshes, drawn or kept for later.
    pub mesh_bytes: usize,
    /// The same, with the samples and props that go with them.
    pub total_bytes: usize,
    /// Whether there is less detail than was asked for, to keep within [`Budget::mesh_bytes`].
    pub short_of_memory: bool,
    /// Whether nothing more will change until a viewer moves or an edit is made.
    pub settled: bool,
}

/// A world, meshed in nested shells of detail round a viewer, or [several](Terrain::add_viewer).
///
/// Call [`Terrain::update`] once a frame and draw [`Terrain::chunks`]. Those always make a closed
/// surface, and detail comes and goes by morphing.
#[derive(Debug)]
pub struct Terrain {
    world: World,
    /// Builds chunks of the world as `tree` shows it, which lacks the newest edits until their job
    /// is done.
    shown: ChunkBuilder,
    /// The edits that no job has been started for.
    unshown: Unshown,
    editing: Option<Editing>,
    /// The nodes that the edit job may change. They do not merge, and keep their children.
    locked: HashSet<ChunkKey>,
    zones: RecentZones,
    tree: Tree,
    cache: ChunkCache,
    /// The size of the largest set of children that did not fit in the budget. No job starts until
    /// that much is free.
    refused_bytes: usize,
    /// Whether the meshes in use leave room to fetch more ahead of the viewer.
    has_room_ahead: bool,
    cut: Cut,
    viewers: BTreeMap<ViewerId, Viewer>,
    shells: Shells,
    nearby: Nearby,
    workers: Workers,
    /// Children that are built but not yet in the tree.
    unattached: Vec<Children>,
    /// The nodes whose meshes lack some edits.
    outdated: HashSet<ChunkKey>,
    /// Those of the last update, and those for the next.
    events: Vec<TerrainEvent>,
    next_events: Vec<TerrainEvent>,
    progress: Progress,
    options: TerrainOptions,
}

impl Terrain {
    /// Starts with the world's coarsest level, which takes a few milliseconds to build.
    ///
    /// # Errors
    /// If an option is out of range, or threads cannot be started.
    pub fn new(world: World, options: TerrainOptions) -> Result<Self, TerrainError> {
        options.check()?;
        let shown = ChunkBuilder::new(&world, options);
        let tree = build::roots(&shown);
        let mut cache = ChunkCache::default();
        cache.count_roots(&tree, shown.lattice());
        Ok(Self {
            cut: Cut::new(shown.lattice().roots(), &tree),
            viewers: BTreeMap::new(),
            shells: Shells::new(shown.lattice()),
            nearby: Nearby::default(),
            workers: Workers::new(options.threads)?,
            tree,
            cache,
            refused_bytes: 0,
            has_room_ahead: false,
            unshown: Unshown::default(),
            editing: None,
            locked: HashSet::new(),
            zones: RecentZones::default(),
            unattached: Vec::new(),
            outdated: HashSet::new(),
            events: Vec::new(),
            next_events: Vec::new(),
            progress: Progress::default(),
            shown,
            world,
            options,
        })
    }

    /// The world, with every edit made so far.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// The materials that the chunks' material ids refer to. Like the chunks, they follow an edit a
    /// little later than the world's.
    pub fn materials(&self) -> &[Material] {
        self.shown.materials.all()
    }

    #[cfg(feature = "vulkan")]
    pub(crate) fn material_list(&self) -> &crate::material::Materials {
        &self.shown.materials
    }

    /// Whether the chunks show every edit made so far.
    pub fn shows_all_edits(&self) -> bool {
        self.shown.revision() == self.world.volume().revision()
    }

    /// Takes in finished work, morphs by `elapsed`, and starts the work that `viewer` calls for.
    ///
    /// It never waits, for a job or for the disk. A long jump of the viewer counts as a teleport, after which detail appears
    /// as soon as it is built. A position that is not finite leaves the viewer where it was.
    pub fn update(&mut self, viewer: DVec3, elapsed: Duration) -> Progress {
        self.move_main_viewer(viewer);
        self.update_viewers(elapsed)
    }

    /// What the last update, or the last call of [`Terrain::settle`], had to tell, in order.
    pub fn events(&self) -> &[TerrainEvent] {
        &self.events
    }

    /// Waits until the terrain is complete for `viewer`, as a still picture needs.
    ///
    /// With [`Threads::Manual`] it runs the waiting jobs itself, and waits for those that were taken.
    pub fn settle(&mut self, viewer: DVec3) {
        self.settle_with_progress(viewer, |_| ());
    }

    /// [`Terrain::settle`], calling `report` many times a second meanwhile.
    pub fn settle_with_progress(&mut self, viewer: DVec3, report: impl FnMut(Progress)) {
        self.move_main_viewer(viewer);
        self.settle_and_report(report);
    }

    /// The state of streaming after the last update.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// The chunks to draw, in no particular order.
    pub fn chunks(&self) -> impl Iterator<Item = Chunk<'_>> {
        // The renderer counts on their coming in the order of their slots.
        self.cut.leaves().map(|(id, node)| {
            let Drawn { stitch, mesh, tile, culling, is_empty, is_built_on } = self.cut.drawn(id);
            let mut chunk = Chunk::new(self.shown.lattice(), node.key, mesh, *stitch);
            (chunk.tile, chunk.culling, chunk.is_built_on) =
                (Some(tile), Some(culling), *is_built_on);
            chunk.slot = (!is_empty).then_some(id.slot() as u32);
            chunk
        })
    }

    /// The levels that [`Terrain::chunks_at_level`] can show: from that of the finest chunk to one
    /// above if they are smooth, and five if they are blocky.
    pub fn forcible_levels(&self) -> RangeInclusive<Level> {
        let finest = self.cut.leaves().map(|(_, node)| node.key.level).min().unwrap_or_default();
        let most = if self.world.style() == Style::Blocky { BlockMesh::MAX_LEVELS } else { 1 };
        finest..=Level(finest.0 + most).min(self.shown.lattice().root_level())
    }

    /// The same chunks, with all that are finer than `level` morphed up to it at once, as far as they can go.
    pub fn chunks_at_level(&self, level: Level) -> impl Iterator<Item = Chunk<'_>> {
        let Level(level) = level.min(*self.forcible_levels().end());
        self.chunks().map(move |chunk| {
            chunk.with_stitch(chunk.stitch().coarsened(level.saturating_sub(chunk.key().level.0)))
        })
    }

    /// The same chunks, each at this `blend`: from 0, its own shape, to 1, its parent's. Vertices on the border of a
    /// shell stay where they must, so the surface is still closed.
    pub fn chunks_at_blend(&self, blend: f32) -> impl Iterator<Item = Chunk<'_>> {
        self.chunks().filter_map(move |chunk| {
            let has_parent = chunk.key().level < self.shown.lattice().root_level();
            let blend = if has_parent && !blend.is_nan() { blend } else { 0.0 };
            let mut neighbors = self.cut.neighbors(self.cut.id(chunk.key())?);
            for neighbor in neighbors.0.iter_mut().filter(|it| matches!(it, Neighbor::Same { .. }))
            {
                *neighbor = Neighbor::Same { blend };
            }
            Some(chunk.with_stitch(Stitch::new(&neighbors)))
        })
    }

    /// Switches to another style, and builds every chunk again. Edits, undo and viewers are kept.
    ///
    /// # Errors
    /// If threads cannot be started.
    pub fn set_style(&mut self, style: Style) -> Result<(), TerrainError> {
        self.rebuild(self.world.clone().with_style(style))
    }

    /// Switches between rounded and sharp edges, as [`Terrain::set_style`] does between styles.
    ///
    /// # Errors
    /// If threads cannot be started.
    pub fn set_edges(&mut self, edges: Edges) -> Result<(), TerrainError> {
        self.rebuild(self.world.clone().with_edges(edges))
    }

    fn rebuild(&mut self, world: World) -> Result<(), TerrainError> {
        let mut new = Self::new(world, self.options)?;
        new.next_events.append(&mut self.next_events);
        new.next_events.extend(self.readiness_of_all_edits());
        new.next_events
            .extend(self.colliders().map(|collider| TerrainEvent::Collider(collider.key)));
        *self = Self { viewers: self.viewers.clone(), ..new };
        Ok(())
    }

    /// Moves detail nearer or farther, by multiplying the shell radius by `2^bias` within its range.
    pub fn set_lod_bias(&mut self, bias: f64) {
        self.options.lod_bias = bias;
        self.shells.reset();
        self.progress.settled = false;
    }

    /// Changes how far each level reaches. See [`TerrainOptions::with_shell_radius`].
    ///
    /// # Errors
    /// If it is out of range.
    pub fn set_shell_radius(&mut self, shell_radius: f64) -> Result<(), TerrainError> {
        let options = self.options.with_shell_radius(shell_radius);
        options.check()?;
        self.options = options;
        self.set_lod_bias(options.lod_bias);
        Ok(())
    }

    /// Changes what the terrain may spend.
    pub fn set_budget(&mut self, budget: Budget) {
        self.options.budget = budget;
        self.set_lod_bias(self.options.lod_bias);
    }

    /// The options as they now stand.
    pub fn options(&self) -> TerrainOptions {
        self.options
    }

    /// With [`Threads::Manual`], hands over the most urgent job that is waiting.
    pub fn take_job(&mut self) -> Option<Job> {
        self.workers.take_job()
    }
}
