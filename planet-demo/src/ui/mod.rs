//! The egui overlay: the panels, what is drawn over the scene, and the painter that draws both with Vulkan. The window
//! shows it, and so does `render --ui`.
//!
//! The panels stand in fixed columns, so they never overlap. To add a page to the left one, write a file here with a
//! `show` function, and add a variant to `Page` in `panel.rs`. Give every control a `tip`. What keys can change too
//! belongs in `state`.
//!
//! May use `args`, `design`, `state` and `output`.

mod chunk;
pub(crate) mod colliders;
mod form;
pub(crate) mod ghost;
mod help;
pub(crate) mod hints;
mod layout;
mod legend;
mod notices;
mod overlay;
mod painter;
mod palette;
mod panel;
mod places;
mod plots;
pub(crate) mod saving;
mod shells;
mod slice;
mod stamp;
mod store;
#[cfg(test)]
mod tests;
mod textures;
mod value;
mod view;
mod world;

use egui::{Response, Ui, WidgetText};

pub(crate) use painter::Painter;
pub(crate) use panel::{Page, Panel};

/// A context with the overlay's style.
pub(crate) fn context() -> egui::Context {
    let context = egui::Context::default();
    context.all_styles_mut(|style| {
        style.interaction.selectable_labels = false;
        style.spacing.tooltip_width = 300.0;
        style.visuals.widgets.noninteractive.fg_stroke.color = egui::Color32::from_gray(185);
    });
    context
}

trait Tip {
    /// Says what a control does when the cursor rests on it, whether or not it is enabled.
    fn tip(self, text: impl Into<WidgetText>) -> Self;
}

impl Tip for Response {
    fn tip(self, text: impl Into<WidgetText>) -> Self {
        if self.enabled() { self.on_hover_text(text) } else { self.on_disabled_hover_text(text) }
    }
}

/// Shows a label and a value on each row. `name` is the id by which egui knows the grid.
fn table<T: Into<egui::RichText>>(
    ui: &mut Ui,
    name: &str,
    rows: impl IntoIterator<Item = (&'static str, T)>,
) {
    egui::Grid::new(name).min_row_height(14.0).show(ui, |ui| {
        for (label, value) in rows {
            ui.label(label);
            ui.strong(value);
            ui.end_row();
        }
    });
}

/// A small square of a colour.
fn swatch(ui: &mut Ui, color: egui::Color32) {
    let (rect, _) = ui.allocate_exact_size([11.0; 2].into(), egui::Sense::hover());
    let border = egui::Stroke::new(1.0, egui::Color32::from_gray(90));
    ui.painter().rect(rect, 2.0, color, border, egui::StrokeKind::Outside);
}

/// Formats a length in metres, or in kilometres from 10 km up.
pub(crate) fn metres(length: f64) -> String {
    match length.abs() {
        ..1.0 => format!("{} m", (length * 1e3).round() / 1e3 + 0.0),
        ..100.0 => format!("{} m", (length * 10.0).round() / 10.0),
        ..1e4 => format!("{length:.0} m"),
        _ => format!("{:.0} km", length / 1e3),
    }
}
