//! The egui overlay: the panels, and the painter that draws them with Vulkan. The window shows it,
//! and so does `render --ui`.
//!
//! To add a panel, write a file here with a `show` function. In `panel.rs`, give `Panel` a `shows_`
//! flag for it, and in `Panel::show` a toggle and a window. What keys can change too belongs in
//! `state`.
//!
//! May use `args`, `state` and `output`.

pub(crate) mod colliders;
mod help;
mod painter;
pub(crate) mod palette;
mod panel;
mod place;
mod plots;
pub(crate) mod saving;
mod slice;
mod stamp;
mod store;
mod world;

use egui::Ui;

pub(crate) use painter::Painter;
pub(crate) use panel::Panel;

/// Shows a label and a value on each row. `name` is the id by which egui knows the grid.
fn table<T: Into<egui::RichText>>(
    ui: &mut Ui,
    name: &str,
    rows: impl IntoIterator<Item = (&'static str, T)>,
) {
    egui::Grid::new(name).show(ui, |ui| {
        for (label, value) in rows {
            ui.label(label);
            ui.strong(value);
            ui.end_row();
        }
    });
}

/// Formats a length in metres, or in kilometres from 10 km up.
fn metres(length: f64) -> String {
    if length.abs() < 1e4 { format!("{length:.1} m") } else { format!("{:.0} km", length / 1e3) }
}
