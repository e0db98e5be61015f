//! The commands that need no display.

pub(crate) mod drop;
pub(crate) mod edit;
pub(crate) mod export;
pub(crate) mod probe;
pub(crate) mod render;
pub(crate) mod tour;
