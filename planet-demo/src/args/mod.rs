//! The flags that several commands share, and parsers for their values. A flag that only one
//! command takes is declared with that command. Doc comments on clap's types are the `--help` text.
//!
//! May use nothing else in this crate.

mod camera;
mod engine;
pub(crate) mod values;
mod world;

pub(crate) use camera::{CameraArgs, ground_at, ground_or_datum_at};
pub(crate) use engine::{EngineArgs, Uses};
pub(crate) use world::{Opened, WorldArg, ensure_whole, load_world, open_or_start, world_file};
