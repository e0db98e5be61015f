//! What a game may set about streaming: viewers, the shell radius, threads and budgets.
//!
//! May use nothing else in this crate.

mod budget;
mod viewer;

use glam::DVec3;
use terrella_sdf::InstructionSet;

pub use budget::Budget;
pub(super) use budget::UpdateBudget;
pub use viewer::{Needs, Viewer, ViewerId};

/// Terrain that cannot be started, or a viewer that cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TerrainError {
    /// The shell radius is out of range.
    #[error("the shell radius must be above 1 and at most {most}, not {0:?}", most = TerrainOptions::MAX_SHELL_RADIUS)]
    ShellRadius(f64),
    /// The number of threads is out of range.
    #[error("the number of threads must be from 1 to {most}, not {0}", most = Threads::MAX_COUNT)]
    ThreadCount(usize),
    /// The system would not start a thread.
    #[error("cannot start worker threads: {0}")]
    Spawn(String),
    /// A viewer's position is not finite.
    #[error("a viewer's position must be three finite numbers, not {:?}", .0.to_array())]
    Position(DVec3),
    /// The viewer has been removed.
    #[error("the terrain has no viewer {0:?}")]
    UnknownViewer(ViewerId),
}

fn check_shell_radius(radius: f64) -> Result<(), TerrainError> {
    let is_in_range = radius > 1.0 && radius <= TerrainOptions::MAX_SHELL_RADIUS;
    is_in_range.then_some(()).ok_or(TerrainError::ShellRadius(radius))
}

/// Who runs the jobs that build terrain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Threads {
    /// One worker for each processor. One of them idles, to leave a processor to the game, except
    /// while a world loads, after a teleport, and for an edit. In WebAssembly there are none, and each update runs one job.
    #[default]
    Automatic,
    /// This many workers.
    Count(usize),
    /// No workers. The game runs what [`Terrain::take_job`](crate::Terrain::take_job) gives it,
    /// on any thread and in any order.
    Manual,
}

impl Threads {
    const MAX_COUNT: usize = 512;
}

/// How terrain is streamed.
#[derive(Clone, Copy, Debug)]
pub struct TerrainOptions {
    shell_radius: f64,
    pub(super) lod_bias: f64,
    pub(super) merge_blocks: bool,
    pub(super) loose_pieces: bool,
    pub(super) looks: bool,
    pub(super) tile_detail: Option<u8>,
    pub(super) threads: Threads,
    pub(super) budget: Budget,
    pub(super) instructions: InstructionSet,
}

impl Default for TerrainOptions {
    fn default() -> Self {
        Self {
            shell_radius: 2.0,
            lod_bias: 0.0,
            merge_blocks: true,
            loose_pieces: false,
            looks: false,
            tile_detail: None,
            threads: Threads::default(),
            budget: Budget::default(),
            instructions: InstructionSet::default(),
        }
    }
}

impl TerrainOptions {
    const MAX_SHELL_RADIUS: f64 = 8.0;

    /// Sets how far each level reaches, in chunks of the level above: over 1, at most 8, and 2 by
    /// default. The number of chunks grows with about its square.
    #[must_use]
    pub fn with_shell_radius(self, shell_radius: f64) -> Self {
        Self { shell_radius, ..self }
    }

    /// Sets who runs the jobs.
    #[must_use]
    pub fn with_threads(self, threads: Threads) -> Self {
        Self { threads, ..self }
    }

    /// Sets what the terrain may spend.
    #[must_use]
    pub fn with_budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Sets the SIMD instructions to use. They change the speed and nothing else.
    #[must_use]
    pub fn with_instructions(self, instructions: InstructionSet) -> Self {
        Self { instructions, ..self }
    }

    /// Sets whether block faces are merged. Unmerged, they meet only at their corners.
    #[must_use]
    pub fn with_merged_blocks(self, merge_blocks: bool) -> Self {
        Self { merge_blocks, ..self }
    }

    /// Sets whether solid that an edit cuts free leaves the world, with a
    /// [`TerrainEvent::Loose`](crate::TerrainEvent::Loose). It is off by default. Among several players, only the server
    /// turns it on: the others are sent the edits that take the pieces out, and get the same events.
    #[must_use]
    pub fn with_loose_pieces(self, loose_pieces: bool) -> Self {
        Self { loose_pieces, ..self }
    }

    /// Sets how finely the renderer shades far chunks, in about so many texels along each cell of the mesh: up to 4,
    /// and by default 2, or 1 on eroded land. The time and memory that this takes grow with its square, and it takes none
    /// until the terrain is first drawn. With 0, no rivers, lakes or moisture are drawn.
    #[must_use]
    pub fn with_tile_detail(self, texels: u8) -> Self {
        Self { tile_detail: Some(texels.min(4)), ..self }
    }

    /// Sets whether jobs work out [`Terrain::looks`](crate::Terrain::looks) with each mesh, so that asking costs nothing.
    /// It is off by default, as Terrella's renderer has no use for them.
    #[must_use]
    pub fn with_looks(self, looks: bool) -> Self {
        Self { looks, ..self }
    }

    /// How far each level reaches, before any bias.
    pub fn shell_radius(&self) -> f64 {
        self.shell_radius
    }

    /// See [`Terrain::set_lod_bias`](crate::Terrain::set_lod_bias).
    pub fn lod_bias(&self) -> f64 {
        self.lod_bias
    }

    /// What the terrain may spend.
    pub fn budget(&self) -> Budget {
        self.budget
    }

    /// The shell radius of `viewer`. The bias applies only to one that draws.
    pub(super) fn shell_radius_of(&self, viewer: &Viewer) -> f64 {
        let radius = viewer.shell_radius.unwrap_or(self.shell_radius);
        let bias = if viewer.needs == Needs::Meshes { self.lod_bias } else { 0.0 };
        (radius * bias.exp2()).max(radius.min(1.05)).min(Self::MAX_SHELL_RADIUS)
    }

    pub(super) fn check(&self) -> Result<(), TerrainError> {
        check_shell_radius(self.shell_radius)?;
        match self.threads {
            Threads::Count(count) if !(1..=Threads::MAX_COUNT).contains(&count) => {
                Err(TerrainError::ThreadCount(count))
            }
            _ => Ok(()),
        }
    }
}
