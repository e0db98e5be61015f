//! A world streamed round a viewer.

mod build;
mod changes;
mod chunk;
mod cut;
mod gates;
mod options;
mod recipe;
mod revise;
mod shells;
mod workers;

use std::sync::Arc;
use std::time::Duration;

use glam::DVec3;
use terrella_sdf::{ChunkKey, Level};

use build::{Family, Split, Tree};
pub use changes::{MeshChanges, MeshTracker};
pub use chunk::{Chunk, Morphed};
use cut::Cut;
use gates::Pace;
pub use options::{TerrainError, TerrainOptions, Threads};
use recipe::Recipe;
use revise::{Revise, Revised};
use shells::Shells;
pub use workers::Job;
use workers::{Outcome, Workers};

use crate::{Edit, EditError, Receipt, Style, World};

/// How far streaming has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The jobs that are waiting or running. Finishing one often brings up more.
    pub jobs_left: usize,
    /// The jobs that have finished since the terrain was made.
    pub jobs_done: u64,
    /// Whether nothing more will change until the viewer moves or an edit is made.
    pub settled: bool,
}

/// A world, meshed in nested shells of detail round a viewer.
///
/// Call [`Terrain::update`] once a frame and draw [`Terrain::chunks`]. Those always make a closed
/// surface, and detail comes and goes by morphing.
#[derive(Debug)]
pub struct Terrain {
    world: World,
    /// The world as every node of `tree` shows it. It trails `world` by the newest edits.
    shown: Recipe,
    /// The world that `tree` is being brought up to. Until it is, the tree and the cut stand still.
    revising_to: Option<Recipe>,
    tree: Arc<Tree>,
    cut: Cut,
    shells: Shells,
    workers: Workers,
    /// Children that are built but not yet in the tree.
    arrivals: Vec<Family>,
    /// Set from a teleport until the terrain has nearly caught up.
    catching_up: bool,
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
        let shown = Recipe::new(&world, options);
        let tree = build::roots(&shown);
        Ok(Self {
            cut: Cut::new(shown.lattice().roots().filter(|&root| tree.surface(root).is_some())),
            shells: Shells::new(shown.lattice(), options.biased_shell_radius()),
            workers: Workers::new(options.threads)?,
            tree: Arc::new(tree),
            revising_to: None,
            arrivals: Vec::new(),
            catching_up: true,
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

    /// [`World::edit`]. All the chunks that it touches follow together, in one update.
    ///
    /// # Errors
    /// If the edit is not valid in this world.
    pub fn edit(&mut self, edit: &Edit) -> Result<Receipt, EditError> {
        self.changing().edit(edit)
    }

    /// [`World::extend_stroke`], shown like [`Terrain::edit`].
    ///
    /// # Errors
    /// If the edit is not valid in this world.
    pub fn extend_stroke(&mut self, edit: &Edit) -> Result<Receipt, EditError> {
        self.changing().extend_stroke(edit)
    }

    /// [`World::undo`], shown like [`Terrain::edit`].
    pub fn undo(&mut self) -> bool {
        self.changing().undo()
    }

    /// [`World::redo`], shown like [`Terrain::edit`].
    pub fn redo(&mut self) -> bool {
        self.changing().redo()
    }

    fn changing(&mut self) -> &mut World {
        self.progress.settled = false;
        &mut self.world
    }

    /// Whether the chunks show every edit made so far.
    pub fn shows_all_edits(&self) -> bool {
        self.shown.revision() == self.world.volume().revision()
    }

    /// Takes in finished work, morphs by `elapsed`, and starts the work that `viewer` calls for.
    ///
    /// It never waits. A leap of the viewer counts as a teleport, after which detail appears as
    /// soon as it is built. A position that is not finite leaves the viewer where it was.
    pub fn update(&mut self, viewer: DVec3, elapsed: Duration) -> Progress {
        if self.progress.settled && viewer == self.shells.viewer() {
            return self.progress;
        }
        self.move_viewer(viewer);
        self.step(if self.catching_up { Pace::Jump } else { Pace::Morph(elapsed) })
    }

    /// Waits until the terrain is complete for `viewer`, as a still picture needs.
    ///
    /// With [`Threads::Manual`] it runs the waiting jobs itself, and waits for those that were taken.
    pub fn settle(&mut self, viewer: DVec3) {
        self.settle_with_progress(viewer, |_| ());
    }

    /// [`Terrain::settle`], calling `report` many times a second meanwhile.
    pub fn settle_with_progress(&mut self, viewer: DVec3, mut report: impl FnMut(Progress)) {
        self.move_viewer(viewer);
        while !self.step(Pace::Jump).settled {
            report(self.progress);
            self.workers.wait();
        }
        report(self.progress);
    }

    /// The state of streaming after the last update.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// The chunks to draw, in no particular order.
    pub fn chunks(&self) -> impl Iterator<Item = Chunk<'_>> {
        self.cut.leaves().filter_map(|(_, node)| {
            let mesh = &self.tree.surface(node.key)?.mesh;
            Some(Chunk::new(self.shown.lattice(), node.key, mesh, node.stitch))
        })
    }

    /// The same chunks, with all that are finer than `level` morphed up to it at once.
    ///
    /// That can go one level above the finest chunk if they are smooth, and five if they are blocky.
    pub fn chunks_at_level(&self, level: Level) -> impl Iterator<Item = Chunk<'_>> {
        let finest = self.cut.leaves().map(|(_, node)| node.key.level.0).min().unwrap_or(0);
        let most = if self.world.style() == Style::Blocky {
            terrella_meshing::BlockMesh::MOST_LEVELS
        } else {
            1
        };
        let level = level.0.min(finest + most).min(self.shown.lattice().root_level().0);
        self.chunks().map(move |chunk| {
            chunk.with_stitch(chunk.stitch().coarsened(level.saturating_sub(chunk.key().level.0)))
        })
    }

