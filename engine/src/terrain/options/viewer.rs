use glam::DVec3;

use super::{TerrainError, check_shell_radius};

/// Names one of a terrain's viewers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ViewerId(pub(crate) u64);

impl ViewerId {
    /// The viewer that [`Terrain::update`](crate::Terrain::update) and
    /// [`Terrain::settle`](crate::Terrain::settle) move. They add it if it is not there.
    pub const MAIN: Self = Self(0);
}

/// What a viewer has the terrain keep ready round it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Needs {
    /// Meshes to draw, in shells out to the horizon.
    #[default]
    Meshes,
    /// [`Terrain::colliders`](crate::Terrain::colliders) of the finest level. It asks for no detail to draw.
    Colliders,
    /// Nothing is built. The edits round it are read from the save ahead of need, so that rays and
    /// other queries there find them in the cache.
    Queries,
}

/// A place that the terrain is streamed round, such as a camera or a server's player.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewer {
    pub(crate) position: DVec3,
    pub(crate) shell_radius: Option<f64>,
    pub(crate) needs: Needs,
}

impl Viewer {
    /// One that draws, with the terrain's own shell radius.
    pub fn new(position: DVec3) -> Self {
        Self { position, shell_radius: None, needs: Needs::Meshes }
    }

    /// Gives it a shell radius of its own, in the range of
    /// [`TerrainOptions::with_shell_radius`](crate::TerrainOptions::with_shell_radius). For colliders
    /// and queries, it is how far they reach, in chunks of 32 voxels.
    #[must_use]
    pub fn with_shell_radius(self, shell_radius: f64) -> Self {
        Self { shell_radius: Some(shell_radius), ..self }
    }

    /// Sets what is kept ready round it.
    #[must_use]
    pub fn with_needs(self, needs: Needs) -> Self {
        Self { needs, ..self }
    }

    /// Where it is.
    pub fn position(&self) -> DVec3 {
        self.position
    }

    /// What is kept ready round it.
    pub fn needs(&self) -> Needs {
        self.needs
    }

    pub(crate) fn check(&self) -> Result<(), TerrainError> {
        if !self.position.is_finite() {
            return Err(TerrainError::Position(self.position));
        }
        self.shell_radius.map_or(Ok(()), check_shell_radius)
    }
}
