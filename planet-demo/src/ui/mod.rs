//! The egui overlay.

pub(crate) mod bodies;
mod help;
mod painter;
pub(crate) mod palette;
mod panel;
mod place;
mod plots;
pub(crate) mod saving;
mod slice;
mod world;

use egui::Ui;

pub(crate) use painter::Painter;
pub(crate) use panel::Panel;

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

fn metres(length: f64) -> String {
    if length.abs() < 1e4 { format!("{length:.1} m") } else { format!("{:.0} km", length / 1e3) }
}
