//! The Tools panel: the brush's operation, shape, size and material, and undo, redo and save.

use egui::{Align2, Button, Color32, Slider, Stroke, Ui};
use terrella::{Edges, Style, Terrain};

use crate::state::{Autosave, Brush, BrushShape, Operation, Stamp};

/// Stamps can add thousands of colours. Those that have no swatch are picked from the ground.
const MOST_SWATCHES: usize = 126;

pub(crate) fn show(
    ui: &Ui,
    (brush, stamp): (&mut Brush, &mut Stamp),
    terrain: &mut Terrain,
    autosave: &mut Autosave,
) {
    let window = egui::Window::new("Tools")
        .anchor(Align2::RIGHT_TOP, [-8.0, 8.0])
        .resizable(false)
        .default_width(230.0);
    window.show(ui.ctx(), |ui| {
        ui.horizontal_wrapped(|ui| {
            for operation in Operation::ALL {
                ui.selectable_value(&mut brush.operation, operation, operation.name());
            }
        });
        if brush.operation == Operation::Stamp {
            super::stamp::show(ui, stamp);
        } else {
            shape_and_size(ui, brush, terrain);
        }
        let mut is_sharp = terrain.world().edges() == Edges::Sharp;
        if terrain.world().style() == Style::Smooth
            && ui.checkbox(&mut is_sharp, "sharp edges").changed()
            && let Err(error) =
                terrain.set_edges(if is_sharp { Edges::Sharp } else { Edges::Smooth })
        {
            log::warn!("{error}");
        }
        ui.separator();
        materials(ui, brush, terrain);
        ui.separator();
        ui.horizontal(|ui| {
            if ui.button("Undo").clicked() {
                terrain.undo();
            }
            if ui.button("Redo").clicked() {
                terrain.redo();
            }
            if ui.button("Save").clicked() {
                autosave.save_now(terrain.world());
            }
        });
        super::saving::status(ui, autosave, terrain.world());
    });
}

fn shape_and_size(ui: &mut Ui, brush: &mut Brush, terrain: &Terrain) {
    ui.horizontal(|ui| {
        if matches!(brush.operation, Operation::Build | Operation::Lamp) {
            ui.disable();
        }
        for shape in BrushShape::ALL {
            ui.selectable_value(&mut brush.shape, shape, shape.name());
        }
    });
    ui.add(
        Slider::new(&mut brush.radius, Brush::radius_range(terrain.world()))
            .logarithmic(true)
            .max_decimals(1)
            .suffix(" m"),
    );
}

fn materials(ui: &mut Ui, brush: &mut Brush, terrain: &Terrain) {
    let materials = terrain.world().materials();
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = [3.0; 2].into();
        for (index, material) in materials.iter().enumerate().take(MOST_SWATCHES) {
            let [red, green, blue] = material.color;
            let border = if index == brush.material {
                Stroke::new(2.0, Color32::WHITE)
            } else {
                Stroke::NONE
            };
            let swatch = Button::new("").fill(Color32::from_rgb(red, green, blue)).stroke(border);
            if ui.add_sized([22.0; 2], swatch).on_hover_text(&material.name).clicked() {
                brush.material = index;
                if !matches!(
                    brush.operation,
                    Operation::Add | Operation::Build | Operation::Lamp | Operation::Stamp
                ) {
                    brush.operation = Operation::Paint;
                }
            }
        }
    });
    ui.label(brush.material_name(terrain.world()));
}
