use std::path::PathBuf;

use terrella_sdf::LatticeError;

use super::{MapError, SaveError, presets};

/// A world that cannot be built. The message names the cause, with everything known about where.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WorldError {
    /// No preset has this name.
    #[error("there is no preset called {0:?}; the presets are {names}", names = presets::names().collect::<Vec<_>>().join(", "))]
    UnknownPreset(String),
    /// Something is wrong with a file.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    InFile {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: Box<WorldError>,
    },
    /// A file cannot be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The text is not a world file.
    #[error("line {line}: {message}")]
    #[non_exhaustive]
    Syntax {
        /// The line, counted from 1.
        line: usize,
        /// What is wrong there.
        message: String,
    },
    /// A setting is out of range, or does not go with the others.
    #[error("{0}")]
    Setting(String),
    /// The voxels are too small or too large.
    #[error(transparent)]
    Lattice(#[from] LatticeError),
    /// A save cannot be read.
    #[error(transparent)]
    Save(Box<SaveError>),
    /// The elevation map or the colour map cannot be used.
    #[error("map {}: {cause}", path.display())]
    #[non_exhaustive]
    Map {
        /// The map's file.
        path: PathBuf,
        /// What is wrong with it.
        cause: MapError,
    },
}

impl WorldError {
    /// Whether the error is about what a map file contains, as opposed to opening it.
    pub(crate) fn is_about_map_contents(&self) -> bool {
        matches!(self, Self::Map { cause: MapError::Invalid(_), .. })
    }
}

/// Returns a [`WorldError::Setting`] with this message unless the condition holds.
macro_rules! require {
    ($holds:expr, $($message:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::base::WorldError::Setting(format!($($message)+)));
        }
    };
}
pub(crate) use require;

/// Refuses a setting that is out of `range`.
pub(crate) fn check(
    setting: &str,
    value: f64,
    range: std::ops::RangeInclusive<f64>,
) -> Result<(), WorldError> {
    require!(
        range.contains(&value),
        "{setting} must be from {} to {}, not {value:?}",
        range.start(),
        range.end()
    );
    Ok(())
}
