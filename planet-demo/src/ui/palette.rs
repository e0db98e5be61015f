//! The Tools panel: the brush's operation, shape, size and material, what has been dug, and undo, redo and save.

use egui::{Button, Color32, DragValue, Slider, Stroke, Ui};
use terrella::{Edges, Material, Style, World};

use super::{Tip, swatch};
use crate::state::{Brush, BrushShape, Operation, Project, Stamp};

/// Stamps can add thousands of colours. Those that have no swatch are picked from the ground.
const MOST_SWATCHES: usize = 126;

fn meaning(operation: Operation) -> &'static str {
    match operation {
        Operation::Dig => "Takes ground away. Drag for a trench, or hold still to bore (1)",
        Operation::Add => "Adds the material below. Drag a box to lay a wall (2)",
        Operation::Paint => "Changes what the ground is made of (3)",
        Operation::Smooth => "Evens out bumps (4)",
        Operation::Flatten => "Levels the ground to where the drag began (5)",
        Operation::Build => "Drags out a box on an upright grid. Shift removes one (6)",
        Operation::Lamp => "Puts a lamp on the surface (7)",
        Operation::Stamp => {
            "Puts down a model that you have dropped on the window. Shift digs it out (8)"
        }
    }
}

fn color_of(&Material { color: [red, green, blue], .. }: &Material) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

pub(super) fn show(ui: &mut Ui, (brush, stamp): (&mut Brush, &mut Stamp), project: &mut Project) {
    let terrain = &mut project.view.terrain;
    ui.horizontal_wrapped(|ui| {
        for operation in Operation::ALL {
            ui.selectable_value(&mut brush.operation, operation, operation.name())
                .tip(meaning(operation));
        }
    });
    ui.separator();
    if brush.operation == Operation::Stamp {
        super::stamp::show(ui, stamp);
    } else {
        shape_and_size(ui, brush, terrain.world());
    }
    let mut is_sharp = terrain.world().edges() == Edges::Sharp;
    if terrain.world().style() == Style::Smooth
        && ui
            .checkbox(&mut is_sharp, "sharp edges")
            .tip("Keeps the corners of what is built and dug")
            .changed()
        && let Err(error) = terrain.set_edges(if is_sharp { Edges::Sharp } else { Edges::Smooth })
    {
        log::warn!("{error}");
    }
    ui.separator();
    materials(ui, brush, terrain.world());
    ui.separator();
    ui.horizontal(|ui| {
        if ui.button("Undo").tip("Takes back the last stroke (Ctrl+Z)").clicked() {
            project.view.terrain.undo();
        }
        if ui.button("Redo").tip("Makes it again (Ctrl+Y)").clicked() {
            project.view.terrain.redo();
        }
        if ui.button("Save").tip("Keeps your edits and your place in a file (Ctrl+S)").clicked() {
            project.save_now();
        }
    });
    super::saving::status(ui, project);
    ui.separator();
    tally(ui, project);
}

fn shape_and_size(ui: &mut Ui, brush: &mut Brush, world: &World) {
    ui.horizontal(|ui| {
        if matches!(brush.operation, Operation::Build | Operation::Lamp) {
            ui.disable();
        }
        let tips = [
            "A round brush",
            "An upright box, with three sizes and a heading",
            "An upright brush with round ends",
            "One voxel",
        ];
        for (shape, tip) in BrushShape::ALL.into_iter().zip(tips) {
            ui.selectable_value(&mut brush.shape, shape, shape.name()).tip(tip);
        }
    });
    let range = Brush::radius_range(world);
    if !brush.is_box() {
        let slider =
            Slider::new(&mut brush.radius, range).logarithmic(true).max_decimals(1).suffix(" m");
        ui.add(slider).tip("The brush's radius, which the wheel changes too");
        return;
    }
    ui.horizontal(|ui| {
        let tips = [
            "Its width, across its heading",
            "Its height. Half of it is in the ground",
            "Its length, along its heading",
        ];
        for (axis, (name, tip)) in ["w ", "h ", "l "].into_iter().zip(tips).enumerate() {
            let speed = brush.box_size[axis] / 50.0;
            let size = DragValue::new(&mut brush.box_size[axis])
                .range(*range.start()..=2.0 * range.end())
                .speed(speed);
            ui.add(size.max_decimals(1).prefix(name).suffix(" m")).tip(tip);
        }
    });
    ui.add(Slider::new(&mut brush.heading, 0.0..=360.0).max_decimals(0).suffix("°"))
        .tip("Its heading, clockwise from north. Shift and the wheel turn it too");
}

fn materials(ui: &mut Ui, brush: &mut Brush, world: &World) {
    ui.horizontal_wrapped(|ui| {
        let spacing = ui.spacing_mut();
        (spacing.item_spacing, spacing.interact_size.y) = ([3.0; 2].into(), 20.0);
        for (index, material) in world.materials().iter().enumerate().take(MOST_SWATCHES) {
            let border =
                if index == brush.material { Color32::WHITE } else { Color32::from_gray(60) };
            let swatch = Button::new("").fill(color_of(material)).stroke(Stroke::new(2.0, border));
            if ui.add(swatch.min_size([20.0; 2].into())).tip(&material.name).clicked() {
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
    ui.label(brush.material_name(world));
}

/// What has been dug in all and built, and then of each ore.
fn tally(ui: &mut Ui, project: &Project) {
    let (world, totals) = (project.world(), project.tally.totals(project.world()));
    let each: Vec<_> =
        totals.dug.iter().map(|(name, volume)| format!("\n{name}: {volume:.0} m³")).collect();
    let dug = totals.dug.values().fold(0.0, |sum, volume| sum + volume);
    ui.label(format!("dug {dug:.0} m³, built {:.0} m³", totals.built))
        .tip(format!("All that you have dug here{}", each.concat()));
    for ore in world.materials().iter().filter(|material| material.lies_in_veins()) {
        ui.horizontal(|ui| {
            swatch(ui, color_of(ore));
            ui.label(format!("{}: {:.0} m³", ore.name, totals.dug.get(&ore.name).unwrap_or(&0.0)))
                .tip(format!(
                    "An ore. Its veins start {} down",
                    super::metres(ore.depth[0].max(0.0))
                ));
        });
    }
}
