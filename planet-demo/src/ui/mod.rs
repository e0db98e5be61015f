//! The egui overlay.

mod painter;
mod panel;

pub(crate) use painter::Painter;
pub(crate) use panel::Panel;
