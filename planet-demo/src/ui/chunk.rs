//! Describes the chunk that the cursor points at, and draws its box.

use egui::{Color32, RichText, Stroke, Ui};
use glam::IVec3;
use terrella::{Camera, Chunk};

use super::legend::tint;
use super::overlay::Overlay;
use super::{Tip, layout, metres, swatch};
use crate::state::{ViewState, triangles};

const SIDES: [&str; 6] = ["−X", "−Y", "−Z", "+X", "+Y", "+Z"];

const PREFIX_TIP: &str = "A whole morph flattens most quads to nothing. Those that stay visible are stored \
    first, as a POP buffer, so that only the start of the list need be drawn";

fn sides(are_drawn: &[bool]) -> String {
    let names: Vec<_> =
        SIDES.into_iter().zip(are_drawn).filter(|it| *it.1).map(|it| it.0).collect();
    if names.is_empty() { "none".into() } else { names.join(" ") }
}

/// Each fact about a chunk: its name, its value and what it means.
fn facts(chunk: &Chunk<'_>) -> [(&'static str, String, &'static str); 5] {
    let (key, stitch) = (chunk.key(), chunk.stitch());
    let in_rings = triangles(&chunk.with_stitch(stitch.only_rings()));
    let whole = triangles(&chunk.with_stitch(stitch.unmorphed()));
    [
        (
            "key",
            format!("{}, {}, {}", key.index.x, key.index.y, key.index.z),
            "Its place among the chunks of its level",
        ),
        (
            "blend",
            format!("{:.2}", stitch.weights()[IVec3::ZERO]),
            "How far it has morphed: from 0, its own shape, to 1, its parent's",
        ),
        (
            "rings",
            format!("{} ({in_rings} triangles)", sides(&stitch.coarser_sides())),
            "The sides on which it meets a coarser chunk, and so draws a ring",
        ),
        (
            "faces",
            sides(&stitch.low_faces()),
            "The low sides on which it draws the quads that join it to a chunk of its own level",
        ),
        ("prefix", format!("{} of {whole} triangles", triangles(chunk)), PREFIX_TIP),
    ]
}

pub(super) fn show(ui: &mut Ui, state: &ViewState, camera: &Camera) {
    let lattice = state.terrain.world().lattice();
    let pointed = state.pointed.and_then(|point| {
        let gap = |chunk: &Chunk<'_>| lattice.chunk_bounds(chunk.key()).gap_to(point).length();
        state.drawn().min_by(|a, b| gap(a).total_cmp(&gap(b)))
    });
    let Some(chunk) = pointed else { return };
    let level = chunk.key().level;
    Overlay::new(ui, camera)
        .cuboid(lattice.chunk_bounds(chunk.key()), Stroke::new(1.5, Color32::LIGHT_BLUE));
    layout::card(ui, |ui| {
        ui.horizontal(|ui| {
            swatch(ui, tint(level));
            ui.strong(format!(
                "Chunk of level {level}, {} wide",
                metres(lattice.chunk_size(level))
            ))
            .tip("The chunk that the cursor was last over. Its box is drawn in blue");
        });
        egui::Grid::new("chunk").min_row_height(14.0).show(ui, |ui| {
            for (name, value, tip) in facts(&chunk) {
                ui.label(name).tip(tip);
                ui.strong(value).tip(tip);
                ui.end_row();
            }
        });
        weights(ui, &chunk);
    });
}

fn weights(ui: &mut Ui, chunk: &Chunk<'_>) {
    let tip = "How far its vertices have morphed, in tenths: inside it in the very middle, and on each face, edge and corner round that. \
        Those beside a coarser chunk are always at 10, and those beside a finer one at 0";
    let stitch = chunk.stitch();
    ui.label("weights, in layers from −Y to +Y").tip(tip);
    ui.horizontal(|ui| {
        for y in -1..=1 {
            let row = |z| {
                [-1, 0, 1]
                    .map(|x| format!("{:>2.0}", 10.0 * stitch.weights()[IVec3::new(x, y, z)]))
                    .join(" ")
            };
            let text = RichText::new([-1, 0, 1].map(row).join("\n")).monospace().size(11.0);
            ui.label(text.background_color(ui.visuals().extreme_bg_color)).tip(tip);
        }
    });
}
