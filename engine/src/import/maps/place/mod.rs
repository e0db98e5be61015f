//! Where a map lies: its coordinate system, and the grid of its pixels in that.
//!
//! May use `base`.

mod area;
mod crs;
mod definitions;
mod grid;

pub(crate) use area::Area;
pub(super) use crs::{Crs, Method};
pub(super) use definitions::{from_epsg, from_prj, metres_in, vertical_unit};
pub(super) use grid::{Grid, Turn};
