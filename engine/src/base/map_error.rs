use std::io;

use terrella_sdf::ElevationError;

/// A map or a picture that cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MapError {
    /// The file cannot be opened.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file was read, and its contents are damaged, unsupported or too large.
    #[error("{0}")]
    Invalid(String),
}

/// Returns a [`MapError::Invalid`] with this message.
macro_rules! refuse {
    ($($message:tt)+) => {
        return Err($crate::base::MapError::Invalid(format!($($message)+)))
    };
}
pub(crate) use refuse;

impl From<ElevationError> for MapError {
    fn from(error: ElevationError) -> Self {
        Self::Invalid(error.to_string())
    }
}
