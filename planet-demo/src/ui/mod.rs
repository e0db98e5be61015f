//! The egui overlay.

pub(crate) mod bodies;
mod painter;
pub(crate) mod palette;
mod panel;
pub(crate) mod saving;

pub(crate) use painter::Painter;
pub(crate) use panel::Panel;
