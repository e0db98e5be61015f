//! The stamp tool's part of the Tools panel.

use egui::{Slider, Ui};

use super::Tip;
use crate::state::Stamp;

pub(super) fn show(ui: &mut Ui, stamp: &mut Stamp) {
    let names =
        stamp.source.files.iter().filter_map(|path| Some(path.file_name()?.to_string_lossy()));
    ui.label(match names.collect::<Vec<_>>().join(", ") {
        names if names.is_empty() => {
            "Drop a .vox, .stl, .obj, .ply or .glb file on the window, or pictures such as front.png and left.png.".into()
        }
        names => names,
    });
    match stamp.loaded() {
        _ if stamp.is_reading() => drop(ui.spinner()),
        Some(Ok((model, _))) => {
            drop(ui.label(model.size().map(|side| side.to_string()).join("×") + " voxels"))
        }
        Some(Err(cause)) => drop(ui.colored_label(ui.visuals().error_fg_color, cause)),
        None => return,
    }
    ui.add(Slider::new(&mut stamp.heading, 0.0..=360.0).max_decimals(0).suffix("°"))
        .tip("Its heading, clockwise from north. The wheel turns it too");
    if !matches!(stamp.loaded(), Some(Ok((model, _))) if !model.is_mesh()) {
        ui.add(
            Slider::new(&mut stamp.source.scale, 0.001..=1000.0)
                .logarithmic(true)
                .suffix(" m a unit"),
        )
        .tip("The metres in one unit of the file");
        ui.checkbox(&mut stamp.source.is_z_up, "Z is up in the file")
            .tip("Stands up a model that lies on its side");
    }
}
