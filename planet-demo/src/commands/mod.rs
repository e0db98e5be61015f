//! The commands that need no display, one in each file, and their progress bars.
//!
//! To add a command, write a file here with its clap `Args` struct and a `run` function, add a
//! variant to `Command` and its arms to `run` in `main.rs`, and describe it in `docs/commands.md`.
//! Add its name to the list in `scripts/demo` too, or that script runs the tour instead when there
//! is no display.
//!
//! A command that writes a file first calls `WorldArg::ensure_not_read`.
//!
//! May use `args`, `state`, `ui` and `output`.

pub(crate) mod drop;
pub(crate) mod edit;
pub(crate) mod export;
pub(crate) mod film;
pub(crate) mod probe;
mod progress;
pub(crate) mod render;
pub(crate) mod report;
pub(crate) mod saves;
pub(crate) mod tour;
