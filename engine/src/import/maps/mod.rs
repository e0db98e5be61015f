//! Reads elevation maps and colour maps as they are published. `formats` gives a file's values with
//! what it says about them, and `place` knows coordinate systems. `heights` and `colors` honour all
//! that, or the world file's keys in its stead. `generator_1` reads maps for the saves that name it.
//!
//! May use `base`.

mod colors;
mod formats;
pub(crate) mod generator_1;
mod heights;
mod place;
mod terraces;
mod voids;

pub(crate) use colors::{ColorMap, Ground};
pub(crate) use formats::{Encoding, Layout};
pub(crate) use heights::{Elevation, Keys};
pub(crate) use place::Area;
