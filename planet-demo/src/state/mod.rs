//! What the user can change while the demo runs: the view, the brush, saving, and physics bodies.
//! Both the panels and the keys change it, so it knows nothing of egui or winit.
//!
//! To add a tool, add a variant to `Operation` in `brush.rs`, list it in `ALL` and `name`, and make
//! its edit in `Brush::edit`. The Tools panel lists it by itself; its number key is in
//! `Session::sculpt`. To add a brush shape, do the same with `BrushShape`, `Brush::outline` and
//! `Brush::sweep`.
//!
//! May use `args` and `output`.

mod autosave;
mod bodies;
mod brush;
mod grid;
mod stamp;
mod view;

pub(crate) use autosave::{Autosave, SavePrompt};
pub(crate) use bodies::{Bodies, Throw};
pub(crate) use brush::{Brush, BrushShape, Operation};
pub(crate) use grid::BuildingGrid;
pub(crate) use stamp::Stamp;
pub(crate) use view::{LevelCounts, ViewState};
