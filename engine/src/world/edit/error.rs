use crate::import::models::ModelError;

/// An edit that cannot be read or applied.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EditError {
    /// The text is not an edit.
    #[error("{0}")]
    Syntax(String),
    /// A number is out of range, or does not go with the edit's `op`.
    #[error("{0}")]
    Invalid(String),
    /// The world has no material of this name.
    #[error("there is no material called {name:?}; this world has {}", known.join(", "))]
    #[non_exhaustive]
    UnknownMaterial {
        /// The name that was given.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// The edit is too large for the world, or too far out.
    #[error(
        "the edit's size and place must keep it inside the world, which reaches {reach} m from the origin on each axis"
    )]
    #[non_exhaustive]
    OutsideWorld {
        /// How far the world reaches.
        reach: f64,
    },
    /// A stamp's file cannot be used.
    #[error("model {}: {cause}", path.display())]
    #[non_exhaustive]
    Model {
        /// The file.
        path: std::path::PathBuf,
        /// What is wrong with it.
        cause: ModelError,
    },
    /// An undo or a redo has nothing to work on.
    #[error("there is nothing to {0}")]
    NothingTo(&'static str),
    /// A list of edits cannot be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
