//! What the user can change while the demo runs: the open world with its save and its moon, the view, the brush and physics bodies.
//! Both the panels and the keys change it, so it knows nothing of egui or winit.
//!
//! To add a tool, add a variant to `Operation` in `brush.rs`, list it in `ALL` and `name`, and make
//! its edit in `Brush::edit`. The Tools panel lists it by itself; its number key is in
//! `window/sculpting.rs`. To add a brush shape, do the same with `BrushShape`, `Brush::outline` and
//! `Brush::sweep`.
//!
//! May use `args`, `design` and `output`.

mod autosave;
mod bodies;
mod brush;
mod grid;
mod moon;
mod opening;
mod orbit;
mod places;
mod project;
mod stamp;
mod tally;
mod view;

pub(crate) use bodies::{Bodies, Throw};
pub(crate) use brush::{Brush, BrushShape, Operation, upright};
pub(crate) use grid::BuildingGrid;
pub(crate) use opening::saves_here;
pub(crate) use places::{Bookmark, out_of_the_ground};
pub(crate) use project::{Leaving, Project, Prompt};
pub(crate) use stamp::Stamp;
pub(crate) use tally::Editor;
pub(crate) use view::{LevelCounts, ViewState, triangles};