    /// Switches to another style, and builds every chunk again. Edits and undo are kept.
    ///
    /// # Errors
    /// If threads cannot be started.
    pub fn set_style(&mut self, style: Style) -> Result<(), TerrainError> {
        *self = Self::new(self.world.clone().with_style(style), self.options)?;
        Ok(())
    }

    /// Moves detail nearer or farther, by multiplying the shell radius by `2^bias` within its range.
    pub fn set_lod_bias(&mut self, bias: f64) {
        self.options.lod_bias = bias;
        self.shells.set_radius(self.options.biased_shell_radius());
        self.progress.settled = false;
    }

    /// With [`Threads::Manual`], hands over the most urgent job that is waiting.
    pub fn take_job(&mut self) -> Option<Job> {
        self.workers.take_job()
    }

    fn move_viewer(&mut self, viewer: DVec3) {
        if viewer.is_finite() {
            self.catching_up |= self.shells.is_leap(&self.tree, viewer);
            self.shells.set_viewer(viewer);
        }
    }

    fn step(&mut self, pace: Pace) -> Progress {
        while let Some(outcome) = self.workers.receive() {
            self.progress.jobs_done += 1;
            match outcome {
                Outcome::Split(family) => self.arrivals.push(*family),
                Outcome::Revised(revised) => self.publish(revised),
            }
        }
        let tree_is_free = self.revising_to.is_none();
        if tree_is_free {
            self.adopt_arrivals();
        }
        let at_rest =
            gates::advance(&mut self.cut, &self.shells, tree_is_free.then_some(&*self.tree), pace);
        self.catching_up &=
            self.cut.leaves().any(|(_, node)| self.shells.is_far_too_coarse(node.key));

        let survey = self.shells.survey(&self.tree, &self.cut);
        if tree_is_free {
            for key in survey.unwanted {
                Arc::make_mut(&mut self.tree).prune(key);
            }
            self.start_revising();
        }
        self.request_splits(&survey.wanted);

        self.progress.jobs_left = self.workers.jobs_left();
        self.progress.settled = at_rest && self.progress.jobs_left == 0 && self.arrivals.is_empty();
        self.progress
    }

    /// Puts finished children in the tree. Those that an edit has overtaken stay, to be revised.
    fn adopt_arrivals(&mut self) {
        for family in self
            .arrivals
            .extract_if(.., |family| !self.shown.edited_since(family.parent, &family.revision))
        {
            Arc::make_mut(&mut self.tree).split(family.parent, family.children);
        }
    }

    fn request_splits(&mut self, wanted: &[ChunkKey]) {
        let recipe = self.revising_to.as_ref().unwrap_or(&self.shown);
        let missing =
            wanted.iter().filter(|&&key| self.arrivals.iter().all(|family| family.parent != key));
        self.workers.set_splits(missing.filter_map(|&key| {
            let contents = self.tree.surface(key)?.clone();
            Some(Split {
                key,
                contents,
                built_at: self.shown.revision().clone(),
                recipe: recipe.clone(),
            })
        }));
    }

    fn start_revising(&mut self) {
        if !self.shows_all_edits() || !self.arrivals.is_empty() {
            let recipe = self.shown.with_edits_of(&self.world);
            self.revising_to = Some(recipe.clone());
            self.workers.revise(Revise {
                tree: self.tree.clone(),
                split: self.cut.inner_keys().collect(),
                late: std::mem::take(&mut self.arrivals),
                since: self.shown.revision().clone(),
                recipe,
            });
        }
    }

    /// Shows a batch of edits: every node that they touch changes here, between two frames.
    fn publish(&mut self, revised: Revised) {
        self.tree = Arc::new(revised.tree);
        self.shown = self.revising_to.take().unwrap_or_else(|| self.shown.clone());
        for key in revised.flipped {
            self.cut.set_surface(key, self.tree.surface(key).is_some(), self.shown.lattice());
        }
        for key in revised.forced_splits {
            self.cut.split(key, &self.tree);
        }
    }
}
